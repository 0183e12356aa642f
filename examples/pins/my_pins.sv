// What the bench sees of your die or model. Keep these ports, which Wordline's docs/duts.md explains.
// A die with a core clock adds clk_i and rst_n_i. One that shows when it drives DQ adds dq_oe_o.
module my_pins (
  input  logic       ce_n_i,
  input  logic       cle_i,
  input  logic       ale_i,
  input  logic       we_n_i,
  input  logic       re_n_i,
  input  logic       wp_n_i,
  input  logic [7:0] dq_i,
  input  logic       dq_oe_i,  // the host drives DQ
  output logic [7:0] dq_o,
  output logic       rb_n_o
);

  wire [7:0] dq = dq_oe_i ? dq_i : 'z;
  assign dq_o = dq;

  wire rb_n;
  pullup (rb_n);
  assign rb_n_o = rb_n;

  // YOUR MODULE GOES HERE, in place of this stand-in. List its files in dut.toml.
  small_nand u_stand_in (
    .DQ  (dq),
    .CLE (cle_i),
    .ALE (ale_i),
    .CE_N(ce_n_i),
    .WE_N(we_n_i),
    .RE_N(re_n_i),
    .WP_N(wp_n_i),
    .RB_N(rb_n)
  );

endmodule
