// The module under a testbench of another timescale: its real delays, its LUNs, its back door and a violation.
`timescale 1us / 1fs

module module_test;
  logic ce_n = 1, cle = 0, ale = 0, we_n = 1, re_n = 1, wp_n = 1, drives = 0;
  logic [7:0] dq_o;
  wire [7:0] dq = drives ? dq_o : 'z;
  wire dqs;
  tri1 rb_n;

  wordline_nand #(.DIE("onfi-tlc"), .SETTINGS("die.blocks=8"), .LUNS(4)) flash (.*);

  task automatic latch(logic command, logic [7:0] value, realtime low = 0.05);
    {cle, ale, dq_o, drives} = {command, !command, value, 1'b1};
    #0.05 we_n = 0;
    #(low) we_n = 1;
    #0.05 {cle, ale, drives} = '0;
  endtask

  // The last latch was 50 ns ago, and tWB is 200 ns.
  task automatic await_ready();
    #0.149 if (!rb_n) $fatal(1, "R/B# fell early");
    #0.001 if (rb_n) $fatal(1, "R/B# did not fall");
    wait (rb_n);
    #0.04;
  endtask

  initial begin
    byte unsigned page[];
    int row;
    row = flash.row_of(3, 30, 511);
    page = new[300];
    foreach (page[column]) page[column] = 8'(column / 2 + 1);
    flash.write_page(row, page);
    flash.save_image("module_test.img");
    flash.write_byte(row, 0, 8'h77);
    if (flash.read_byte(row, 0) != 8'h77 || flash.read_byte(row, 299) != 150) $fatal(1, "a byte was not written alone");
    flash.load_image("module_test.img");

    #0.1 ce_n = 0;
    latch(1, 8'hFF);
    await_ready();
    latch(1, 8'h00);
    for (int cycle = 0; cycle < 5; cycle++) latch(0, cycle < 2 ? 8'h00 : 8'(row >> 8 * (cycle - 2)));
    latch(1, 8'h30);
    await_ready();
    re_n = 0;
    #0.039 if (dq == 1) $fatal(1, "the byte came before tREA");
    #0.001 if (dq != 1) $fatal(1, "the byte is %h at tREA", dq);
    #0.01 re_n = 1;

    #0.2 if (flash.violations != 0) $fatal(1, "a legal host was blamed");
    latch(1, 8'h70, 0.049);
    flash.power_cycle();
    #0.2 latch(1, 8'h70);
    if (flash.violations != 2) $fatal(1, "tWP and reset_first make 2 violations, not %0d", flash.violations);
    $display("PASS");
    $finish;
  end

endmodule
