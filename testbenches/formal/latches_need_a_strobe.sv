// With no strobe, no latch of a plane's page buffer changes. only_the_timer_moves relies on this.
module latches_need_a_strobe (
  input logic clk_i,
  input logic rst_n_i,
  input logic clear_i,
  input logic write_i,
  input logic capture_i,
  input logic fetch_i,
  input logic store_i,
  input logic verify_i
);

  logic rested_q = 1'b0;
  always_ff @(posedge clk_i) rested_q <= rst_n_i && {clear_i, write_i, capture_i, fetch_i, store_i, verify_i} == '0;

  `include "keeps_still.svh"
  `define LATCH(number, path) `KEEPS_STILL(number, nand_sbpi_plane.path, rested_q)
  `include "each_latch.svh"

  logic covered;
  assign covered = rested_q && nand_sbpi_plane.target_o != '1;
  always_comb cover (covered);

endmodule

bind nand_sbpi_plane latches_need_a_strobe u_latches_need_a_strobe (.*);
