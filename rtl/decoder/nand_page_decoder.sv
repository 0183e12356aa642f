// Biases each control gate, the select gates and the well for the current phase. A gate with no bias floats.
module nand_page_decoder
  import nand_pkg::*;
#(
  parameter bit PartialErase = 1'b1  // 0 leaves out the partial-erase control, to show its area
) (
  input  logic [7:0]            layers_i,           // trim: control gates in a block
  input  logic [3:0]            strings_i,          // trim: select gates in a block
  input  logic [2:0]            bits_i,             // trim: pages on a word line
  input  phase_e                phase_i,            // the sequencer's step
  input  logic                  erasing_i,          // the write is an erase; tells the two resumes apart
  input  logic                  writable_i,         // WP# is high; low, it stops a pulse in the same cycle
  input  logic                  full_sequence_i,    // the program takes every level at once
  input  planes_t               planes_i,           // a bit for each plane at work
  input  blocks_t               blocks_i,           // the block of each plane
  input  place_t                place_i,            // the page of a read or program
  input  logic [7:0]            partial_block_i,    // the node of an erase; 1 is the whole block
  output logic [2:0]            partial_depth_o,    // halvings of that node; valid in the erase phases
  output planes_t               plane_select_o,     // planes_i while the array is biased, else 0
  output blocks_t               block_o,            // the block of each selected plane, else 0
  output gates_t                gate_ground_o,      // a bit for each layer at 0 V
  output gates_t                gate_pass_o,        // the same, at the pass voltage
  output gates_t                gate_sense_o,       // the same, at a read or verify voltage
  output gates_t                gate_program_o,     // the same, at the program voltage
  output logic [MaxStrings-1:0] string_select_o,    // a bit for each select gate that is on
  output logic [MaxBits-1:0]    level_select_o,     // a bit for each page level
  output logic                  well_erase_o,       // the well is at the erase voltage
  output sense_e                sense_o,            // what the sense amplifiers measure
  output logic                  bit_lines_driven_o  // the page buffer may ground bit lines
);

  logic [7:0] erase_first, erase_end;
  if (PartialErase) begin : gen_partial_erase
    nand_partial_block u_partial_block (
      .layers_i,
      .index_i      (partial_block_i),
      .depth_o      (partial_depth_o),
      .first_layer_o(erase_first),
      .end_layer_o  (erase_end)
    );
  end else begin : gen_block_erase
    assign partial_depth_o = '0;
    assign erase_first = '0;
    assign erase_end = layers_i;
  end

  // A resume first restores the bias that the write's pulse starts from.
  phase_e phase;
  always_comb begin
    case (phase_i)
      PhaseResume: phase = erasing_i ? PhaseEraseSetup : PhasePrecharge;
      PhaseResumePass: phase = PhasePass;
      default: phase = phase_i;
    endcase
  end

  logic reads, programs, erases;
  assign reads = phase inside {[PhaseReadSetup:PhaseReadRecover]};
  assign programs = phase inside {[PhaseProgramCheck:PhaseProgramVerify]};
  assign erases = phase inside {[PhaseEraseSetup:PhaseEraseVerify]};

  function automatic gates_t gates_below(logic [7:0] layer);
    return ~({MaxLayers{1'b1}} << layer);
  endfunction

  gates_t addressed, others;
  always_comb begin
    addressed = '0;
    others = '0;
    if (reads || programs || erases) begin
      addressed = erases ? gates_below(erase_end) & ~gates_below(erase_first) : gates_t'(1) << place_i.layer;
      others = gates_below(layers_i) & ~addressed;
    end
  end

  always_comb begin
    gate_ground_o = '0;
    gate_pass_o = '0;
    gate_sense_o = '0;
    gate_program_o = '0;
    case (phase)
      PhaseReadRecover, PhasePrecharge: gate_ground_o = addressed | others;
      PhaseReadSetup, PhasePass: gate_pass_o = addressed | others;
      PhaseReadSense, PhaseProgramCheck, PhaseProgramVerify: begin
        gate_sense_o = addressed;
        gate_pass_o = others;
      end
      PhaseProgramPulse: begin
        gate_program_o = writable_i ? addressed : '0;
        gate_pass_o = writable_i ? others : addressed | others;
      end
      // The other gates float up with the well, so their cells see no field and keep their charge.
      PhaseEraseSetup, PhaseErasePulse, PhaseDischarge: gate_ground_o = addressed;
      PhaseEraseVerify: begin
        gate_ground_o = addressed;
        gate_pass_o = others;
      end
      default: ;
    endcase
  end

  always_comb begin
    case (phase)
      PhaseReadSense: sense_o = SenseRead;
      PhaseProgramCheck: sense_o = SenseOrder;
      PhaseProgramVerify: sense_o = SenseProgram;
      PhaseEraseVerify: sense_o = SenseErase;
      default: sense_o = SenseNone;
    endcase

    if (phase == PhaseEraseVerify) string_select_o = ~(8'hFF << strings_i);
    else if (programs || (reads && phase != PhaseReadRecover)) string_select_o = 8'd1 << place_i.select_gate;
    else string_select_o = '0;

    if (programs && full_sequence_i) level_select_o = ~(4'hF << bits_i);
    else if (programs || reads || phase == PhaseStore) level_select_o = 4'd1 << place_i.level;
    else level_select_o = '0;
  end

  assign plane_select_o = reads || programs || erases ? planes_i : '0;
  assign well_erase_o = phase == PhaseErasePulse && writable_i;
  assign bit_lines_driven_o = phase inside {PhasePrecharge, PhasePass, PhaseProgramPulse};

  for (genvar plane = 0; plane < MaxPlanes; plane++) begin : gen_block
    assign block_o[plane] = plane_select_o[plane] ? blocks_i[plane] : '0;
  end

endmodule
