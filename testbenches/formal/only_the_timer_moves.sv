// In a wait, with the pins at rest, the timer falls by one (and by what is skipped), and no other register
// or output changes. That is why the lockstep may cross a wait in one step.
module only_the_timer_moves
  import nand_pkg::*;
(
  input logic        clk_i,
  input logic        rst_n_i,
  input logic        ce_n_i,
  input logic        cle_i,
  input logic        ale_i,
  input logic        we_n_i,
  input logic        re_n_i,
  input logic        wp_n_i,
  input logic [7:0]  dq_i,
  input logic        dqs_i,
  input logic        trim_write_i,
  input logic [5:0]  trim_address_i,
  input logic [23:0] trim_data_i,
  input timer_t      skip_i,
  input timer_t      timer_o,
  input logic        quiet_o
);

  `include "after_reset.svh"

  logic [45:0] pins, pins_q;
  logic powered_q = 1'b0, waited_q = 1'b0;
  timer_t timer_q;
  assign pins = {ce_n_i, cle_i, ale_i, we_n_i, re_n_i, wp_n_i, dq_i, dqs_i, trim_write_i, trim_address_i, trim_data_i};

  always_ff @(posedge clk_i) begin
    pins_q <= pins;
    powered_q <= rst_n_i;
    waited_q <= powered_q && rst_n_i && pins == pins_q && quiet_o && timer_o != timer_t'(1);
    timer_q <= timer_o == '0 ? '0 : timer_o - timer_t'(1) - skip_i;
  end

  always_comb begin
    if (waited_q) assert (timer_o == timer_q);
  end

  `include "keeps_still.svh"
  `define REGISTER(number, path) `KEEPS_STILL(number, nand_die.path, waited_q)
  `include "each_register.svh"

  // Logic that decodes the timer could move an output with no register's help. The other outputs follow the registers.
  logic still;
  assign still = waited_q && timer_o != timer_t'(1);
  `define OUTPUT(number, port) `KEEPS_STILL(output_``number, nand_die.port, still)
  `include "each_output.svh"

  for (genvar word = TrimTransfer; word <= TrimErasePulse + 7; word++) begin : gen_length
    `KEEPS_STILL(0, u_trim.lengths_q[word], waited_q)
  end

  // The page buffer is too wide for this solver here. latches_need_a_strobe does the rest.
  logic strobed_q;
  always_ff @(posedge clk_i) begin
    strobed_q <= {u_sbpi.latch_clear_i, u_sbpi.latch_write_i, u_sbpi.latch_capture_i, u_sbpi.latch_fetch_i,
                  u_sbpi.latch_store_i, u_sbpi.verify_i} != '0;
  end
  always_comb if (waited_q) assert (!strobed_q);

  // A profile holds each byte on the bus for a cycle or more.
  always_comb assume (!started_q || !nand_die.nv_ddr2_o || nand_die.output_hold != '0);

  // Invariants that make it inductive.
  always_comb begin
    if (started_q && u_data_out.open_q) assert (nand_die.dq_oe_o);
    if (started_q && nand_die.decoder_state_o == StatePowerOn) begin
      assert (nand_die.job_o == JobNone && nand_die.phase_o == PhaseIdle && timer_o == '0);
    end
    if (started_q && nand_die.job_o == JobResume) assert (nand_die.suspended_o);
    if (started_q && (nand_die.suspended_o || nand_die.phase_o inside {PhaseResume, PhaseResumePass})) begin
      assert (u_sequencer.saved_phase_q inside {[PhaseProgramCheck:PhaseEraseVerify]});
    end
  end

  logic covered;
  assign covered = waited_q && timer_o > timer_t'(1);
  always_comb cover (covered);

endmodule

// Free: phase_length slice_pass slice_byte register_byte
bind nand_die only_the_timer_moves u_only_the_timer_moves (.*);
