// Runs each job as a chain of phases, on up to four planes: loops, full-sequence and cache operations, suspend.
module nand_sequencer
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic       rst_n_i,               // synchronous
  input  logic       can_suspend_i,         // trim: the die has suspend
  input  logic       any_page_order_i,      // trim: a program skips the verdict of the order check
  input  logic [5:0] program_loop_limit_i,  // trim: loops after which a program fails
  input  logic [5:0] erase_loop_limit_i,    // trim: the same for an erase
  input  job_e       job_i,                 // held until job_taken_o, unless a reset replaces it
  input  planes_t    job_planes_i,          // a bit for each plane of a store, program or erase
  input  logic       suspend_command_i,     // B0h, for one cycle
  input  logic       writable_i,            // WP# is high
  input  logic       last_cycle_i,          // from the timer: the phase ends at this edge
  input  planes_t    array_pass_i,          // by plane: the check or verify passed; read with last_cycle_i
  input  planes_t    slice_pass_i,          // the same from the page buffer's slice, in a program verify
  input  planes_t    phase_planes_i,        // the planes of the read under way
  output logic       job_taken_o,           // job_i may go
  output job_e       started_job_o,         // the job that starts at this edge, or JobNone
  output phase_e     phase_o,               // the current step
  output phase_e     next_phase_o,          // valid with enter_o
  output logic       enter_o,               // next_phase_o starts at this edge
  output logic       save_timer_o,          // a suspend stops the phase at this edge
  output logic       restore_timer_o,       // the stopped phase goes on at this edge
  output logic [5:0] loop_count_o,          // the loop of the last program or erase, from 1
  output logic       suspended_o,           // a program or erase is suspended
  output logic       background_o,          // a cache operation has freed the bus
  output logic       erasing_o,             // the write is an erase; valid with write_held_o
  output logic       write_held_o,          // a program or erase is running or suspended
  output planes_t    active_planes_o,       // its planes that have yet to pass; valid then, and in a store
  output planes_t    failed_planes_o,       // the planes that fail at this edge
  output logic       waiting_o,             // nothing but the phase's end will move the sequencer
  output planes_t    latch_capture_o,       // by plane, in the last cycle of a sense
  output planes_t    latch_fetch_o,         // by plane, in the last cycle of a fetch
  output planes_t    latch_store_o          // by plane, in the last cycle of a store
);

  job_e running_q;  // the job of the current phase
  job_e write_q;  // the last write, which outlasts the reads inside its suspend
  phase_e saved_phase_q;
  planes_t captured_planes_q;
  logic suspend_requested_q;

  logic suspendable, in_write;
  assign suspendable = phase_o inside {[PhaseProgramCheck:PhaseEraseVerify]};
  assign in_write = suspendable || phase_o inside {PhaseResume, PhaseResumePass} ||
      (phase_o == PhaseStore && running_q != JobStore);
  assign write_held_o = in_write || suspended_o;
  assign erasing_o = write_q == JobErase;

  // What happens at this edge. At most one holds.
  logic resets, refuses, suspends, advances, starts;
  assign resets = job_i == JobReset && phase_o != PhaseReset;
  assign refuses = !resets && in_write && !writable_i;
  assign suspends = !resets && !refuses && suspend_requested_q && suspendable && !last_cycle_i;
  assign advances = !resets && !refuses && last_cycle_i;
  assign starts = resets || (phase_o == PhaseIdle && job_i != JobNone);

  assign job_taken_o = starts || job_i == JobReset;
  assign started_job_o = starts ? job_i : JobNone;
  assign enter_o = starts || refuses || suspends || advances;
  assign save_timer_o = suspends;
  assign restore_timer_o = advances && (phase_o == PhaseResumePass || (phase_o == PhaseResume && erasing_o));
  assign waiting_o = !job_taken_o && !refuses && phase_o != PhaseParameter &&
      (!suspend_requested_q || phase_o inside {PhaseStore, PhaseResume, PhaseResumePass});

  logic verify_ends, loops_again, out_of_order;
  planes_t unverified;
  assign verify_ends = advances && phase_o inside {PhaseProgramVerify, PhaseEraseVerify};
  assign unverified = active_planes_o & ~(erasing_o ? array_pass_i : array_pass_i & slice_pass_i);
  assign loops_again = unverified != '0 && loop_count_o != (erasing_o ? erase_loop_limit_i : program_loop_limit_i);
  assign out_of_order = !any_page_order_i && (active_planes_o & ~array_pass_i) != '0;

  phase_e first_phase, following_phase;
  always_comb begin
    case (job_i)
      JobReset: first_phase = PhaseReset;
      JobParameter: first_phase = PhaseParameter;
      JobRegister: first_phase = PhaseRegister;
      JobRead: first_phase = PhaseDecode;
      JobCacheRead, JobCacheEnd: first_phase = PhaseFetch;
      JobStore, JobProgram, JobCacheProgram: first_phase = PhaseStore;
      JobErase: first_phase = PhaseEraseSetup;
      JobResume: first_phase = PhaseResume;
      default: first_phase = PhaseRefuse;
    endcase

    case (phase_o)
      PhaseDecode: following_phase = PhaseReadSetup;
      PhaseReadSetup: following_phase = PhaseReadSense;
      PhaseReadSense: following_phase = PhaseReadRecover;
      PhaseReadRecover: following_phase = running_q == JobRead ? PhaseFetch : PhaseIdle;
      PhaseFetch: following_phase = running_q == JobCacheRead ? PhaseReadSetup : PhaseIdle;
      PhaseStore: following_phase = running_q == JobStore ? PhaseIdle : PhaseProgramCheck;
      PhaseProgramCheck: following_phase = out_of_order ? PhaseIdle : PhasePrecharge;
      PhasePrecharge: following_phase = PhasePass;
      PhasePass: following_phase = PhaseProgramPulse;
      PhaseProgramPulse: following_phase = PhaseProgramVerify;
      PhaseProgramVerify: following_phase = loops_again ? PhasePrecharge : PhaseIdle;
      PhaseEraseSetup: following_phase = PhaseErasePulse;
      PhaseErasePulse: following_phase = PhaseDischarge;
      PhaseDischarge: following_phase = PhaseEraseVerify;
      PhaseEraseVerify: following_phase = loops_again ? PhaseEraseSetup : PhaseIdle;
      PhaseResume: following_phase = erasing_o ? saved_phase_q : PhaseResumePass;
      PhaseResumePass: following_phase = saved_phase_q;
      default: following_phase = PhaseIdle;
    endcase

    next_phase_o = starts ? first_phase : refuses ? PhaseRefuse : suspends ? PhaseSuspend : following_phase;

    if (advances && phase_o == PhaseRefuse) failed_planes_o = '1;
    else if (advances && phase_o == PhaseProgramCheck && out_of_order) failed_planes_o = active_planes_o;
    else if (verify_ends && !loops_again) failed_planes_o = unverified;
    else failed_planes_o = '0;
  end

  assign latch_capture_o = last_cycle_i && phase_o == PhaseReadSense ? phase_planes_i : '0;
  assign latch_fetch_o = last_cycle_i && phase_o == PhaseFetch ? captured_planes_q : '0;
  assign latch_store_o = last_cycle_i && phase_o == PhaseStore ? active_planes_o : '0;

  logic write_starts;
  assign write_starts = started_job_o inside {JobProgram, JobCacheProgram, JobErase};

  always_ff @(posedge clk_i) begin
    if (starts) running_q <= job_i;
    if (write_starts) write_q <= job_i;
    if (suspends) saved_phase_q <= phase_o;
    if (latch_capture_o != '0) captured_planes_q <= latch_capture_o;
    if (write_starts || started_job_o == JobStore) active_planes_o <= job_planes_i;
    else if (verify_ends) active_planes_o <= unverified;

    if (!rst_n_i) begin
      phase_o <= PhaseIdle;
      loop_count_o <= '0;
      suspended_o <= 1'b0;
      background_o <= 1'b0;
      suspend_requested_q <= 1'b0;
    end else begin
      if (enter_o) phase_o <= next_phase_o;

      if (write_starts) loop_count_o <= 6'd1;
      else if (verify_ends && loops_again) loop_count_o <= loop_count_o + 6'd1;

      if (suspends) suspended_o <= 1'b1;
      else if (started_job_o inside {JobReset, JobResume}) suspended_o <= 1'b0;

      // A cache operation frees the bus once its first phase has moved the page between latches.
      if (resets || (advances && following_phase == PhaseIdle)) background_o <= 1'b0;
      else if (advances && running_q inside {JobCacheRead, JobCacheProgram}) background_o <= 1'b1;

      suspend_requested_q <= (suspend_requested_q || suspend_command_i) && can_suspend_i && in_write &&
          write_q != JobCacheProgram && !suspends;
    end
  end

endmodule
