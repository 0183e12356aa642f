// For `wordline prove`: the legal input of the partial-erase control, and which outputs are valid.
// docs/blocks/partial-block.md states the same. The inputs from layers on describe the die.
module wordline_rules (
  input  logic [7:0]  layers_i,
  input  logic [7:0]  index_i,
  input  logic [31:0] layers, strings, bits, depth, planes, blocks, has_fsp, has_suspend,
  output logic        legal,
  output logic [63:0] valid  // a bit for each output, in the order of the ports
);

  assign legal = 32'(layers_i) == layers && index_i != '0 && 32'(index_i) < 32'd2 << depth;
  assign valid = '1;

endmodule
