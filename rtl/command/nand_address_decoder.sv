// Gathers address cycles, splits the row into its fields, and keeps the column of the next data byte.
module nand_address_decoder
  import nand_pkg::*;
(
  input  logic           clk_i,
  input  logic           rst_n_i,
  input  geometry_t      geometry_i,
  input  bus_event_e     bus_event_i,
  input  logic [7:0]     bus_byte_i,
  input  logic           command_i,
  input  decoder_state_e state_i,
  input  logic           register_opened_i,
  input  logic           column_changed_i,
  input  logic           plane_changed_i,
  input  job_e           confirmed_job_i,
  input  logic           addressed_i,       // that job's confirm came with an address
  input  logic           next_plane_i,      // or it goes on into the next plane
  input  logic           byte_read_i,
  output logic [2:0]     cycles_o,          // address cycles since the command, up to 7
  output logic [1:0]     plane_o,
  output logic [23:0]    block_o,           // these two may lie outside the die
  output page_t          page_field_o,
  output logic [7:0]     partial_block_o,
  output logic           status_plane_o,    // plane_o ends a 78h
  output logic [15:0]    column_o,
  output logic [1:0]     data_plane_o,
  output logic           column_valid_o,
  output logic           latch_write_o,
  output logic           overrun_o          // a data byte past the last column
);

  logic [15:0] column_q, column_d;
  logic [23:0] row_q, row_d;
  logic [1:0] read_plane_q;  // of the last read, whose data a cache read puts out next

  logic address, row_first;
  logic [3:0] slot;  // this cycle's place in C C R R R PB
  assign address = bus_event_i == BusAddress;
  assign row_first = state_i inside {StateEraseAddress, StateStatusAddress};
  assign slot = 4'(cycles_o) + (row_first ? 4'd2 : 4'd0);

  always_comb begin
    column_d = column_q;
    row_d = row_q;
    if (address) begin
      case (slot)
        4'd0: column_d[7:0] = bus_byte_i;
        4'd1: column_d[15:8] = bus_byte_i;
        4'd2: row_d[7:0] = bus_byte_i;
        4'd3: row_d[15:8] = bus_byte_i;
        4'd4: row_d[23:16] = bus_byte_i;
        default: ;
      endcase
    end
  end

  // From row_d, so that the fields are ready in the row's last cycle.
  logic [23:0] any_block;
  logic [1:0] plane_mask;
  assign plane_mask = ~(2'b11 << geometry_i.plane_bits);
  assign any_block = row_d >> geometry_i.page_bits;
  assign plane_o = any_block[1:0] & plane_mask;
  assign block_o = any_block >> geometry_i.plane_bits;
  assign page_field_o = row_d[11:0] & ~(12'hFFF << geometry_i.page_bits);
  assign status_plane_o = address && state_i == StateStatusAddress && cycles_o == 3'd2;

  logic data;
  assign data = bus_event_i == BusData && state_i == StateProgramData;
  assign column_valid_o = column_o < (16'd1 << geometry_i.column_bits) + 16'(geometry_i.spare_bytes);
  assign latch_write_o = data && column_valid_o;
  assign overrun_o = data && !column_valid_o;

  logic program_addressed, write_column_changed, cache_read;
  assign program_addressed = address && state_i == StateProgramAddress && cycles_o == 3'd4;
  assign write_column_changed = address && state_i == StateWriteColumn && cycles_o == 3'd1;
  assign cache_read = confirmed_job_i inside {JobCacheRead, JobCacheEnd};

  always_ff @(posedge clk_i) begin
    column_q <= column_d;
    row_q <= row_d;
    if (command_i) partial_block_o <= 8'd1;
    else if (address && slot == 4'd5) partial_block_o <= bus_byte_i;

    if (!rst_n_i || command_i) cycles_o <= '0;
    else if (address && cycles_o != 3'd7) cycles_o <= cycles_o + 3'd1;

    if (!rst_n_i || register_opened_i || cache_read) begin
      column_o <= '0;
    end else if (program_addressed || write_column_changed || column_changed_i || confirmed_job_i == JobRead) begin
      column_o <= column_d;
    end else if (latch_write_o || (byte_read_i && column_o != '1)) begin
      column_o <= column_o + 16'd1;
    end

    if (!rst_n_i) data_plane_o <= '0;
    else if (cache_read) data_plane_o <= read_plane_q;
    else if (program_addressed || plane_changed_i || confirmed_job_i == JobRead) data_plane_o <= plane_o;

    if (confirmed_job_i inside {JobRead, JobCacheRead} && addressed_i) read_plane_q <= plane_o;
    else if (confirmed_job_i == JobCacheRead && next_plane_i) read_plane_q <= (read_plane_q + 2'd1) & plane_mask;
  end

  logic unused_geometry;
  assign unused_geometry = ^geometry_i;

endmodule
