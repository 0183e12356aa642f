// A small ONFI controller in timing mode 0. Each operation is a short program of bus steps.
`timescale 1ns / 1ps

module onfi_controller #(
    parameter CLOCK_NS = 10,
    parameter CHIPS    = 2,
    parameter TWB_NS   = 200  // how long R/B# may take to fall; make it 20 to plant a bug
) (
    input clk,
    input rst_n,

    // Hold a request until `done`.
    input                  start,
    input      [2:0]       operation,   // 0 reset, 1 parameter page, 2 erase, 3 program, 4 read
    input      [CHIPS-1:0] chip,        // one-hot
    input      [23:0]      row,
    input      [15:0]      length,      // bytes to move, from column 0
    output reg             done,        // for one cycle
    output reg             failed,      // with done: the status of an erase or program has FAIL
    output reg [15:0]      index,       // of the byte to write, or of the one read
    input      [7:0]       write_byte,
    output reg [7:0]       read_byte,
    output reg             read_valid,

    output reg [CHIPS-1:0] nand_ce_n,
    output reg             nand_cle,
    output reg             nand_ale,
    output reg             nand_we_n,
    output reg             nand_re_n,
    output reg             nand_wp_n,
    output reg [7:0]       nand_dq_o,
    output reg             nand_dq_oe,
    input      [7:0]       nand_dq_i,
    input                  nand_rb_n
);

  // A step, with its byte. That of a Pause is a count of cycles.
  localparam [2:0] Command = 0, Address = 1, Write = 2, Read = 3, Status = 4, Pause = 5, Ready = 6, Stop = 7;

  function [7:0] cycles(input integer ns);
    integer count;
    begin
      count  = (ns + CLOCK_NS - 1) / CLOCK_NS;
      cycles = count[7:0];
    end
  endfunction

  // Half of tWC and tRC covers each set-up and hold, and tREA.
  localparam [7:0] Half = cycles(50), Cs = cycles(70), Adl = cycles(400), Wb = cycles(TWB_NS), Whr = cycles(120);
  localparam [7:0] Rr = cycles(40), Rhw = cycles(200);

  reg [5:0] pc;
  reg [2:0] kind;
  reg [7:0] value;

  always @* begin
    case (pc)
      // Parameter page
      4: {kind, value} = {Command, 8'hEC};
      // Erase
      12: {kind, value} = {Command, 8'h60};
      16: {kind, value} = {Command, 8'hD0};
      // Program
      24: {kind, value} = {Command, 8'h80};
      30: {kind, value} = {Pause, Adl};
      31: {kind, value} = {Write, write_byte};
      32: {kind, value} = {Command, 8'h10};
      // Read
      40: {kind, value} = {Command, 8'h00};
      46: {kind, value} = {Command, 8'h30};
      // Reset
      53: {kind, value} = {Command, 8'hFF};
      // What they share: the address, the wait, and then the data or the status.
      5, 25, 26, 41, 42: {kind, value} = {Address, 8'h00};
      13, 27, 43: {kind, value} = {Address, row[7:0]};
      14, 28, 44: {kind, value} = {Address, row[15:8]};
      15, 29, 45: {kind, value} = {Address, row[23:16]};
      6, 17, 33, 47, 54: {kind, value} = {Pause, Wb};
      7, 18, 34, 48, 55: {kind, value} = {Ready, 8'h00};
      8, 49: {kind, value} = {Pause, Rr};
      9, 50: {kind, value} = {Read, 8'h00};
      19, 35, 56: {kind, value} = {Command, 8'h70};
      20, 36, 57: {kind, value} = {Pause, Whr};
      21, 37, 58: {kind, value} = {Status, 8'h00};
      10, 22, 38, 51, 59: {kind, value} = {Pause, Rhw};
      default: {kind, value} = {Stop, 8'h00};
    endcase
  end

  localparam [1:0] Idle = 0, Begin = 1, Low = 2, High = 3;
  reg [1:0] state;
  reg [7:0] timer;
  reg [1:0] ready;  // R/B#, synchronised

  wire writes = kind == Command || kind == Address || kind == Write;
  wire reads = kind == Read || kind == Status;
  wire repeats = (kind == Write || kind == Read) && index + 16'd1 < length;

  always @(posedge clk) begin
    ready <= {ready[0], nand_rb_n};
    nand_wp_n <= rst_n;
    {done, read_valid} <= 2'b00;
    if (!rst_n) begin
      {state, timer} <= {Idle, 8'd0};
      nand_ce_n <= {CHIPS{1'b1}};
      {nand_cle, nand_ale, nand_we_n, nand_re_n, nand_dq_oe} <= 5'b00110;
    end else if (timer > 1) begin
      timer <= timer - 8'd1;
    end else begin
      case (state)
        Idle:
        if (start && !done) begin
          pc <= operation == 0 ? 6'd53 : operation == 1 ? 6'd4 : operation == 2 ? 6'd12 : operation == 3 ? 6'd24 : 6'd40;
          {state, timer, index, failed, nand_ce_n} <= {Begin, Cs + Half, 16'd0, 1'b0, ~chip};
        end
        Begin: begin
          {nand_cle, nand_ale, nand_we_n, nand_re_n} <= {kind == Command, kind == Address, !writes, !reads};
          {nand_dq_o, nand_dq_oe} <= {value, writes};
          if (writes || reads) {state, timer} <= {Low, Half};
          else if (kind == Pause) {pc, timer} <= {pc + 6'd1, value};
          else if (kind == Ready) pc <= pc + {5'd0, ready[1]};
          else {state, done, nand_ce_n} <= {Idle, 1'b1, {CHIPS{1'b1}}};
        end
        Low: begin
          {nand_we_n, nand_re_n, state, timer} <= {2'b11, High, Half - 8'd1};
          {read_byte, read_valid} <= {nand_dq_i, kind == Read};
          if (kind == Status) failed <= nand_dq_i[0];
        end
        High: begin
          state <= Begin;
          if (repeats) index <= index + 16'd1;
          else pc <= pc + 6'd1;
        end
      endcase
    end
  end

endmodule
