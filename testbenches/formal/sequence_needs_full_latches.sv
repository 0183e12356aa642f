// A full-sequence program pulses a plane only when that same sequence has filled the latch of each level.
module sequence_needs_full_latches
  import nand_pkg::*;
(
  input logic               clk_i,
  input logic               rst_n_i,
  input geometry_t          geometry,
  input decoder_state_e     decoder_state_o,
  input job_e               job_o,
  input order_t             order,
  input phase_e             phase_o,
  input logic               rb_n_o,
  input logic               background,
  input logic               suspended_o,
  input logic               later_level,
  input planes_t            active_planes,
  input planes_t            latch_store_o,
  input planes_t            plane_select_o,
  input gates_t             gate_program_o,
  input logic [MaxBits-1:0] level_select_o
);

  `include "after_reset.svh"

  // By level, the planes whose latch is full. A store that starts a sequence empties the others.
  planes_t [MaxBits-1:0] full_q;
  always_ff @(posedge clk_i) begin
    for (int level = 0; level < MaxBits; level++) begin
      if (latch_store_o != '0) begin
        full_q[level] <= (later_level ? full_q[level] : '0) | (level_select_o[level] ? latch_store_o : '0);
      end
    end
  end

  function automatic logic full(planes_t planes, logic [2:0] levels);
    full = 1'b1;
    for (int level = 0; level < MaxBits; level++) begin
      if (level < levels && (planes & ~full_q[level]) != '0) full = 1'b0;
    end
  endfunction

  logic pulses_levels;
  assign pulses_levels = started_q && gate_program_o != '0 && (level_select_o & (level_select_o - 4'd1)) != '0;

  always_comb begin
    // The profile's limits, once the first reset has locked the trim.
    if (decoder_state_o != StatePowerOn) begin
      assume (!started_q || (geometry.bits inside {[1:4]} && geometry.pages <= {geometry.bits, 10'd0}));
    end
    if (pulses_levels) assert (full(plane_select_o, geometry.bits));
  end

  `include "jobs_and_phases.svh"

  // Invariants that make it inductive. They follow a level from the request, through the job, to the latch.

  logic [2:0] stored, ordered_level, write_level;
  logic programming;
  assign stored = 3'(u_request.stored_q);
  assign ordered_level = 3'(order.page % 12'(geometry.bits));
  assign write_level = 3'(u_operands.write_place_q.level);
  assign programming = phase_o inside {[PhaseProgramCheck:PhaseProgramVerify]} ||
      ((suspended_o || phase_o inside {PhaseResume, PhaseResumePass}) && write != JobErase);

  always_comb begin
    if (started_q) begin
      if (decoder_state_o == StatePowerOn) assert (job_o == JobNone && phase_o == PhaseIdle && stored == '0 && !suspended_o);
      if (decoder_state_o == StateResetAddress) assert (stored == '0);
      if (writing && !background) assert (stored == '0);
      if (suspended_o) assert (stored == '0);
      if (store_waits) assert (13'(order.page) < geometry.pages);
      if (write_waits && job_o != JobStore) assert (stored == '0);

      if (programming && later_level) assert (full(active_planes, geometry.bits));
      if (storing && later_level) begin
        assert (full(active_planes, write_level) && (running == JobStore || write_level + 3'd1 == geometry.bits));
      end
      if (store_waits && order.later_level) begin
        assert (full(order.planes, ordered_level) && (job_o == JobStore || ordered_level + 3'd1 == geometry.bits));
      end
      if (stored != '0 && !u_request.spoiled_q) begin
        assert (stored < geometry.bits && ordered_level + 3'(!u_request.chained_q) == stored);
        assert (u_request.chained_q ? u_request.kind_q inside {u_request.KindProgram, u_request.KindCopyback}
                                    : decoder_state_o != StateEraseAddress);
        assert (13'(order.page) < geometry.pages);
        if (job_o == JobStore) begin
          assert (!u_request.chained_q && u_request.level_planes_q == order.planes && order.later_level == (stored > 3'd1));
        end else if (storing) begin
          assert (u_request.level_planes_q == active_planes && write_level + 3'd1 == stored && later_level == (stored > 3'd1));
        end else begin
          assert (full(u_request.level_planes_q, stored));
        end
        assert (job_o != JobReset);
      end
    end
  end

  logic covered;
  assign covered = pulses_levels;
  always_comb cover (covered);

endmodule

// Free: trim_length u_phase_length.stretch slice_pass register_byte slice_byte
bind nand_die sequence_needs_full_latches u_sequence_needs_full_latches (.*);
