// A partial block is the disjoint union of its halves, and index 1 is the whole block.
module halves_make_the_whole (
  input logic [7:0] layers_i,
  input logic [7:0] partial_block_i
);

  logic [2:0][7:0] index, first, last;
  logic [2:0][2:0] depth;
  assign index = {partial_block_i, {partial_block_i[6:0], 1'b1}, {partial_block_i[6:0], 1'b0}};

  for (genvar part = 0; part < 3; part++) begin : gen_part
    nand_partial_block u_part (
      .layers_i,
      .index_i      (index[part]),
      .depth_o      (depth[part]),
      .first_layer_o(first[part]),
      .end_layer_o  (last[part])
    );
  end

  logic halves;
  assign halves = partial_block_i inside {[8'd1:8'd127]} && layers_i inside {[8'd1:8'd128]} &&
      layers_i % (8'd2 << depth[2]) == '0;

  always_comb begin
    if (partial_block_i == 8'd1) assert (first[2] == '0 && last[2] == layers_i);
    if (halves) begin
      assert (first[0] == first[2] && last[0] == first[1] && last[1] == last[2]);
      assert (first[0] < last[0] && last[0] - first[0] == last[1] - first[1]);
    end
  end

  logic covered;
  assign covered = halves && partial_block_i > 8'd3;
  always_comb cover (covered);

endmodule

bind nand_page_decoder halves_make_the_whole u_halves_make_the_whole (.*);
