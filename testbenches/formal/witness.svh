// One run from power-on that reaches the cover of every proof, and keeps its assumptions.
module witness
  import nand_pkg::*;
(
  input logic clk_i
);

  typedef enum logic [2:0] {Rest, Trim, Command, Address, Data, Protect, Fail} kind_e;
  typedef struct packed {
    kind_e       kind;
    logic [5:0]  address;
    logic [10:0] value;
  } step_t;

  function automatic step_t command(opcode_e opcode);
    return '{Command, '0, 11'(opcode)};
  endfunction

  localparam step_t Zero = '{Address, '0, '0}, Byte = '{Data, '0, '0}, Wait = '{Rest, '0, '0};
  localparam int Lengths = 35, Steps = 92;
  localparam step_t [0:Steps-1] Script = {
    step_t'{Trim, TrimLayers, 11'd8}, step_t'{Trim, TrimStrings, 11'd1}, step_t'{Trim, TrimBits, 11'd2},
    step_t'{Trim, TrimBlocks, 11'd1}, step_t'{Trim, TrimPartialDepth, 11'd3}, step_t'{Trim, TrimPageBits, 11'd4},
    step_t'{Trim, TrimColumnBits, 11'd9}, step_t'{Trim, TrimSubpageBits, 11'd2}, step_t'{Trim, TrimFeatures, 11'd9},
    step_t'{Trim, TrimPages, 11'd16}, step_t'{Trim, TrimLayerSlope, 11'd2000}, command(OpReset), {2{Wait}},
    // One subpage of two levels.
    command(OpLevel1), command(OpProgram), {5{Zero}}, Byte, command(OpProgramLevel), {2{Wait}},
    command(OpLevel2), command(OpProgram), {5{Zero}}, Byte, command(OpProgramConfirm), {10{Wait}},
    // A suspend, a resume, and a second loop.
    command(OpErase), {3{Zero}}, command(OpEraseConfirm), command(OpSuspend), {3{Wait}}, command(OpResume),
    {8{step_t'{Fail, '0, '0}}}, {15{Wait}},
    // A partial erase that WP# cuts short.
    command(OpErase), {3{Zero}}, step_t'{Address, '0, 11'd5}, command(OpEraseConfirm), {2{Wait}},
    {7{step_t'{Protect, '0, '0}}}
  };

  // A step is four cycles. Every phase is trimmed to five, before the script starts.
  logic [9:0] cycle_q = '0;
  logic [7:0] index;
  step_t step;
  always_ff @(posedge clk_i) cycle_q <= cycle_q + 10'd1;
  assign index = cycle_q[9:2];
  assign step = index < Lengths ? '{Trim, TrimTransfer + 6'(index), 11'd5}
                                : index < Lengths + Steps ? Script[index-Lengths] : Wait;

  nand_die u_die (
    .clk_i,
    .rst_n_i       (cycle_q != '0),
    .ce_n_i        (1'b0),
    .cle_i         (step.kind == Command),
    .ale_i         (step.kind == Address),
    .we_n_i        (!(step.kind inside {Command, Address, Data} && cycle_q[1:0] == '0)),
    .re_n_i        (1'b1),
    .wp_n_i        (step.kind != Protect),
    .dq_i          (step.value[7:0]),
    .dqs_i         (1'b0),
    .trim_write_i  (step.kind == Trim),
    .trim_address_i(step.address),
    .trim_data_i   (24'(step.value)),
    .skip_i        ('0),
    .latch_data_i  ('0),
    .sensed_i      ('1),
    .pass_i        ({4{step.kind != Fail}})
  );

endmodule
