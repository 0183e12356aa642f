// From any value the timer falls by one in each cycle, marks 1 as the last, and gives back what a suspend saved.
module timer_counts_down
  import nand_pkg::*;
(
  input logic   clk_i,
  input logic   rst_n_i,
  input logic   load_i,
  input timer_t length_i,
  input logic   save_i,
  input logic   restore_i,
  input timer_t skip_i,
  input timer_t timer_o,
  input logic   last_cycle_o
);

  `include "after_reset.svh"

  timer_t due_q, left_q;
  logic has_saved_q = 1'b0, known_q = 1'b0;

  always_ff @(posedge clk_i) begin
    if (save_i) left_q <= timer_o - 28'd1;
    has_saved_q <= has_saved_q || save_i;
    known_q <= !(rst_n_i && load_i && restore_i && !has_saved_q);
    due_q <= !rst_n_i ? '0 : load_i ? (restore_i ? left_q : length_i) : timer_o == '0 ? '0 : timer_o - 28'd1 - skip_i;
  end

  always_comb begin
    if (known_q) assert (timer_o == due_q);
    assert (last_cycle_o == (timer_o == 28'd1));

    // The invariant that makes it inductive.
    if (has_saved_q) assert (left_q == nand_timer.saved_q);
  end

  logic covered;
  assign covered = started_q && has_saved_q && load_i && restore_i;
  always_comb cover (covered);

endmodule

bind nand_timer timer_counts_down u_timer_counts_down (.*);
