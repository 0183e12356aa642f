// Every bit line of a subpage that was not loaded stays inhibited, so no program pulse reaches it.
module pulse_needs_a_load
  import nand_pkg::*;
(
  input logic                       clk_i,
  input logic                       rst_n_i,
  input logic [3:0]                 column_bits_i,
  input logic [12:0]                segment_spare_bytes_i,
  input logic [1:0]                 subpage_bits_i,
  input logic [15:0]                column_i,
  input logic [1:0]                 data_plane_i,
  input logic                       latch_clear_i,
  input logic                       latch_write_i,
  input planes_t                    latch_fetch_i,
  input planes_t                    latch_store_i,
  input logic                       later_level_i,
  input bit_lines_t [MaxPlanes-1:0] inhibit_o
);

  `include "after_reset.svh"

  // The datasheet's rule: a subpage is an equal share of the data columns, and the same share of the spare.
  function automatic logic written(int segment);
    int size, first, data, spare;
    size = Segments >> subpage_bits_i;
    first = segment & ~(size - 1);
    data = (1 << column_bits_i) >> 2;
    spare = int'(column_i) - (1 << column_bits_i);
    return (int'(column_i) >= first * data && int'(column_i) < (first + size) * data) ||
        (spare >= first * int'(segment_spare_bytes_i) && spare < (first + size) * int'(segment_spare_bytes_i));
  endfunction

  always_comb begin
    if (latch_write_i) begin
      assume (column_bits_i >= 4'd9 && subpage_bits_i <= 2'd2);
      assume (17'(column_i) < (17'd1 << column_bits_i) + 17'(segment_spare_bytes_i) * 17'd4);
    end
  end

  for (genvar plane = 0; plane < MaxPlanes; plane++) begin : gen_plane
    for (genvar segment = 0; segment < Segments; segment++) begin : gen_segment
      logic loaded_q, stored_q;

      always_ff @(posedge clk_i) begin
        if (!rst_n_i || latch_clear_i) loaded_q <= 1'b0;
        else if (latch_fetch_i[plane] || (latch_write_i && data_plane_i == plane && written(segment))) loaded_q <= 1'b1;

        if (!rst_n_i) stored_q <= 1'b0;
        else if (latch_store_i[plane]) stored_q <= loaded_q || subpage_bits_i == '0 || (later_level_i && stored_q);
      end

      always_comb begin
        if (started_q) begin
          if (!stored_q) assert (inhibit_o[plane][segment*SegmentLines+:SegmentLines] == '1);

          // Invariants that make it inductive.
          assert (loaded_q || !nand_sbpi.gen_plane[plane].u_plane.loaded_q[segment]);
          assert (stored_q || !nand_sbpi.gen_plane[plane].u_plane.segment_enable_o[segment]);
        end
      end
    end
  end

  logic covered;
  assign covered = started_q && inhibit_o[0] != '1 && !gen_plane[0].gen_segment[1].stored_q;
  always_comb cover (covered);

endmodule

bind nand_sbpi pulse_needs_a_load u_pulse_needs_a_load (.*);
