// Each plane's failures, the status byte and R/B#.
module nand_status
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic       rst_n_i,
  input  logic       select_all_i,    // 70h or 78h
  input  logic       select_plane_i,  // the end of 78h's row
  input  logic [1:0] plane_i,
  input  job_e       job_i,
  input  job_e       started_job_i,
  input  phase_e     phase_i,
  input  logic       background_i,
  input  logic       suspended_i,
  input  logic       writable_i,
  input  planes_t    failed_planes_i,
  output logic       ready_o,
  output logic [7:0] status_o
);

  planes_t selected_q, fail_q, cache_fail_q;
  logic after_cache_program_q;

  assign ready_o = job_i == JobNone && (phase_i == PhaseIdle || background_i);

  always_comb begin
    status_o = {writable_i, ready_o, 6'b0};
    if (ready_o) begin
      status_o[5] = phase_i == PhaseIdle;
      status_o[4] = suspended_i;
      status_o[1] = (cache_fail_q & selected_q) != '0;
      status_o[0] = (fail_q & selected_q) != '0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_n_i || select_all_i) selected_q <= '1;
    else if (select_plane_i) selected_q <= planes_t'(1) << plane_i;

    if (!rst_n_i || started_job_i == JobReset) begin
      fail_q <= '0;
      cache_fail_q <= '0;
      after_cache_program_q <= 1'b0;
    end else if (started_job_i inside {JobProgram, JobCacheProgram, JobErase, JobRefuse}) begin
      fail_q <= '0;
      cache_fail_q <= after_cache_program_q ? fail_q : '0;
      after_cache_program_q <= started_job_i == JobCacheProgram;
    end else begin
      fail_q <= fail_q | failed_planes_i;
    end
  end

endmodule
