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
  output bus_event_e bus_event_o,
  output logic [7:0] bus_byte_o,
  output logic       writable_o,
  output logic       read_held_o   // RE# and CE# are both low
);

  logic ce_n_q, cle_q, ale_q, we_n_q, re_n_q, dqs_q;
  logic [7:0] dq_q;

  assign read_held_o = !re_n_q && !ce_n_q;

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      bus_event_o <= BusNone;
      bus_byte_o <= '0;
    end else if (we_n_i && !we_n_q && !ce_n_q && !(cle_q && ale_q)) begin
      // The sample before the edge, as the host may hold the byte for less than a cycle after it.
      bus_event_o <= cle_q ? BusCommand : ale_q ? BusAddress : BusData;
      bus_byte_o <= dq_q;
    end else if (ddr_i && dqs_i != dqs_q && !ce_n_i && !cle_i && !ale_i) begin
      bus_event_o <= BusData;
      bus_byte_o <= dq_i;
    end else if (re_n_i != re_n_q && !ce_n_i) begin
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
  end

endmodule
