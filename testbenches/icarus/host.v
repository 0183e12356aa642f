// An ONFI host and a stand-in die on a tri-state bus, to write a VCD for `wordline decode --die tiny`.
// It shares nothing with the RTL. +short_pulse and +impatient each plant one violation.
`timescale 1ns / 100ps

module host;
  reg nand_ce_n, nand_cle, nand_ale, nand_we_n, nand_re_n, nand_wp_n;
  wire nand_rb_n;
  wire [7:0] nand_io;

  reg [7:0] driven = 8'bz;
  assign nand_io = driven;

  stand_in_die die (
      .ce_n(nand_ce_n),
      .cle (nand_cle),
      .ale (nand_ale),
      .we_n(nand_we_n),
      .re_n(nand_re_n),
      .rb_n(nand_rb_n),
      .dq  (nand_io)
  );

  // Strobe times in ns: timing mode 0 at first.
  real low = 50, high = 50, setup = 50;
  integer i;

  task write_cycle(input cle, input ale, input [7:0] value);
    begin
      {nand_cle, nand_ale, driven} = {cle, ale, value};
      #(setup - low) nand_we_n = 0;
      #(low) nand_we_n = 1;
      #(high) {nand_cle, nand_ale, driven} = {2'b00, 8'bz};
    end
  endtask

  task command(input [7:0] opcode);
    write_cycle(1, 0, opcode);
  endtask

  task address(input [39:0] bytes, input integer count);
    begin
      for (i = 0; i < count; i = i + 1) write_cycle(0, 1, bytes[8*i+:8]);
      #200;  // tADL
    end
  endtask

  task write(input [31:0] bytes);
    for (i = 3; i >= 0; i = i - 1) write_cycle(0, 0, bytes[8*i+:8]);
  endtask

  task read(input integer count);
    begin
      #120;  // tWHR and tRR
      repeat (count) begin
        nand_re_n = 0;
        #(low) nand_re_n = 1;
        #(high);
      end
      #200;  // tRHW
    end
  endtask

  task wait_ready;
    #200 wait (nand_rb_n !== 0);
  endtask

  initial begin
    $dumpfile("host.vcd");
    $dumpvars(0, host);
    // The pins are x until here, as they are before a real host's reset.
    #100 {nand_ce_n, nand_cle, nand_ale, nand_we_n, nand_re_n, nand_wp_n} = 6'b100111;
    #100 nand_ce_n = 0;
    #100 command(8'hFF);
    wait_ready;

    command(8'h90);
    address(40'h20, 1);
    read(4);

    command(8'hEF);
    address(40'h01, 1);
    write(32'h05_00_00_00);
    wait_ready;
    low   = 10;
    high  = 10;
    setup = 10;

    // Column 0 of plane 1, block 2, page 3.
    command(8'h80);
    address(40'h000243_0000, 5);
    write(32'hDE_AD_BE_EF);
    if ($test$plusargs("short_pulse")) low = 8.5;
    command(8'h10);
    low = 10;
    #100 if ($test$plusargs("impatient")) command(8'h60);
    command(8'h70);
    read(1);
    wait_ready;

    command(8'h00);
    address(40'h000243_0000, 5);
    command(8'h30);
    wait_ready;
    read(4);
    nand_ce_n = 1;
    #100 $finish;
  end
endmodule
