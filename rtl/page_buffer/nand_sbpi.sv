// Self-boosting program inhibit (ESP): maps the column onto the page buffer slice, which holds the first
// eight data bytes of each segment in each plane.
module nand_sbpi
  import nand_pkg::*;
(
  input  logic                                    clk_i,
  input  logic                                    rst_n_i,                // synchronous
  input  logic [3:0]                              column_bits_i,          // trim: log2 of a page's data bytes
  input  logic [12:0]                             segment_spare_bytes_i,  // trim: a quarter of the spare bytes
  input  logic [1:0]                              subpage_bits_i,         // trim: log2 of the subpages in a page
  input  logic [15:0]                             column_i,               // of the next data byte
  input  logic [1:0]                              data_plane_i,           // of the next data byte
  input  logic [7:0]                              bus_byte_i,             // what latch_write_i writes
  input  logic                                    latch_clear_i,          // sets every cache latch to ones
  input  logic                                    latch_write_i,          // writes a byte, and marks its subpage as loaded
  input  planes_t                                 latch_capture_i,        // by plane: sensed_i to the sense latch
  input  planes_t                                 latch_fetch_i,          // by plane: sense latch to cache latch
  input  planes_t                                 latch_store_i,          // by plane: cache latch to a target latch
  input  logic                                    later_level_i,          // that store adds to the earlier levels' segments
  input  logic [MaxBits-1:0]                      level_select_i,         // a bit for each target latch in use
  input  planes_t                                 plane_select_i,         // a bit for each plane at work
  input  logic                                    bit_lines_driven_i,     // ground the bit lines that still need a pulse
  input  logic                                    verify_i,               // the last cycle of a program verify
  input  bit_lines_t [MaxPlanes-1:0]              sensed_i,               // read data, or the cells that reached their target
  output logic                                    in_slice_o,             // the slice holds column_i
  output logic [7:0]                              byte_o,                 // its cache byte; valid with in_slice_o
  output logic [MaxPlanes-1:0][Segments-1:0]      segment_enable_o,       // the segments that a program may touch
  output logic                                    whole_page_o,           // some selected plane has all four
  output bit_lines_t [MaxPlanes-1:0]              inhibit_o,              // 1 holds a bit line at Vcc, which spares its cell
  output bit_lines_t [MaxPlanes-1:0][MaxBits-1:0] target_o,               // the data to program, by plane and level
  output planes_t                                 pass_o                  // no bit line is left; valid with verify_i
);

  logic [15:0] data_bytes, spare_column, segment_spare;
  logic in_spare;
  assign data_bytes = 16'd1 << column_bits_i;
  assign in_spare = column_i >= data_bytes;
  assign spare_column = column_i - data_bytes;
  assign segment_spare = 16'(segment_spare_bytes_i);
  assign in_slice_o = !in_spare && (column_i & ((data_bytes >> 2) - 16'd1)) < 16'd8;

  logic [1:0] segment;
  logic [Segments-1:0] subpage;
  always_comb begin
    if (!in_spare) segment = 2'(column_i >> (column_bits_i - 4'd2));
    else if (spare_column < segment_spare) segment = 2'd0;
    else if (spare_column < segment_spare * 16'd2) segment = 2'd1;
    else if (spare_column < segment_spare * 16'd3) segment = 2'd2;
    else segment = 2'd3;

    if (subpage_bits_i[1]) subpage = 4'b0001 << segment;
    else subpage = segment[1] ? 4'b1100 : 4'b0011;
  end

  logic [MaxPlanes-1:0][7:0] bytes;
  planes_t whole_page;
  assign byte_o = bytes[data_plane_i];
  assign whole_page_o = whole_page != '0;

  for (genvar plane = 0; plane < MaxPlanes; plane++) begin : gen_plane
    assign whole_page[plane] = plane_select_i[plane] && segment_enable_o[plane] == '1;

    nand_sbpi_plane u_plane (
      .clk_i,
      .rst_n_i,
      .has_subpages_i  (subpage_bits_i != '0),
      .clear_i         (latch_clear_i),
      .write_i         (latch_write_i && data_plane_i == 2'(plane)),
      .in_slice_i      (in_slice_o),
      .byte_index_i    ({segment, column_i[2:0]}),
      .subpage_i       (subpage),
      .byte_i          (bus_byte_i),
      .capture_i       (latch_capture_i[plane]),
      .fetch_i         (latch_fetch_i[plane]),
      .store_i         (latch_store_i[plane]),
      .later_level_i,
      .level_select_i,
      .drive_i         (bit_lines_driven_i && plane_select_i[plane]),
      .verify_i        (verify_i && plane_select_i[plane]),
      .sensed_i        (sensed_i[plane]),
      .byte_o          (bytes[plane]),
      .segment_enable_o(segment_enable_o[plane]),
      .inhibit_o       (inhibit_o[plane]),
      .target_o        (target_o[plane]),
      .pass_o          (pass_o[plane])
    );
  end

endmodule
