// Whatever happens during a suspend, the write goes on in the phase where it stopped, with the time that it had left,
// and with the same loop, planes, address and bias. Only a reset or WP# ends it. No store touches its data meanwhile.
module resume_loses_nothing
  import nand_pkg::*;
(
  input logic       clk_i,
  input logic       rst_n_i,
  input decoder_state_e decoder_state_o,
  input job_e       job_o,
  input phase_e     phase_o,
  input timer_t     timer_o,
  input logic [5:0] loop_count_o,
  input logic       suspended_o,
  input logic       rb_n_o,
  input planes_t    latch_store_o,
  input planes_t    active_planes,
  input planes_t    phase_planes,
  input blocks_t    phase_blocks,
  input place_t     place,
  input logic [7:0] partial_block,
  input logic       later_level,
  input logic       erasing,
  input logic       background
);

  `include "after_reset.svh"
  `include "jobs_and_phases.svh"

  logic at_work, resuming, ended;
  assign at_work = phase_o inside {[PhaseProgramCheck:PhaseEraseVerify]};
  assign resuming = phase_o inside {PhaseResume, PhaseResumePass};
  assign ended = phase_o inside {PhaseReset, PhaseRefuse};

  // The write as it was in its last cycle so far.
  phase_e phase_q;
  timer_t left_q;
  logic [95:0] context_q;
  logic paused_q, was_at_work_q, paused;
  assign paused = !ended && (paused_q || (was_at_work_q && phase_o == PhaseSuspend));

  always_ff @(posedge clk_i) begin
    if (at_work) begin
      phase_q <= phase_o;
      left_q <= timer_o - 28'd1;
      context_q <= {loop_count_o, phase_planes, phase_blocks, place, partial_block, later_level, erasing};
    end
    was_at_work_q <= rst_n_i && at_work;
    paused_q <= rst_n_i && paused && !at_work;
  end

  always_comb begin
    if (started_q) begin
      if (paused && at_work) begin
        assert (phase_o == phase_q && timer_o == left_q);
        assert ({loop_count_o, phase_planes, phase_blocks, place, partial_block, later_level, erasing} == context_q);
      end
      // It cannot be forgotten: the die says that it is suspended until it resumes.
      assert ((suspended_o || resuming) == (paused && !at_work));
      if (paused) assert (latch_store_o == '0);

      // Invariants that make it inductive.
      if (paused) assert (!background);
      if (paused && !at_work) begin
        assert (u_sequencer.saved_phase_q == phase_q && u_timer.saved_q == left_q);
        assert (phase_q inside {[PhaseProgramCheck:PhaseEraseVerify]});
        assert ({loop_count_o, active_planes, u_operands.write_blocks_q, u_operands.write_place_q, partial_block,
                 later_level, erasing} == context_q);
      end
      if (suspended_o) assert (!(job_o inside {JobRefuse, JobCacheRead}) && (running != JobCacheRead || phase_o == PhaseIdle));
      assert (job_o <= JobResume && phase_o <= PhaseResumePass);
    end
  end

  logic covered;
  assign covered = started_q && paused && at_work;
  always_comb cover (covered);

endmodule

// Free: trim_length u_phase_length.stretch slice_pass register_byte slice_byte
bind nand_die resume_loses_nothing u_resume_loses_nothing (.*);
