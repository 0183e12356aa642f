// What must hold on every cycle. The bench runs with these on, and reports a failure by its label.
module nand_assertions
  import nand_pkg::*;
(
  input logic       clk_i,
  input logic       rst_n_i,
  input phase_e     phase_i,
  input timer_t     timer_i,
  input timer_t     skip_i,
  input logic       quiet_i,
  input logic       ready_i,
  input logic       writable_i,
  input logic       suspended_i,
  input planes_t    plane_select_i,
  input gates_t     gate_ground_i,
  input gates_t     gate_pass_i,
  input gates_t     gate_sense_i,
  input gates_t     gate_program_i,
  input logic       well_erase_i,
  input logic       dq_oe_i,
  input logic       dqs_oe_i,
  input logic [4:0] latch_strobes_i
);

  phase_e last_phase_q;

  always_ff @(posedge clk_i) begin
    last_phase_q <= phase_i;
    if (rst_n_i) begin
      // A phase that shows 0 would never end.
      TimerRunsInEveryPhase: assert ((timer_i == '0) == (phase_i == PhaseIdle));
      // A skip anywhere else would hide cycles from the comparison.
      SkipStaysInsideAWait: assert (skip_i == '0 || (quiet_i && skip_i + timer_t'(1) < timer_i));
      // Two drivers on one cache latch would fight.
      OneStrobeOnTheCacheLatch: assert ($onehot0(latch_strobes_i[3:0]));
      // The host may load the cache latch whenever the die is ready.
      TransfersHappenWhileBusy: assert (!(ready_i && latch_strobes_i[3:2] != '0));
      // A cache read senses into its own latch, apart from any transfer.
      CaptureIsNoTransfer: assert (!(latch_strobes_i[4] && latch_strobes_i[3:2] != '0));
      // DQS only qualifies DQ.
      StrobeComesWithData: assert (!dqs_oe_i || dq_oe_i);

      if (plane_select_i != '0) begin
        // Two voltages on one gate are a short.
        OneBiasOnEachGate:
        assert (((gate_ground_i | gate_pass_i) & (gate_sense_i | gate_program_i) | gate_ground_i & gate_pass_i) == '0);
        // A second gate at the program voltage would take the page's data too.
        OneGateIsProgrammed: assert ($onehot0(gate_program_i));
        // With the well high, a driven gate outside the partial block would erase or break down.
        OtherGatesFloatInAnErase: assert (!well_erase_i || (gate_pass_i | gate_sense_i | gate_program_i) == '0);
        // WP# must stop a pulse at once, and a suspend leaves the array to reads.
        NoPulseWhileBlocked: assert ((writable_i && !suspended_i) || (!well_erase_i && gate_program_i == '0));
        // Inhibited channels are boosted by the pass voltage, which must come before the pulse.
        PassVoltageBeforeThePulse:
        assert (phase_i != PhaseProgramPulse || last_phase_q inside {PhasePass, PhaseResumePass, PhaseProgramPulse});
      end
    end
  end

endmodule
