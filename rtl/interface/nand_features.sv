// Get and set features: the data interface and its mode, NV-DDR2's pads, drive strength and read retry.
module nand_features
  import nand_pkg::*;
(
  input  logic           clk_i,
  input  logic           rst_n_i,
  input  logic [2:0]     fastest_mode_i,   // of SDR
  input  logic [3:0]     nv_ddr2_modes_i,  // how many the die offers
  input  logic           has_ddr_i,
  input  bus_event_e     bus_event_i,
  input  logic [7:0]     bus_byte_i,
  input  logic           command_i,
  input  decoder_state_e state_i,
  input  job_e           started_job_i,
  output logic           set_o,            // this is the fourth byte
  output logic [7:0]     byte_o,           // the first byte of the feature last addressed
  output logic [3:0]     timing_mode_o,
  output logic           ddr_o,            // the vendor's bursts
  output logic           nv_ddr2_o,
  output logic [4:0]     read_retry_o      // steps by which the last read lowers its sense voltages
);

  logic [7:0] address_q, first_byte_q, pads_q;
  logic [1:0] bytes_q, drive_q;
  logic [4:0] retry_q;
  logic warm_up_q;  // the second byte is not 0

  logic data, mode_offered;
  assign data = bus_event_i == BusData && state_i == StateSetData;
  assign set_o = data && bytes_q == 2'd3;

  always_comb begin
    case (first_byte_q[7:4])
      4'd0, 4'd1: mode_offered = (has_ddr_i || !first_byte_q[4]) && first_byte_q[3:0] <= 4'(fastest_mode_i);
      4'd2: mode_offered = first_byte_q[3:0] < nv_ddr2_modes_i;
      default: mode_offered = 1'b0;
    endcase

    case (address_q)
      FeatureNvDdr2: byte_o = pads_q;
      FeatureDrive: byte_o = 8'(drive_q);
      FeatureReadRetry: byte_o = 8'(retry_q);
      default: byte_o = {2'b0, nv_ddr2_o, ddr_o, timing_mode_o};
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (bus_event_i == BusAddress && state_i inside {StateGetAddress, StateSetAddress}) begin
      address_q <= bus_byte_i;
      bytes_q <= '0;
    end else if (data) begin
      bytes_q <= bytes_q + 2'd1;
      if (bytes_q == 2'd0) first_byte_q <= bus_byte_i;
      if (bytes_q == 2'd1) warm_up_q <= bus_byte_i != '0;
    end

    if (!rst_n_i || (command_i && bus_byte_i == OpReset)) {nv_ddr2_o, ddr_o, timing_mode_o} <= '0;
    else if (set_o && address_q == FeatureInterface && mode_offered) {nv_ddr2_o, ddr_o, timing_mode_o} <= first_byte_q[5:0];

    // A cache read senses while the host may set the feature, so a read keeps the step that it started with.
    if (!rst_n_i) read_retry_o <= '0;
    else if (started_job_i inside {JobRead, JobCacheRead}) read_retry_o <= retry_q;

    if (!rst_n_i) begin
      pads_q <= '0;
      drive_q <= 2'd2;
      retry_q <= '0;
    end else if (set_o) begin
      if (address_q == FeatureNvDdr2 && nv_ddr2_modes_i != '0 && !warm_up_q) pads_q <= first_byte_q;
      if (address_q == FeatureDrive && first_byte_q[7:2] == '0) drive_q <= first_byte_q[1:0];
      if (address_q == FeatureReadRetry && first_byte_q[7:5] == '0) retry_q <= first_byte_q[4:0];
    end
  end

endmodule
