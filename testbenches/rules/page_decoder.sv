// For `wordline prove`: the legal input of the page decoder, and which outputs are valid.
// docs/blocks/page-decoder.md states the same. The inputs from layers on describe the die.
module wordline_rules
  import nand_pkg::*;
(
  input  logic [7:0]  layers_i,
  input  logic [3:0]  strings_i,
  input  logic [2:0]  bits_i,
  input  phase_e      phase_i,
  input  logic        erasing_i,
  input  logic        writable_i,
  input  logic        full_sequence_i,
  input  planes_t     planes_i,
  input  blocks_t     blocks_i,
  input  place_t      place_i,
  input  logic [7:0]  partial_block_i,
  input  logic [31:0] layers, strings, bits, depth, planes, blocks, has_fsp, has_suspend,
  output logic        legal,
  output logic [63:0] valid  // a bit for each output, in the order of the ports
);

  logic reads, programs, erases;
  assign reads = phase_i inside {[PhaseReadSetup:PhaseReadRecover]};
  assign programs = phase_i inside {[PhaseProgramCheck:PhaseProgramVerify], PhaseResumePass};
  assign erases = phase_i inside {[PhaseEraseSetup:PhaseEraseVerify]};

  always_comb begin
    legal = 32'(layers_i) == layers && 32'(strings_i) == strings && 32'(bits_i) == bits;
    legal &= 32'(place_i.layer) < layers && 32'(place_i.select_gate) < strings && 32'(place_i.level) < bits;
    legal &= partial_block_i != '0 && 32'(partial_block_i) < 32'd2 << depth;
    legal &= phase_i <= (has_suspend[0] ? PhaseResumePass : PhaseEraseVerify);
    legal &= erasing_i ? !programs : !erases;
    legal &= has_fsp[0] || !full_sequence_i;
    legal &= planes_i >> planes == '0 && (planes_i != '0 || !(reads || programs || erases || phase_i == PhaseResume));
    for (int plane = 0; plane < MaxPlanes; plane++) legal &= 32'(blocks_i[plane]) < (plane < planes ? blocks : 1);
  end

  assign valid = {63'('1), erases};

endmodule
