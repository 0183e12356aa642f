// The trim words, which make the elaborated die into one profile's die.
module nand_trim
  import nand_pkg::*;
(
  input  logic        clk_i,
  input  logic        rst_n_i,
  input  logic        write_i,
  input  logic [5:0]  address_i,
  input  logic [23:0] data_i,
  output geometry_t   geometry_o,
  output features_t   features_o,
  output identity_t   identity_o,
  output logic [2:0]  fastest_mode_o,
  output logic [3:0]  nv_ddr2_modes_o,   // how many, from mode 0 on
  output logic [4:0]  output_hold_o,
  output logic [18:0] layer_slope_o,
  output logic [5:0]  program_loop_limit_o,
  output logic [5:0]  erase_loop_limit_o,
  input  logic [5:0]  length_address_i,  // of a phase length
  output length_t     length_o
);

  localparam logic [5:0] FirstLength = TrimTransfer;
  localparam logic [5:0] LastLength = TrimErasePulse + 6'd7;

  length_t lengths_q[FirstLength:LastLength];

  assign length_o = lengths_q[length_address_i];

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      geometry_o <= '0;
      features_o <= '0;
      identity_o <= '0;
      fastest_mode_o <= '0;
      nv_ddr2_modes_o <= '0;
      output_hold_o <= '0;
      layer_slope_o <= '0;
      program_loop_limit_o <= '0;
      erase_loop_limit_o <= '0;
      lengths_q <= '{default: '0};
    end else if (write_i) begin
      case (address_i)
        TrimLayers:           geometry_o.layers <= data_i[7:0];
        TrimStrings:          geometry_o.strings <= data_i[3:0];
        TrimBits:             geometry_o.bits <= data_i[2:0];
        TrimPages:            geometry_o.pages <= data_i[12:0];
        TrimBlocks:           geometry_o.blocks <= data_i[15:0];
        TrimSpareBytes:       geometry_o.spare_bytes <= data_i[14:0];
        TrimPartialDepth:     geometry_o.partial_depth <= data_i[2:0];
        TrimPlaneBits:        geometry_o.plane_bits <= data_i[1:0];
        TrimPageBits:         geometry_o.page_bits <= data_i[3:0];
        TrimColumnBits:       geometry_o.column_bits <= data_i[3:0];
        TrimSubpageBits:      geometry_o.subpage_bits <= data_i[1:0];
        TrimFeatures:         features_o <= data_i[6:0];
        TrimNvDdr2Modes:      nv_ddr2_modes_o <= data_i[3:0];
        TrimTimingMode:       fastest_mode_o <= data_i[2:0];
        TrimOutputHold:       output_hold_o <= data_i[4:0];
        TrimLayerSlope:       layer_slope_o <= data_i[18:0];
        TrimProgramLoopLimit: program_loop_limit_o <= data_i[5:0];
        TrimEraseLoopLimit:   erase_loop_limit_o <= data_i[5:0];
        TrimEndurance:        identity_o.endurance <= data_i[10:0];
        TrimMaxProgramUs:     identity_o.max_program_us <= data_i[15:0];
        TrimMaxEraseUs:       identity_o.max_erase_us <= data_i[15:0];
        TrimMaxReadUs:        identity_o.max_read_us <= data_i[15:0];
        TrimSerial:           identity_o.serial <= data_i;
        TrimEccBits:          identity_o.ecc_bits <= data_i[7:0];
        default:              lengths_q[address_i] <= data_i;
      endcase
    end
  end

endmodule
