// One plane's slice of the page buffer: the latches of each bit line, its inhibit and its lock-out.
module nand_sbpi_plane
  import nand_pkg::*;
(
  input  logic                     clk_i,
  input  logic                     rst_n_i,
  input  logic                     has_subpages_i,
  input  logic                     clear_i,
  input  logic                     write_i,
  input  logic                     in_slice_i,       // the column is one of this slice's bytes
  input  logic [4:0]               byte_index_i,
  input  logic [Segments-1:0]      subpage_i,        // the segments of the column's subpage
  input  logic [7:0]               byte_i,
  input  logic                     capture_i,
  input  logic                     fetch_i,
  input  logic                     store_i,
  input  logic                     later_level_i,
  input  logic [MaxBits-1:0]       level_select_i,
  input  logic                     drive_i,          // ground the bit lines that are still to be programmed
  input  logic                     verify_i,         // the last cycle of a program verify
  input  bit_lines_t               sensed_i,
  output logic [7:0]               byte_o,
  output logic [Segments-1:0]      segment_enable_o,
  output bit_lines_t               inhibit_o,
  output bit_lines_t [MaxBits-1:0] target_o,
  output logic                     pass_o            // with verify_i
);

  typedef logic [SegmentLines-1:0] segment_t;

  logic [31:0][7:0] cache_q;
  bit_lines_t sense_q, locked_out_q;
  logic [Segments-1:0] loaded_q;

  assign byte_o = cache_q[byte_index_i];

  // The bit lines whose cells still need a pulse.
  function automatic bit_lines_t pending();
    bit_lines_t wanted, enabled;
    wanted = '0;
    for (int level = 0; level < MaxBits; level++) begin
      if (level_select_i[level]) wanted |= ~target_o[level];
    end
    for (int segment = 0; segment < Segments; segment++) begin
      enabled[segment*SegmentLines+:SegmentLines] = segment_enable_o[segment] ? ~segment_t'(0) : segment_t'(0);
    end
    return wanted & enabled & ~locked_out_q;
  endfunction

  always_comb begin
    inhibit_o = '1;
    if (drive_i) inhibit_o = ~pending();
  end

  always_comb begin
    pass_o = 1'b0;
    if (verify_i) pass_o = (pending() & ~sensed_i) == '0;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      target_o <= '1;
      segment_enable_o <= '0;
    end else if (store_i) begin
      for (int level = 0; level < MaxBits; level++) begin
        if (level_select_i[level]) target_o[level] <= cache_q;
      end
      segment_enable_o <= (has_subpages_i ? loaded_q : '1) | (later_level_i ? segment_enable_o : '0);
    end

    if (store_i) locked_out_q <= '0;
    else if (verify_i) locked_out_q <= locked_out_q | sensed_i;

    if (!rst_n_i || clear_i) begin
      cache_q <= '1;
      loaded_q <= '0;
    end else if (fetch_i) begin
      cache_q <= sense_q;
      loaded_q <= '1;
    end else if (write_i) begin
      if (in_slice_i) cache_q[byte_index_i] <= byte_i;
      loaded_q <= loaded_q | subpage_i;
    end

    if (capture_i) sense_q <= sensed_i;
  end

endmodule
