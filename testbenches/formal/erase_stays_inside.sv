// In an erase pulse, the grounded gates are exactly those of the addressed partial block, and the rest float.
module erase_stays_inside
  import nand_pkg::*;
(
  input logic [7:0] layers_i,
  input logic [7:0] partial_block_i,
  input logic       well_erase_o,
  input gates_t     gate_ground_o,
  input gates_t     gate_pass_o,
  input gates_t     gate_sense_o,
  input gates_t     gate_program_o
);

  logic [6:0] layer;  // the solver's choice

  // Part n of a tree with 2^d parts holds the layers whose 2^d-fold lies from n to n + 1 blocks up.
  for (genvar depth = 0; depth < 8; depth++) begin : gen_depth
    logic addressed;
    logic [15:0] low, place;
    assign addressed = layers_i <= 8'(MaxLayers) && layers_i % 8'(1 << depth) == '0 && partial_block_i >> depth == 8'd1;
    assign low = 16'(partial_block_i % 8'(1 << depth)) * 16'(layers_i);
    assign place = 16'(layer) << depth;

    always_comb begin
      if (well_erase_o && addressed) assert (gate_ground_o[layer] == (place >= low && place < low + 16'(layers_i)));
    end
  end

  always_comb begin
    if (well_erase_o) assert ((gate_pass_o | gate_sense_o | gate_program_o) == '0);
  end

  logic covered;
  assign covered = well_erase_o && gen_depth[2].addressed && gate_ground_o != '0;
  always_comb cover (covered);

endmodule

// Free: u_erase_stays_inside.layer
bind nand_page_decoder erase_stays_inside u_erase_stays_inside (.*);
