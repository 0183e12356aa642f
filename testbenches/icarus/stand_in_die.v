// Just enough of a die to answer host.v: it keeps four bytes, and goes busy.
`timescale 1ns / 100ps

module stand_in_die (
    input ce_n,
    input cle,
    input ale,
    input we_n,
    input re_n,
    output rb_n,
    inout [7:0] dq
);
  reg [7:0] opcode, answer = 8'bz;
  reg [31:0] stored, queue;
  reg busy = 0;
  integer bytes_in;
  event start;

  assign dq   = answer;
  assign rb_n = busy ? 1'b0 : 1'bz;

  always @(posedge we_n)
    if (ce_n === 0 && cle) begin
      opcode   = dq;
      bytes_in = 0;
      queue    = opcode == 8'h90 ? "ONFI" : stored;
      if (opcode == 8'hFF || opcode == 8'h10 || opcode == 8'h30)->start;
    end else if (ce_n === 0 && !ale) begin
      bytes_in = bytes_in + 1;
      if (opcode == 8'h80) stored = {stored[23:0], dq};
      if (opcode == 8'hEF && bytes_in == 4)->start;
    end

  always @(start) begin
    #40 busy = 1;
    #1000 busy = 0;
  end

  // The byte comes 14 ns after RE# falls: in timing mode 5, after RE# has risen again.
  always @(negedge re_n) begin
    answer <= #14 opcode == 8'h70 ? {1'b1, !busy, !busy, 5'b0} : queue[31:24];
    queue = queue << 8;
  end

  always @(posedge re_n) begin : hold
    #30 answer = 8'bz;
  end

  always @(negedge re_n) disable hold;
endmodule
