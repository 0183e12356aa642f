// Each trim word reaches its field whole, and stays there until it is written again.
module trim_keeps_its_words
  import nand_pkg::*;
(
  input logic        clk_i,
  input logic        rst_n_i,
  input logic        write_i,
  input logic [5:0]  address_i,
  input logic [23:0] data_i,
  input geometry_t   geometry_o,
  input features_t   features_o,
  input identity_t   identity_o,
  input logic [2:0]  fastest_mode_o,
  input logic [3:0]  nv_ddr2_modes_o,
  input logic [4:0]  output_hold_o,
  input logic [18:0] layer_slope_o,
  input logic [5:0]  program_loop_limit_o,
  input logic [5:0]  erase_loop_limit_o,
  input logic [5:0]  length_address_i,
  input length_t     length_o
);

  `include "after_reset.svh"

  logic [TrimEccBits:0][23:0] words_q;
  always_ff @(posedge clk_i) begin
    for (int address = 0; address <= TrimEccBits; address++) begin
      if (!rst_n_i) words_q[address] <= '0;
      else if (write_i && address_i == 6'(address)) words_q[address] <= data_i;
    end
  end

  `define FIELD(field, address) assert (field == words_q[address][$bits(field)-1:0]);
  always_comb begin
    assume (!write_i || address_i <= TrimEccBits);
    if (started_q) begin
      `FIELD(geometry_o.layers, TrimLayers)
      `FIELD(geometry_o.strings, TrimStrings)
      `FIELD(geometry_o.bits, TrimBits)
      `FIELD(geometry_o.pages, TrimPages)
      `FIELD(geometry_o.blocks, TrimBlocks)
      `FIELD(geometry_o.spare_bytes, TrimSpareBytes)
      `FIELD(geometry_o.partial_depth, TrimPartialDepth)
      `FIELD(geometry_o.plane_bits, TrimPlaneBits)
      `FIELD(geometry_o.page_bits, TrimPageBits)
      `FIELD(geometry_o.column_bits, TrimColumnBits)
      `FIELD(geometry_o.subpage_bits, TrimSubpageBits)
      `FIELD(features_o, TrimFeatures)
      `FIELD(fastest_mode_o, TrimTimingMode)
      `FIELD(nv_ddr2_modes_o, TrimNvDdr2Modes)
      `FIELD(output_hold_o, TrimOutputHold)
      `FIELD(layer_slope_o, TrimLayerSlope)
      `FIELD(program_loop_limit_o, TrimProgramLoopLimit)
      `FIELD(erase_loop_limit_o, TrimEraseLoopLimit)
      `FIELD(identity_o.endurance, TrimEndurance)
      `FIELD(identity_o.max_program_us, TrimMaxProgramUs)
      `FIELD(identity_o.max_erase_us, TrimMaxEraseUs)
      `FIELD(identity_o.max_read_us, TrimMaxReadUs)
      `FIELD(identity_o.serial, TrimSerial)
      `FIELD(identity_o.ecc_bits, TrimEccBits)
    end
  end

  for (genvar address = TrimTransfer; address < TrimPages; address++) begin : gen_length
    always_comb begin
      if (started_q && address != TrimNvDdr2Modes) begin
        if (length_address_i == address) assert (length_o == words_q[address]);

        // The invariant that makes it inductive.
        assert (nand_trim.lengths_q[address] == words_q[address]);
      end
    end
  end

  logic covered;
  assign covered = started_q && length_o != '0 && geometry_o.layers != '0;
  always_comb cover (covered);

endmodule

bind nand_trim trim_keeps_its_words u_trim_keeps_its_words (.*);
