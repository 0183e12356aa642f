// A phase ends only when its time is up or it is interrupted, and is followed by the next of its job. A write loops
// until its planes pass or it reaches its limit.
module phases_keep_their_order
  import nand_pkg::*;
(
  input logic       clk_i,
  input logic       rst_n_i,
  input logic       any_page_order_i,
  input logic [5:0] program_loop_limit_i,
  input logic [5:0] erase_loop_limit_i,
  input job_e       job_i,
  input planes_t    job_planes_i,
  input logic       writable_i,
  input logic       last_cycle_i,
  input planes_t    array_pass_i,
  input planes_t    slice_pass_i,
  input job_e       started_job_o,
  input phase_e     phase_o,
  input logic       save_timer_o,
  input logic [5:0] loop_count_o,
  input logic       suspended_o,
  input logic       erasing_o,
  input planes_t    active_planes_o,
  input planes_t    failed_planes_o
);

  `include "after_reset.svh"

  job_e job_q;
  logic writes, verifies, repeats, is_reset, is_refused;
  planes_t left, failed;
  assign verifies = phase_o inside {PhaseProgramVerify, PhaseEraseVerify};
  assign writes = phase_o >= PhaseProgramCheck && phase_o != PhaseSuspend || (phase_o == PhaseStore && job_q != JobStore);
  assign left = active_planes_o & ~(array_pass_i & (erasing_o ? '1 : slice_pass_i));
  assign repeats = left != '0 && loop_count_o != (erasing_o ? erase_loop_limit_i : program_loop_limit_i);
  assign is_reset = job_i == JobReset && phase_o != PhaseReset;
  assign is_refused = !is_reset && writes && !writable_i;

  // A bit for each phase that may come next.
  function automatic logic [31:0] only(phase_e phase);
    return 32'd1 << phase;
  endfunction

  logic [31:0] next, next_q;
  logic [5:0] loop, loop_q;
  planes_t planes, planes_q;
  logic knows_planes_q;
  always_comb begin
    {next, loop, planes, failed} = {only(phase_o), loop_count_o, active_planes_o, 4'd0};
    if (is_reset) next = only(PhaseReset);
    else if (is_refused) next = only(PhaseRefuse);
    else if (save_timer_o) next = only(PhaseSuspend);
    else if (phase_o == PhaseIdle) begin
      case (job_i)
        JobParameter: next = only(PhaseParameter);
        JobRegister: next = only(PhaseRegister);
        JobRefuse: next = only(PhaseRefuse);
        JobRead: next = only(PhaseDecode);
        JobCacheRead, JobCacheEnd: next = only(PhaseFetch);
        JobStore: {next, planes} = {only(PhaseStore), job_planes_i};
        JobProgram, JobCacheProgram: {next, loop, planes} = {only(PhaseStore), 6'd1, job_planes_i};
        JobErase: {next, loop, planes} = {only(PhaseEraseSetup), 6'd1, job_planes_i};
        JobResume: next = only(PhaseResume);
        default: ;
      endcase
    end else if (last_cycle_i) begin
      next = only(PhaseIdle);
      case (phase_o)
        PhaseDecode, PhaseReadSetup, PhaseReadSense, PhasePrecharge, PhasePass, PhaseProgramPulse, PhaseEraseSetup,
            PhaseErasePulse, PhaseDischarge: next = only(phase_o) << 1;
        PhaseReadRecover: if (job_q == JobRead) next = only(PhaseFetch);
        PhaseFetch: if (job_q == JobCacheRead) next = only(PhaseReadSetup);
        PhaseStore: if (job_q != JobStore) next = only(PhaseProgramCheck);
        PhaseRefuse: failed = '1;
        PhaseProgramCheck: begin
          if (any_page_order_i || (active_planes_o & ~array_pass_i) == '0) next = only(PhasePrecharge);
          else failed = active_planes_o;
        end
        PhaseProgramVerify, PhaseEraseVerify: begin
          planes = left;
          if (repeats) {next, loop} = {only(phase_o) >> 3, loop_count_o + 6'd1};
          else failed = left;
        end
        // resume_loses_nothing says where these go.
        PhaseResume: next = erasing_o ? '1 : only(PhaseResumePass);
        PhaseResumePass: next = '1;
        default: ;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (started_job_o != JobNone) job_q <= started_job_o;
    {next_q, loop_q, planes_q} <= rst_n_i ? {next, loop, planes} : {only(PhaseIdle), 6'd0, planes};
    knows_planes_q <= rst_n_i;
  end

  always_comb begin
    assume (job_i <= JobResume && (job_i != JobResume || suspended_o) && (phase_o != PhaseIdle || !last_cycle_i) || !started_q);
    if (started_q) begin
      assert (next_q[phase_o] && loop_count_o == loop_q && failed_planes_o == failed);
      if (knows_planes_q) assert (active_planes_o == planes_q);
      assert (started_job_o == (is_reset || phase_o == PhaseIdle ? job_i : JobNone));
      if (save_timer_o) assert (phase_o inside {[PhaseProgramCheck:PhaseEraseVerify]} && !last_cycle_i);

      // Invariants that make it inductive.
      assert (phase_o <= PhaseResumePass);
      if (phase_o != PhaseIdle) assert (job_q == nand_sequencer.running_q);
      if (suspended_o || phase_o inside {PhaseResume, PhaseResumePass}) begin
        assert (nand_sequencer.saved_phase_q inside {[PhaseProgramCheck:PhaseEraseVerify]});
      end
    end
  end

  logic covered;
  assign covered = started_q && verifies && last_cycle_i && repeats;
  always_comb cover (covered);

endmodule

bind nand_sequencer phases_keep_their_order u_phases_keep_their_order (.*);
