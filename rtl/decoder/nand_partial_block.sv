// Partial-erase control (PEN): the layers of a node of the partial-block tree.
// Index 1 is the whole block, and the halves of n are 2n and 2n + 1.
module nand_partial_block (
  input  logic [7:0] layers_i,       // control gates in a block, 1 to 128
  input  logic [7:0] index_i,        // the node; from 1, and no deeper than the die halves a block
  output logic [2:0] depth_o,        // halvings from the whole block to this node
  output logic [7:0] first_layer_o,  // the lowest layer to erase
  output logic [7:0] end_layer_o     // one past the highest
);

  always_comb begin
    depth_o = '0;
    for (int depth = 1; depth < 8; depth++) begin
      if (index_i[depth]) depth_o = 3'(depth);
    end
  end

  logic [7:0] size, position;
  assign size = layers_i >> depth_o;
  assign position = index_i - (8'd1 << depth_o);
  assign first_layer_o = position * size;
  assign end_layer_o = first_layer_o + size;

endmodule
