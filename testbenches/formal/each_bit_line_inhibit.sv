// A bit line is grounded exactly while it is driven, its segment is enabled, its data is 0 and its cell has not verified.
// The solver chooses the bit line, which this follows from the bus to the inhibit.
module each_bit_line_inhibit
  import nand_pkg::*;
(
  input logic                     clk_i,
  input logic                     rst_n_i,
  input logic                     has_subpages_i,
  input logic                     clear_i,
  input logic                     write_i,
  input logic                     in_slice_i,
  input logic [4:0]               byte_index_i,
  input logic [Segments-1:0]      subpage_i,
  input logic [7:0]               byte_i,
  input logic                     capture_i,
  input logic                     fetch_i,
  input logic                     store_i,
  input logic                     later_level_i,
  input logic [MaxBits-1:0]       level_select_i,
  input logic                     drive_i,
  input logic                     verify_i,
  input bit_lines_t               sensed_i,
  input logic [7:0]               byte_o,
  input logic [Segments-1:0]      segment_enable_o,
  input bit_lines_t               inhibit_o,
  input bit_lines_t [MaxBits-1:0] target_o,
  input logic                     pass_o
);

  `include "after_reset.svh"

  logic [7:0] line_q;
  logic cache_q, sense_q, loaded_q, enabled_q, verified_q, wanted;
  logic [MaxBits-1:0] targets_q;
  logic has_captured_q = 1'b0, has_stored_q = 1'b0;

  always_ff @(posedge clk_i) begin
    line_q <= line_q;
    has_captured_q <= has_captured_q || capture_i;
    has_stored_q <= rst_n_i && (has_stored_q || store_i);
    if (capture_i) sense_q <= sensed_i[line_q];

    if (!rst_n_i || clear_i) {cache_q, loaded_q} <= 2'b10;
    else if (fetch_i) {cache_q, loaded_q} <= {sense_q, 1'b1};
    else if (write_i) begin
      if (in_slice_i && byte_index_i == line_q[7:3]) cache_q <= byte_i[line_q[2:0]];
      if (subpage_i[line_q[7:6]]) loaded_q <= 1'b1;
    end

    if (!rst_n_i) begin
      {targets_q, enabled_q} <= {4'hF, 1'b0};
    end else if (store_i) begin
      targets_q <= targets_q & ~level_select_i | {MaxBits{cache_q}} & level_select_i;
      enabled_q <= loaded_q || !has_subpages_i || (later_level_i && enabled_q);
    end
    verified_q <= !store_i && (verified_q || (verify_i && sensed_i[line_q]));
  end

  assign wanted = enabled_q && (level_select_i & ~targets_q) != '0 && !verified_q;

  bit_lines_t left;
  always_comb begin
    for (int line = 0; line < $bits(bit_lines_t); line++) begin
      left[line] = segment_enable_o[line/SegmentLines] && !nand_sbpi_plane.locked_out_q[line] && !sensed_i[line] &&
          (level_select_i & ~{target_o[3][line], target_o[2][line], target_o[1][line], target_o[0][line]}) != '0;
    end

    assume (!started_q || !fetch_i || has_captured_q);
    if (started_q) begin
      assert (inhibit_o[line_q] == !(drive_i && wanted));
      assert (segment_enable_o[line_q[7:6]] == enabled_q);
      for (int level = 0; level < MaxBits; level++) assert (target_o[level][line_q] == targets_q[level]);
      if (byte_index_i == line_q[7:3]) assert (byte_o[line_q[2:0]] == cache_q);
      if (verify_i) assert (pass_o == (left == '0));

      // Invariants that make it inductive.
      assert (nand_sbpi_plane.cache_q[line_q[7:3]][line_q[2:0]] == cache_q);
      assert (nand_sbpi_plane.loaded_q[line_q[7:6]] == loaded_q);
      assert (has_stored_q ? nand_sbpi_plane.locked_out_q[line_q] == verified_q : !enabled_q);
    end
    if (has_captured_q) assert (nand_sbpi_plane.sense_q[line_q] == sense_q);
  end

  logic covered;
  assign covered = started_q && drive_i && wanted;
  always_comb cover (covered);

endmodule

bind nand_sbpi_plane each_bit_line_inhibit u_each_bit_line_inhibit (.*);
