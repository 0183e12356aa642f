// Every run starts with a power-on reset. `started_q` is high after it.
logic started_q = 1'b0;
always_ff @(posedge clk_i) started_q <= 1'b1;
always_comb assume (started_q || !rst_n_i);
