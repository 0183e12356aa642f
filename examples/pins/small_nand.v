// A small ONFI 1.0 NAND in Verilog-2001, written as vendors write their models: no clock, delays, and a tristate bus.
// It has 16 blocks of 32 pages, each of 512 + 16 bytes, and takes two column and two row cycles.
`timescale 1ns / 1ps

module small_nand (DQ, CLE, ALE, CE_N, WE_N, RE_N, WP_N, RB_N);
  inout [7:0] DQ;
  input CLE, ALE, CE_N, WE_N, RE_N, WP_N;
  output RB_N;

  parameter tWB = 80, tREA = 25, tRHOH = 15;
  parameter tRST = 4_000, tR = 20_000, tPROG = 200_000, tBERS = 1_500_000;
  localparam DATA_BYTES = 512, PAGE_BYTES = 528, PAGES = 32, BLOCKS = 16;
  localparam MAKER = 8'h57;
  localparam NOTHING = 0, RESET = 1, READ = 2, PROGRAM = 3, ERASE = 4, IDENTIFY = 5;

  reg [7:0] cells[0:BLOCKS*PAGES*PAGE_BYTES-1];
  reg [7:0] register[0:PAGE_BYTES-1];
  reg [7:0] parameters[0:255];

  reg [7:0] command, out;
  reg [15:0] column, row;
  reg [2:0] cycles, job, source;
  reg status_mode, busy, driving;
  integer i, left;

  assign RB_N = busy ? 1'b0 : 1'bz;
  assign DQ = driving && !CE_N ? out : 8'bz;

  // Sets `bytes` bytes of the parameter page, the lowest first.
  task field(input integer at, input integer bytes, input [31:0] value);
    integer n;
    for (n = 0; n < bytes; n = n + 1) parameters[at+n] = value[8*n+:8];
  endtask

  task name(input integer at, input [8*12-1:0] text);
    integer n;
    for (n = 0; n < 12; n = n + 1) parameters[at+n] = text[8*(11-n)+:8];
  endtask

  reg [15:0] crc;
  initial begin
    {command, out, column, row, cycles, job, source, status_mode, busy, driving} = 0;
    for (i = 0; i < BLOCKS * PAGES * PAGE_BYTES; i = i + 1) cells[i] = 8'hFF;
    for (i = 0; i < 256; i = i + 1) parameters[i] = i >= 32 && i < 64 ? " " : 8'h00;
    field(0, 4, "IFNO");
    field(4, 2, 2);  // revision 1.0
    field(6, 2, 4);  // pages in any order
    field(8, 2, 16);  // copyback
    name(32, "EXAMPLE     ");
    name(44, "SMALL NAND  ");
    field(64, 1, {24'd0, MAKER});
    field(80, 4, DATA_BYTES);
    field(84, 2, PAGE_BYTES - DATA_BYTES);
    field(92, 4, PAGES);
    field(96, 4, BLOCKS);
    field(100, 3, 32'h01_22_01);  // one LUN, the address cycles, one bit a cell
    field(110, 1, 4);  // programs of a page
    field(129, 2, 1);  // timing mode 0
    field(133, 2, tPROG / 1000 + 1);
    field(135, 2, tBERS / 1000 + 1);
    field(137, 2, tR / 1000 + 1);
    field(139, 2, 100);  // tCCS
    crc = 16'h4F4E;
    for (i = 0; i < 254 * 8; i = i + 1) begin
      crc = {crc[14:0], 1'b0} ^ (crc[15] ^ parameters[i/8][7-i%8] ? 16'h8005 : 16'h0);
    end
    field(254, 2, {16'd0, crc});
  end

  task start(input [2:0] what, input integer ns);
    begin
      job = what;
      left = ns;
    end
  endtask

  wire [31:0] page = {16'd0, row} % (BLOCKS * PAGES) * PAGE_BYTES;
  wire [31:0] block = {16'd0, row} % (BLOCKS * PAGES) / PAGES * PAGES * PAGE_BYTES;

  // Time passes in microseconds, so that a reset can cut a job short.
  always begin
    wait (job != NOTHING);
    #tWB busy = 1;
    while (left > 0) #1000 left = left - 1000;
    if (job == READ) for (i = 0; i < PAGE_BYTES; i = i + 1) register[i] = cells[page+i];
    if (job == PROGRAM) for (i = 0; i < PAGE_BYTES; i = i + 1) cells[page+i] = cells[page+i] & register[i];
    if (job == ERASE) for (i = 0; i < PAGES * PAGE_BYTES; i = i + 1) cells[block+i] = 8'hFF;
    job = NOTHING;
    busy = 0;
  end

  always @(posedge WE_N) begin
    if (!CE_N && CLE && (job == NOTHING || DQ == 8'h70 || DQ == 8'hFF)) begin
      status_mode = DQ == 8'h70;
      case (DQ)
        8'hFF: start(RESET, tRST);
        8'h30, 8'h35: begin
          source = READ;
          start(READ, tR);
        end
        8'h80: for (i = 0; i < PAGE_BYTES; i = i + 1) register[i] = 8'hFF;
        8'h10: if (WP_N) start(PROGRAM, tPROG);
        8'hD0: if (WP_N) start(ERASE, tBERS);
        default: ;
      endcase
      command = DQ;
      cycles = DQ == 8'h60 ? 2 : 0;
    end else if (!CE_N && ALE && job == NOTHING) begin
      case (cycles)
        0: column = {8'h00, DQ};
        1: column[15:8] = DQ;
        2: row[7:0] = DQ;
        3: row[15:8] = DQ;
        default: ;
      endcase
      cycles = cycles + 1;
      if (command == 8'h90) source = NOTHING;
      if (command == 8'hEC) begin
        source = IDENTIFY;
        start(IDENTIFY, tR);
      end
    end else if (!CE_N && !CLE && job == NOTHING) begin
      register[column[9:0]] = DQ;
      column = column + 1;
    end
  end

  always @(negedge RE_N) begin
    if (!CE_N) begin
      #tREA driving = 1;
      if (status_mode) out = {WP_N, !busy, !busy, 5'd0};
      else if (source == READ) out = register[column[9:0]];
      else if (source == IDENTIFY) out = parameters[column[7:0]];
      else if (column[5]) out = parameters[{6'd0, column[1:0]}];
      else out = column == 0 ? MAKER : 8'h00;
      if (!status_mode) column = column + 1;
      @(posedge RE_N) #tRHOH driving = 0;
    end
  end

endmodule
