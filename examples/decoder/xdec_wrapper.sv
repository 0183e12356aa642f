// Gives xdec the ports of the reference page decoder. xdec drives only the control gates, so dut.toml ignores the
// other outputs, but for the well, which is made here.
module xdec_wrapper
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic       rst_n_i,
  input  logic [7:0] layers_i,
  input  logic [3:0] strings_i,
  input  logic [2:0] bits_i,
  input  phase_e     phase_i,
  input  logic       erasing_i,
  input  logic       writable_i,
  input  logic       full_sequence_i,
  input  planes_t    planes_i,
  input  blocks_t    blocks_i,
  input  place_t     place_i,
  input  logic [7:0] partial_block_i,
  output gates_t     gate_ground_o,
  output gates_t     gate_pass_o,
  output gates_t     gate_sense_o,
  output gates_t     gate_program_o,
  output logic       well_erase_o
);

  logic [2:0] mode;
  always_comb begin
    case (phase_i)
      PhaseReadRecover, PhasePrecharge: mode = 3'd1;
      PhaseReadSetup, PhasePass, PhaseResumePass: mode = 3'd2;
      PhaseReadSense, PhaseProgramCheck, PhaseProgramVerify: mode = 3'd3;
      PhaseProgramPulse: mode = writable_i ? 3'd4 : 3'd2;
      PhaseEraseSetup, PhaseErasePulse, PhaseDischarge: mode = 3'd5;
      PhaseEraseVerify: mode = 3'd6;
      PhaseResume: mode = erasing_i ? 3'd5 : 3'd1;
      default: mode = 3'd0;
    endcase
  end

  logic [63:0] gnd_n, vpass_n, vread_n, vpgm_n;
  xdec u_xdec (
    .clk   (clk_i),
    .resetn(rst_n_i),
    .mode,
    .erase (mode >= 3'd5),
    .layer (place_i.layer[5:0]),
    .node  (partial_block_i[6:0]),
    .gnd_n,
    .vpass_n,
    .vread_n,
    .vpgm_n
  );

  assign gate_ground_o = {64'd0, ~gnd_n};
  assign gate_pass_o = {64'd0, ~vpass_n};
  assign gate_sense_o = {64'd0, ~vread_n};
  assign gate_program_o = {64'd0, ~vpgm_n};

  always_ff @(posedge clk_i) well_erase_o <= phase_i == PhaseErasePulse && writable_i;

  logic unused_inputs;
  assign unused_inputs = ^{layers_i, strings_i, bits_i, full_sequence_i, planes_i, blocks_i, place_i, partial_block_i};

endmodule
