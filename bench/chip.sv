// A host that keeps one chip's bus full in timing mode 5, and times a long erase. bench/chip.py runs it.
`timescale 1ns / 1ps

module chip;
  localparam int PageBytes = 16384;

  logic ce_n = 1, cle = 0, ale = 0, we_n = 1, re_n = 1, wp_n = 1, drives = 0;
  logic [7:0] dq_o;
  wire [7:0] dq = drives ? dq_o : 'z;
  wire dqs;
  tri1 rb_n;
  int half_ns = 50, pages;
  longint cycles = 0, calls;
  realtime start;

  wordline_nand #(.DIE("pen"), .FATAL(1)) flash (.*);

  task automatic latch(logic command, logic address, logic [7:0] value);
    {cle, ale, dq_o, drives, we_n} = {command, address, value, 2'b10};
    #(half_ns) we_n = 1;
    #(half_ns) cycles++;
  endtask

  task automatic open(logic [7:0] opcode, logic [39:0] address, int count);
    latch(1, 0, opcode);
    for (int cycle = 0; cycle < count; cycle++) latch(0, 1, address[8*cycle+:8]);
    #200;
  endtask

  task automatic finish(logic command, logic [7:0] value);
    latch(command, 0, value);
    {cle, drives} = '0;
    #200 wait (rb_n);
    #40;
  endtask

  initial begin
    if ($value$plusargs("pages=%d", pages) == 0) pages = 0;
    #100 ce_n = 0;
    #100 finish(1, 8'hFF);
    open(8'hEF, 1, 1);
    for (int index = 0; index < 3; index++) latch(0, 0, index == 0 ? 8'h05 : 8'h00);
    finish(0, 0);
    half_ns = 10;

    open(8'h60, 0, 3);
    calls = flash.calls;
    start = $realtime;
    finish(1, 8'hD0);
    $display("erase_ms %f\nerase_calls %0d", ($realtime - start) / 1e6, flash.calls - calls);

    for (int page = 0; page < pages; page++) begin
      open(8'h80, {24'(page), 16'b0}, 5);
      for (int column = 0; column < PageBytes; column++) latch(0, 0, 8'(column + page));
      finish(1, 8'h10);
      open(8'h00, {24'(page), 16'b0}, 5);
      finish(1, 8'h30);
      // In this mode a byte is sampled as RE# falls for the next.
      for (int column = 0; column < PageBytes; column++) begin
        re_n = 0;
        #10 re_n = 1;
        #10 cycles++;
        if (dq != 8'(column + page)) $fatal(1, "page %0d column %0d reads %h", page, column, dq);
      end
      #100;
    end
    $display("cycles %0d", cycles);
    $finish;
  end

endmodule
