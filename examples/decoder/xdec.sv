// A row decoder for one die of 64 layers, written the other way round from the reference: a tree of switches picks
// the layers of a partial erase, as in PEN's figure, every gate line is active low, and the outputs are registered.
module xdec (
  input  logic        clk,
  input  logic        resetn,
  input  logic [2:0]  mode,   // one of the modes below
  input  logic        erase,  // take the layers from the tree, not from `layer`
  input  logic [5:0]  layer,
  input  logic [6:0]  node,   // of the tree: 1 is the root, and n has the children 2n and 2n + 1
  output logic [63:0] gnd_n,
  output logic [63:0] vpass_n,
  output logic [63:0] vread_n,
  output logic [63:0] vpgm_n
);

  localparam logic [2:0] AllGround = 1, AllPass = 2, Sense = 3, Program = 4, Erase = 5, EraseVerify = 6;

  // A switch conducts if it is the addressed node, or if the one above it does. The leaves are the layers.
  function automatic logic [63:0] leaves_under(logic [6:0] addressed);
    logic [127:1] conducts;
    conducts[1] = addressed == 7'd1;
    for (int n = 2; n < 128; n++) conducts[n] = addressed == 7'(n) || conducts[n/2];
    return conducts[127:64];
  endfunction

  logic [63:0] chosen;
  assign chosen = erase ? leaves_under(node) : 64'd1 << layer;

  always_ff @(posedge clk or negedge resetn) begin
    if (!resetn) begin
      {gnd_n, vpass_n, vread_n, vpgm_n} <= '1;
    end else begin
      gnd_n   <= mode == AllGround ? '0 : mode inside {Erase, EraseVerify} ? ~chosen : '1;
      vpass_n <= mode == AllPass ? '0 : mode inside {Sense, Program, EraseVerify} ? chosen : '1;
      vread_n <= mode == Sense ? ~chosen : '1;
      vpgm_n  <= mode == Program ? ~chosen : '1;
    end
  end

endmodule
