// Set features: the timing mode and the data interface.
module nand_features
  import nand_pkg::*;
(
  input  logic           clk_i,
  input  logic           rst_n_i,
  input  logic [2:0]     fastest_mode_i,
  input  logic           has_ddr_i,
  input  bus_event_e     bus_event_i,
  input  logic [7:0]     bus_byte_i,
  input  logic           command_i,
  input  decoder_state_e state_i,
  output logic           set_o,  // this is the fourth byte
  output logic [2:0]     timing_mode_o,
  output logic           ddr_o
);

  logic mode_addressed_q;
  logic [1:0] bytes_q;
  logic [7:0] first_byte_q;

  logic data, offered;
  assign data = bus_event_i == BusData && state_i == StateSetData;
  assign set_o = data && bytes_q == 2'd3;
  assign offered = first_byte_q[7:5] == '0 && (has_ddr_i || !first_byte_q[4]) &&
      first_byte_q[3:0] <= 4'(fastest_mode_i);

  always_ff @(posedge clk_i) begin
    if (bus_event_i == BusAddress && state_i == StateSetAddress) begin
      mode_addressed_q <= bus_byte_i == 8'h01;
      bytes_q <= '0;
    end else if (data) begin
      bytes_q <= bytes_q + 2'd1;
      if (bytes_q == '0) first_byte_q <= bus_byte_i;
    end

    if (!rst_n_i || (command_i && bus_byte_i == OpReset)) begin
      timing_mode_o <= '0;
      ddr_o <= 1'b0;
    end else if (set_o && mode_addressed_q && offered) begin
      timing_mode_o <= first_byte_q[2:0];
      ddr_o <= first_byte_q[4];
    end
  end

endmodule
