// Samples the ONFI pins with the core clock, and turns their edges into events.
module nand_front_end
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic       rst_n_i,
  input  logic       ce_n_i,
  input  logic       cle_i,
  input  logic       ale_i,
  input  logic       we_n_i,
  input  logic       re_n_i,
  input  logic       wp_n_i,
  input  logic [7:0] dq_i,
  input  logic       dqs_i,
  input  logic       ddr_i,
  input  logic       nv_ddr2_i,
  input  logic       doubled_i,    // in NV-DDR2 each byte comes twice
  output bus_event_e bus_event_o,
  output logic [7:0] bus_byte_o,
  output logic       writable_o,
  output logic       read_held_o   // CE# and RE# are low, or in NV-DDR2 CE#, CLE and ALE
);

  logic ce_n_q, cle_q, ale_q, we_n_q, re_n_q, dqs_q;
  logic [7:0] dq_q;
  logic past_preamble_q;  // DQS has risen in this data phase

  assign read_held_o = !ce_n_q && (nv_ddr2_i ? !cle_q && !ale_q : !re_n_q);

  logic data_phase, dqs_rose, dqs_fell, we_latches, dqs_latches;
  assign data_phase = !ce_n_i && !cle_i && !ale_i;
  assign dqs_rose = data_phase && dqs_i && !dqs_q;
  assign dqs_fell = data_phase && !dqs_i && dqs_q;
  assign we_latches = we_n_i && !we_n_q && !ce_n_q && (nv_ddr2_i ? cle_q != ale_q : !(cle_q && ale_q));
  assign dqs_latches = nv_ddr2_i ? dqs_rose || (dqs_fell && past_preamble_q && !doubled_i)
                                 : ddr_i && (dqs_rose || dqs_fell);

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      bus_event_o <= BusNone;
      bus_byte_o <= '0;
    end else if (we_latches) begin
      // The sample before the edge, as the host may hold the byte for less than a cycle after it.
      bus_event_o <= cle_q ? BusCommand : ale_q ? BusAddress : BusData;
      bus_byte_o <= dq_q;
    end else if (dqs_latches) begin
      bus_event_o <= BusData;
      bus_byte_o <= dq_i;
    end else if (re_n_i != re_n_q && (nv_ddr2_i ? data_phase : !ce_n_i)) begin
      bus_event_o <= re_n_i ? BusReadRise : BusReadFall;
    end else begin
      bus_event_o <= BusNone;
    end
  end

  always_ff @(posedge clk_i) begin
    ce_n_q <= !rst_n_i || ce_n_i;
    we_n_q <= !rst_n_i || we_n_i;
    re_n_q <= !rst_n_i || re_n_i;
    writable_o <= rst_n_i && wp_n_i;
    cle_q <= cle_i;
    ale_q <= ale_i;
    dq_q <= dq_i;
    dqs_q <= dqs_i;
    past_preamble_q <= rst_n_i && data_phase && (past_preamble_q || dqs_rose);
  end

endmodule
