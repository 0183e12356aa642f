// Puts bytes on DQ at RE#'s edges, with DQS in NV-DDR2 and in the vendor's bursts.
module nand_data_out
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic       rst_n_i,
  input  logic [4:0] output_hold_i,
  input  bus_event_e bus_event_i,
  input  logic       read_held_i,
  input  logic       ddr_i,
  input  logic       nv_ddr2_i,
  input  logic       ready_i,
  input  logic       status_mode_i,
  input  source_e    source_i,
  input  logic       column_valid_i,
  input  logic       in_slice_i,
  input  logic [7:0] status_i,
  input  logic [7:0] register_byte_i,
  input  logic [7:0] slice_byte_i,
  input  logic [7:0] latch_data_i,
  output logic       byte_read_o,  // the byte at the column goes out
  output logic [7:0] dq_o,
  output logic       dq_oe_o,
  output logic       dqs_o,
  output logic       dqs_oe_o
);

  logic [4:0] hold_q;
  logic open_q;  // an NV-DDR2 burst has begun, and the host has not left it

  logic burst, doubled, fall, answered, new_byte, held;
  assign burst = ddr_i && source_i == SourcePage && !status_mode_i;
  assign doubled = status_mode_i || !(source_i inside {SourcePage, SourceParameter, SourceUniqueId});
  assign fall = bus_event_i == BusReadFall;
  assign answered = (fall || (bus_event_i == BusReadRise && (burst || nv_ddr2_i))) &&
      (status_mode_i || (ready_i && source_i != SourceNone));
  // In NV-DDR2 a fall that follows no rise is the preamble.
  assign new_byte = answered && (!nv_ddr2_i || !fall || (open_q && dqs_o && !doubled));
  assign held = read_held_i && (nv_ddr2_i ? open_q : !burst);
  assign byte_read_o = new_byte && !status_mode_i;
  assign dq_oe_o = hold_q != '0;
  assign dqs_oe_o = dq_oe_o && (burst || nv_ddr2_i);

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      dq_o <= '0;
    end else if (new_byte) begin
      if (status_mode_i) dq_o <= status_i;
      else if (source_i != SourcePage) dq_o <= register_byte_i;
      else if (!column_valid_i) dq_o <= '1;
      else dq_o <= in_slice_i ? slice_byte_i : latch_data_i;
    end

    if (!rst_n_i) begin
      dqs_o <= 1'b0;
      hold_q <= '0;
      open_q <= 1'b0;
    end else if (answered) begin
      dqs_o <= nv_ddr2_i ? !fall : dqs_o ^ burst;
      hold_q <= output_hold_i;
      open_q <= nv_ddr2_i;
    end else if (!held) begin
      if (dq_oe_o) hold_q <= hold_q - 5'd1;
      open_q <= 1'b0;
    end
  end

endmodule
