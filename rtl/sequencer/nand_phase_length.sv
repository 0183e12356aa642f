// How many cycles the next phase lasts: its trim, chosen by level or depth, and stretched by the layer.
module nand_phase_length
  import nand_pkg::*;
(
  input  phase_e      phase_i,
  input  logic [7:0]  layers_i,
  input  logic [18:0] layer_slope_i,
  input  logic [6:0]  layer_i,
  input  logic [1:0]  level_i,
  input  logic [2:0]  partial_depth_i,
  input  logic        full_sequence_i,
  input  logic        whole_page_i,     // some active plane has all its segments enabled
  input  logic        write_held_i,
  input  logic        erasing_i,
  output logic [5:0]  trim_address_o,
  input  length_t     trim_length_i,
  output timer_t      length_o
);

  localparam timer_t DecodeCycles = 2;
  localparam timer_t ParameterCycles = 254;  // one for each byte under the CRC

  always_comb begin
    case (phase_i)
      PhaseReset: trim_address_o = !write_held_i ? TrimReset : erasing_i ? TrimResetErase : TrimResetProgram;
      PhaseReadSetup: trim_address_o = TrimReadSetup;
      PhaseReadSense: trim_address_o = TrimReadSense + 6'(level_i);
      PhaseReadRecover: trim_address_o = TrimReadRecover;
      PhaseFetch, PhaseStore: trim_address_o = TrimTransfer;
      PhaseProgramCheck: trim_address_o = TrimProgramCheck;
      PhasePrecharge: trim_address_o = TrimPrecharge;
      PhasePass, PhaseResumePass: trim_address_o = TrimPass;
      PhaseProgramPulse: trim_address_o = TrimProgramPulse;
      PhaseProgramVerify: begin
        if (full_sequence_i) trim_address_o = TrimFspVerify;
        else if (whole_page_i) trim_address_o = TrimProgramVerify + 6'(level_i);
        else trim_address_o = TrimSubpageVerify;
      end
      PhaseEraseSetup: trim_address_o = TrimEraseSetup;
      PhaseErasePulse: trim_address_o = TrimErasePulse + 6'(partial_depth_i);
      PhaseDischarge: trim_address_o = TrimDischarge;
      PhaseEraseVerify: trim_address_o = TrimEraseVerify;
      PhaseSuspend: trim_address_o = TrimSuspend;
      PhaseResume: trim_address_o = TrimResume;
      default: trim_address_o = TrimRegister;
    endcase
  end

  // In 65,536ths. The last layer has the narrowest channel hole, and is the fastest (PPB).
  logic [19:0] stretch;
  assign stretch = 20'(layer_slope_i) * (20'(layers_i) - 20'd1 - 20'(layer_i));

  always_comb begin
    if (phase_i == PhaseIdle) begin
      length_o = '0;
    end else if (phase_i == PhaseDecode) begin
      length_o = DecodeCycles;
    end else if (phase_i == PhaseParameter) begin
      length_o = ParameterCycles;
    end else if (phase_i inside {[PhaseReadSetup:PhaseReadRecover], [PhaseProgramCheck:PhaseProgramVerify]}) begin
      length_o = timer_t'(trim_length_i) + timer_t'((44'(trim_length_i) * 44'(stretch)) >> 16);
    end else begin
      length_o = timer_t'(trim_length_i);
    end
  end

endmodule
