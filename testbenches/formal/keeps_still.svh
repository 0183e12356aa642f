// Asserts that a register has its value of the cycle before, while `condition` holds.
// `make formal` lists every register, latch and output in an each_*.svh, so that a new one cannot be missed.
`ifndef KEEPS_STILL
`define KEEPS_STILL(number, register, condition) \
  logic [$bits(register)-1:0] before_``number; \
  always_ff @(posedge clk_i) before_``number <= register; \
  always_comb if (condition) assert (before_``number == register);
`endif
