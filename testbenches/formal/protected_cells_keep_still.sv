// From the edge that samples WP# low, no gate is at the program voltage and the well is not raised.
// One edge later, the sequencer has left the pulse too.
module protected_cells_keep_still
  import nand_pkg::*;
(
  input logic   clk_i,
  input logic   rst_n_i,
  input logic   wp_n_i,
  input gates_t gate_program_o,
  input logic   well_erase_o,
  input phase_e phase_o
);

  `include "after_reset.svh"

  logic [1:0] protected_q = '0;
  logic pulsing;
  always_ff @(posedge clk_i) protected_q <= {protected_q[0], !wp_n_i};
  assign pulsing = phase_o inside {PhaseProgramPulse, PhaseErasePulse};

  always_comb begin
    if (protected_q[0]) assert (gate_program_o == '0 && !well_erase_o);
    if (protected_q[1]) assert (!pulsing);
  end

  logic covered;
  assign covered = started_q && protected_q[0] && pulsing;
  always_comb cover (covered);

endmodule

// Free: phase_length slice_pass
bind nand_die protected_cells_keep_still u_protected_cells_keep_still (.*);
