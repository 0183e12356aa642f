// Each column of each page size belongs to its own segment, and the first eight of a segment to the slice.
module each_column_finds_its_line
  import nand_pkg::*;
(
  input logic [3:0]          column_bits_i,
  input logic [12:0]         segment_spare_bytes_i,
  input logic [1:0]          subpage_bits_i,
  input logic [15:0]         column_i,
  input logic [1:0]          segment,
  input logic [Segments-1:0] subpage,
  input logic                in_slice_o
);

  logic legal;
  logic [Segments-1:0] holds, starts;
  assign legal = column_bits_i >= 4'd9 && segment_spare_bytes_i <= 13'd4096;

  for (genvar part = 0; part < Segments; part++) begin : gen_part
    int offset, spare_offset;
    assign offset = int'(column_i) - ((part << column_bits_i) >> 2);
    assign spare_offset = int'(column_i) - (1 << column_bits_i) - part * int'(segment_spare_bytes_i);
    assign starts[part] = offset >= 0 && offset < SegmentLines / 8;
    assign holds[part] = (offset >= 0 && offset < (1 << column_bits_i) >> 2) ||
        (spare_offset >= 0 && spare_offset < int'(segment_spare_bytes_i));

    always_comb begin
      if (legal && holds[part]) begin
        assert (segment == part);
        if (subpage_bits_i == 2'd1) assert (subpage == 4'b0011 << (part & 2));
        if (subpage_bits_i == 2'd2) assert (subpage == 4'b0001 << part);
      end
    end
  end

  always_comb if (legal) assert (in_slice_o == (starts != '0));

  logic covered;
  assign covered = legal && holds != '0 && in_slice_o;
  always_comb cover (covered);

endmodule

bind nand_sbpi each_column_finds_its_line u_each_column_finds_its_line (.*);
