// Each phase takes the length of its own trim word. A read's or a program's is stretched by the layer, with no overflow.
module phase_lasts_its_trim
  import nand_pkg::*;
(
  input phase_e      phase_i,
  input logic [7:0]  layers_i,
  input logic [18:0] layer_slope_i,
  input logic [6:0]  layer_i,
  input logic [1:0]  level_i,
  input logic [2:0]  partial_depth_i,
  input logic        full_sequence_i,
  input logic        whole_page_i,
  input logic        write_held_i,
  input logic        erasing_i,
  input logic [5:0]  trim_address_o,
  input length_t     trim_length_i,
  input timer_t      length_o
);

  `define WORD(phases, word) if (phase_i inside phases) assert (trim_address_o == word);
  always_comb begin
    `WORD({PhaseReset}, (write_held_i ? (erasing_i ? TrimResetErase : TrimResetProgram) : TrimReset))
    `WORD({PhaseRegister, PhaseRefuse}, TrimRegister)
    `WORD({PhaseFetch, PhaseStore}, TrimTransfer)
    `WORD({PhaseReadSetup}, TrimReadSetup)
    `WORD({PhaseReadSense}, (TrimReadSense | 6'(level_i)))
    `WORD({PhaseReadRecover}, TrimReadRecover)
    `WORD({PhaseProgramCheck}, TrimProgramCheck)
    `WORD({PhasePrecharge}, TrimPrecharge)
    `WORD({PhasePass, PhaseResumePass}, TrimPass)
    `WORD({PhaseProgramPulse}, TrimProgramPulse)
    `WORD({PhaseProgramVerify},
          (full_sequence_i ? TrimFspVerify : !whole_page_i ? TrimSubpageVerify : TrimProgramVerify | 6'(level_i)))
    `WORD({PhaseEraseSetup}, TrimEraseSetup)
    `WORD({PhaseErasePulse}, (TrimErasePulse | 6'(partial_depth_i)))
    `WORD({PhaseDischarge}, TrimDischarge)
    `WORD({PhaseEraseVerify}, TrimEraseVerify)
    `WORD({PhaseSuspend}, TrimSuspend)
    `WORD({PhaseResume}, TrimResume)
  end

  // No solver compares two wide multipliers of different shapes, so these are as wide as the RTL's. A profile's first
  // layer is at most eight times as slow as its last, so the stretch is at most 7 × 65,536 and fits.
  logic [19:0] stretch;
  logic [43:0] extra;
  logic stretched;
  assign stretch = 20'(layer_slope_i) * (20'(layers_i) - 20'd1 - 20'(layer_i));
  assign extra = 44'(trim_length_i) * 44'(stretch);
  assign stretched = phase_i inside {PhaseReadSetup, PhaseReadSense, PhaseReadRecover, PhaseProgramCheck,
                                     PhasePrecharge, PhasePass, PhaseProgramPulse, PhaseProgramVerify};

  always_comb begin
    if (phase_i == PhaseIdle) assert (length_o == 28'd0);
    else if (phase_i == PhaseDecode) assert (length_o == 28'd2);
    else if (phase_i == PhaseParameter) assert (length_o == 28'd254);
    else if (stretched) assert (length_o == 28'(trim_length_i) + extra[43:16]);
    else assert (length_o == 28'(trim_length_i));
  end

  logic covered;
  assign covered = stretched && length_o > 28'(trim_length_i);
  always_comb cover (covered);

endmodule

bind nand_phase_length phase_lasts_its_trim u_phase_lasts_its_trim (.*);
