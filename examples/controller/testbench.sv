// The controller with two chips on its bus, through DPI-C.
`timescale 1ns / 1ps

module testbench #(
  parameter int TWB_NS = 200
);
  localparam int PageBytes = 2048;
  typedef enum logic [2:0] {Reset, ParameterPage, Erase, Program, Read} operation_e;

  logic clk = 0, rst_n = 0, start = 0, done, failed, read_valid;
  operation_e operation;
  logic [1:0] chip;
  logic [23:0] row;
  logic [15:0] length, index;
  logic [7:0] buffer[PageBytes], read_byte, dq_o;
  logic [1:0] ce_n;
  logic cle, ale, we_n, re_n, wp_n, dq_oe;
  wire [7:0] dq = dq_oe ? dq_o : 'z;
  wire dqs;
  tri1 rb_n;

  initial forever #5 clk = !clk;

  onfi_controller #(.TWB_NS(TWB_NS)) controller (
    .clk, .rst_n, .start, .operation, .chip, .row, .length, .done, .failed, .index, .read_byte, .read_valid,
    .write_byte(buffer[index[10:0]]),
    .nand_ce_n(ce_n), .nand_cle(cle), .nand_ale(ale), .nand_we_n(we_n), .nand_re_n(re_n), .nand_wp_n(wp_n),
    .nand_dq_o(dq_o), .nand_dq_oe(dq_oe), .nand_dq_i(dq), .nand_rb_n(rb_n)
  );

  wordline_nand #(.DIE("onfi-slc"), .FATAL(1), .LOG(1)) flash0 (.ce_n(ce_n[0]), .*);
  wordline_nand #(.DIE("onfi-slc"), .FATAL(1), .LOG(1)) flash1 (.ce_n(ce_n[1]), .*);

  task automatic run(operation_e what, int which, int at = 0, int bytes = 0);
    @(negedge clk);
    {operation, chip, row, length, start} = {what, 2'(1 << which), 24'(at), 16'(bytes), 1'b1};
    do begin
      @(negedge clk);
      if (read_valid) buffer[index[10:0]] = read_byte;
    end while (!done);
    start = 0;
  endtask

  function automatic logic [7:0] pattern(int which, int column);
    return 8'(column * 7 + column / 256 + which * 100);
  endfunction

  initial begin
    byte unsigned page[];
    int target, bad;
    target = flash0.row_of(0, 5, 0);
    bad = flash1.row_of(0, 6, 0);
    flash1.fault("bad 0/3");  // plane 0's block 3 is block 6
    page = new[4];
    flash0.write_page(target, page);  // zeros, which only an erase can undo
    #30 rst_n = 1;

    for (int which = 0; which < 2; which++) begin
      run(Reset, which);
      run(ParameterPage, which, 0, 256);
      if ({buffer[0], buffer[1], buffer[2], buffer[3]} != "ONFI" || {buffer[81], buffer[80]} != 16'(PageBytes)) begin
        $fatal(1, "chip %0d: that is not its parameter page", which);
      end
      run(Erase, which, target);
      if (failed) $fatal(1, "chip %0d: the erase failed", which);
      foreach (buffer[column]) buffer[column] = pattern(which, column);
      run(Program, which, target, PageBytes);
      if (failed) $fatal(1, "chip %0d: the program failed", which);
    end
    for (int which = 0; which < 2; which++) begin
      run(Read, which, target, PageBytes);
      foreach (buffer[column]) begin
        if (buffer[column] != pattern(which, column)) $fatal(1, "chip %0d: column %0d is wrong", which, column);
      end
    end
    flash1.read_page(target, page);
    if (page[9] != pattern(1, 9) || flash0.read_byte(target, 9) != pattern(0, 9)) $fatal(1, "the cells hold other data");
    run(Erase, 1, bad);
    if (!failed) $fatal(1, "a bad block was erased");
    $display("PASS");
    $finish;
  end

endmodule
