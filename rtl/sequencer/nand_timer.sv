// Counts each phase down to 1, and keeps what a suspended phase has left.
module nand_timer
  import nand_pkg::*;
(
  input  logic   clk_i,
  input  logic   rst_n_i,
  input  logic   load_i,
  input  timer_t length_i,
  input  logic   save_i,
  input  logic   restore_i,  // with load_i, in place of length_i
  input  timer_t skip_i,     // test port: cycles to pass over
  output timer_t timer_o,
  output logic   last_cycle_o
);

  timer_t saved_q;

  assign last_cycle_o = timer_o == timer_t'(1);

  always_ff @(posedge clk_i) begin
    if (save_i) saved_q <= timer_o - timer_t'(1);

    if (!rst_n_i) timer_o <= '0;
    else if (load_i) timer_o <= restore_i ? saved_q : length_i;
    else if (timer_o != '0) timer_o <= timer_o - timer_t'(1) - skip_i;
  end

endmodule
