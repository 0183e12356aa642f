// The registers that a host reads: ID, unique ID, features, and the parameter page with its CRC.
module nand_identification
  import nand_pkg::*;
(
  input  logic        clk_i,
  input  geometry_t   geometry_i,
  input  features_t   features_i,
  input  identity_t   identity_i,
  input  logic [2:0]  fastest_mode_i,
  input  logic [3:0]  nv_ddr2_modes_i,
  input  logic [7:0]  feature_byte_i,
  input  logic        crc_start_i,
  input  logic        crc_step_i,
  input  logic [7:0]  crc_bytes_left_i,
  input  source_e     source_i,
  input  logic [15:0] column_i,
  output logic [7:0]  byte_o
);

  localparam logic [7:0] MakerCode = 8'h57;
  localparam logic [7:0] DeviceCode = 8'h4C;
  localparam logic [3:0][7:0] Signature = {"I", "F", "N", "O"};
  localparam logic [11:0][7:0] UniqueName = "WORDLINE-DIE";
  localparam logic [31:0][7:0] MakerAndModel = "WORDLINE    3D NAND DIE         ";
  localparam logic [15:0] CrcStart = 16'h4F4E;
  localparam logic [15:0] CrcPolynomial = 16'h8005;

  logic [15:0] crc_q;

  function automatic logic [7:0] id_byte(logic [2:0] index);
    case (index)
      3'd0: id_byte = MakerCode;
      3'd1: id_byte = DeviceCode;
      3'd2: id_byte = 8'(geometry_i.bits);
      3'd3: id_byte = 8'd1 << geometry_i.plane_bits;
      3'd4: id_byte = geometry_i.layers;
      3'd5: id_byte = 8'(geometry_i.strings);
      default: id_byte = '0;
    endcase
  endfunction

  function automatic logic [7:0] unique_id_byte(logic [3:0] index);
    return index < 4'd12 ? UniqueName[4'd11-index] : 8'(identity_i.serial >> {index[1:0], 3'b0});
  endfunction

  function automatic logic [7:0] half(logic [15:0] field, logic high);
    return high ? field[15:8] : field[7:0];
  endfunction

  // Fields are little-endian. The bytes that even the largest die leaves at 0 are not listed.
  function automatic logic [7:0] parameter_byte(logic [7:0] index);
    logic planes;
    logic [15:0] data_bytes;
    logic [17:0] blocks;
    logic [5:0] modes;
    logic [8:0] nv_ddr2_modes;
    logic [1:0] part_bits;  // of ordinary partial pages
    planes = geometry_i.plane_bits != '0;
    data_bytes = 16'd1 << geometry_i.column_bits;
    blocks = 18'(geometry_i.blocks) << geometry_i.plane_bits;
    modes = ~(6'b111110 << fastest_mode_i);
    nv_ddr2_modes = ~(9'h1FF << nv_ddr2_modes_i);
    part_bits = features_i.partial_program ? geometry_i.subpage_bits : '0;
    case (index) inside
      [8'd0:8'd3]: parameter_byte = Signature[index[1:0]];
      8'd4: parameter_byte = 8'hFE;
      8'd6: parameter_byte = 8'({planes, 2'b0, planes, features_i.any_page_order, 2'b0});
      8'd7: parameter_byte = 8'({nv_ddr2_modes[0], 2'b0});
      8'd8: parameter_byte = 8'({2'b11, features_i.copyback, 2'b11, {2{features_i.cache}}});
      8'd9: parameter_byte = 8'h12;
      8'd14: parameter_byte = 8'd3;
      [8'd32:8'd63]: parameter_byte = MakerAndModel[5'd31-index[4:0]];
      8'd64: parameter_byte = MakerCode;
      8'd81: parameter_byte = data_bytes[15:8];
      8'd84, 8'd85: parameter_byte = half(16'(geometry_i.spare_bytes), index[0]);
      8'd86, 8'd87: parameter_byte = half(data_bytes >> part_bits, index[0]);
      8'd90, 8'd91: parameter_byte = half(16'(geometry_i.spare_bytes) >> part_bits, index[0]);
      8'd92, 8'd93: parameter_byte = half(16'(geometry_i.pages), index[0]);
      8'd96, 8'd97: parameter_byte = half(blocks[15:0], index[0]);
      8'd98: parameter_byte = 8'(blocks[17:16]);
      8'd5, 8'd100, 8'd107: parameter_byte = 8'd1;
      8'd101: parameter_byte = 8'h23;
      8'd102: parameter_byte = 8'(geometry_i.bits);
      8'd103, 8'd104: parameter_byte = half(16'(blocks[17:5]), !index[0]);
      8'd105, 8'd106: parameter_byte = half(16'(identity_i.endurance), !index[0]);
      8'd110: parameter_byte = 8'd1 << part_bits;
      8'd112: parameter_byte = identity_i.ecc_bits;
      8'd113: parameter_byte = 8'(geometry_i.plane_bits);
      8'd114: parameter_byte = 8'({{2{planes && features_i.cache}}, planes, 1'b0});
      8'd128: parameter_byte = 8'd5;
      8'd129: parameter_byte = 8'(modes);
      8'd131: parameter_byte = features_i.cache ? 8'(modes) : '0;
      8'd133, 8'd134: parameter_byte = half(identity_i.max_program_us, !index[0]);
      8'd135, 8'd136: parameter_byte = half(identity_i.max_erase_us, !index[0]);
      8'd137, 8'd138: parameter_byte = half(identity_i.max_read_us, !index[0]);
      8'd139: parameter_byte = 8'd100;
      8'd142: parameter_byte = nv_ddr2_modes[7:0];
      8'd151: parameter_byte = 8'h07;
      8'd152, 8'd153: parameter_byte = planes ? half(identity_i.max_read_us, index[0]) : '0;
      8'd154: parameter_byte = 8'd70;
      8'd162: parameter_byte = 8'(nv_ddr2_modes[8]);
      8'd164: parameter_byte = 8'd2;
      8'd166: parameter_byte = geometry_i.layers;
      8'd167: parameter_byte = 8'(geometry_i.strings);
      8'd168: parameter_byte = 8'(geometry_i.partial_depth);
      8'd169: parameter_byte = 8'({features_i.ddr, features_i.suspend, features_i.fsp});
      8'd170: parameter_byte = 8'd1 << (geometry_i.subpage_bits - part_bits);
      8'd171: parameter_byte = 8'd32;
      8'd254, 8'd255: parameter_byte = half(crc_q, index[0]);
      default: parameter_byte = '0;
    endcase
  endfunction

  // The die is busy while the CRC runs, so the CRC and the host share one port to the page.
  always_comb begin
    case (source_i)
      SourceId: byte_o = id_byte(column_i[2:0]);
      SourceOnfi: byte_o = Signature[column_i[1:0]];
      SourceUniqueId: byte_o = unique_id_byte(column_i[3:0]) ^ {8{column_i[4]}};
      SourceParameter: byte_o = parameter_byte(crc_step_i ? 8'd254 - crc_bytes_left_i : column_i[7:0]);
      SourceFeatures: byte_o = column_i == '0 ? feature_byte_i : '0;
      default: byte_o = '0;
    endcase
  end

  function automatic logic [15:0] crc_after(logic [15:0] crc, logic [7:0] data);
    logic [15:0] next;
    next = crc ^ {data, 8'b0};
    for (int shift = 0; shift < 8; shift++) next = (next << 1) ^ (next[15] ? CrcPolynomial : '0);
    return next;
  endfunction

  always_ff @(posedge clk_i) begin
    if (crc_start_i) crc_q <= CrcStart;
    else if (crc_step_i) crc_q <= crc_after(crc_q, byte_o);
  end

  logic unused_geometry;
  assign unused_geometry = ^geometry_i.page_bits;

endmodule
