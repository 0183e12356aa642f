// Each output of the page decoder is that of the table in docs/die-internals.md, line by line.
// erase_stays_inside says which layers an erase addresses.
module each_decoder_output
  import nand_pkg::*;
(
  input logic [7:0]            layers_i,
  input logic [3:0]            strings_i,
  input logic [2:0]            bits_i,
  input phase_e                phase_i,
  input logic                  erasing_i,
  input logic                  writable_i,
  input logic                  full_sequence_i,
  input planes_t               planes_i,
  input blocks_t               blocks_i,
  input place_t                place_i,
  input logic [7:0]            partial_block_i,
  input logic [7:0]            erase_first,
  input logic [7:0]            erase_end,
  input logic [2:0]            partial_depth_o,
  input planes_t               plane_select_o,
  input blocks_t               block_o,
  input gates_t                gate_ground_o,
  input gates_t                gate_pass_o,
  input gates_t                gate_sense_o,
  input gates_t                gate_program_o,
  input logic [MaxStrings-1:0] string_select_o,
  input logic [MaxBits-1:0]    level_select_o,
  input logic                  well_erase_o,
  input sense_e                sense_o,
  input logic                  bit_lines_driven_o
);

  typedef enum logic [3:0] {Float = 4'b0000, Ground = 4'b1000, Pass = 4'b0100, Sense = 4'b0010, Pulse = 4'b0001} bias_e;
  typedef enum logic [1:0] {NoString, OneString, AllStrings} strings_e;
  typedef enum logic [1:0] {Rest, Read, Program, Erase} work_e;
  struct packed {
    work_e    work;
    bias_e    addressed;
    bias_e    others;
    strings_e strings;
    sense_e   sense;
    logic     driven;
  } row;

  always_comb begin
    case (phase_i)
      PhaseReadSetup: row = '{Read, Pass, Pass, OneString, SenseNone, 1'b0};
      PhaseReadSense: row = '{Read, Sense, Pass, OneString, SenseRead, 1'b0};
      PhaseReadRecover: row = '{Read, Ground, Ground, NoString, SenseNone, 1'b0};
      PhaseProgramCheck: row = '{Program, Sense, Pass, OneString, SenseOrder, 1'b0};
      PhasePrecharge: row = '{Program, Ground, Ground, OneString, SenseNone, 1'b1};
      PhasePass, PhaseResumePass: row = '{Program, Pass, Pass, OneString, SenseNone, 1'b1};
      PhaseProgramPulse: row = '{Program, writable_i ? Pulse : Pass, Pass, OneString, SenseNone, 1'b1};
      PhaseProgramVerify: row = '{Program, Sense, Pass, OneString, SenseProgram, 1'b0};
      PhaseEraseSetup, PhaseErasePulse, PhaseDischarge: row = '{Erase, Ground, Float, NoString, SenseNone, 1'b0};
      PhaseEraseVerify: row = '{Erase, Ground, Pass, AllStrings, SenseErase, 1'b0};
      PhaseResume: begin
        if (erasing_i) row = '{Erase, Ground, Float, NoString, SenseNone, 1'b0};
        else row = '{Program, Ground, Ground, OneString, SenseNone, 1'b1};
      end
      default: row = '{Rest, Float, Float, NoString, SenseNone, 1'b0};
    endcase
  end

  logic legal;
  assign legal = layers_i <= 8'(MaxLayers) && 8'(place_i.layer) < layers_i && erase_end <= layers_i &&
      strings_i <= 4'(MaxStrings) && bits_i <= 3'(MaxBits);

  logic [6:0] layer;  // the solver's choice
  logic addressed;
  assign addressed = row.work == Erase ? 8'(layer) >= erase_first && 8'(layer) < erase_end : layer == place_i.layer;

  always_comb begin
    if (legal) begin
      assert ({gate_ground_o[layer], gate_pass_o[layer], gate_sense_o[layer], gate_program_o[layer]} ==
              (8'(layer) >= layers_i ? Float : addressed ? row.addressed : row.others));
      for (int gate = 0; gate < MaxStrings; gate++) begin
        assert (string_select_o[gate] ==
                (row.strings == AllStrings ? gate < strings_i : row.strings == OneString && gate == place_i.select_gate));
      end
      for (int level = 0; level < MaxBits; level++) begin
        assert (level_select_o[level] == (row.work == Program && full_sequence_i ? level < bits_i :
                                          (row.work inside {Read, Program} || phase_i == PhaseStore) && level == place_i.level));
      end
    end
    for (int plane = 0; plane < MaxPlanes; plane++) begin
      assert (plane_select_o[plane] == (planes_i[plane] && row.work != Rest));
      assert (block_o[plane] == (planes_i[plane] && row.work != Rest ? blocks_i[plane] : 16'd0));
    end
    if (partial_block_i != '0) assert (partial_block_i >> partial_depth_o == 8'd1);
    assert (well_erase_o == (phase_i == PhaseErasePulse && writable_i));
    assert (sense_o == row.sense && bit_lines_driven_o == row.driven);
  end

  logic covered;
  assign covered = legal && gate_program_o != '0 && gate_pass_o != '0;
  always_comb cover (covered);

endmodule

// Free: u_each_decoder_output.layer
bind nand_page_decoder each_decoder_output u_each_decoder_output (.*);
