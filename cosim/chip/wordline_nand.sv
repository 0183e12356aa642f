// An ONFI NAND chip with ordinary pins. It needs libwordline.so, and no clock. docs/chip.md describes it.
module wordline_nand #(
  parameter string DIE      = "onfi-slc",  // a preset, or a profile file
  parameter string SETTINGS = "",          // overrides between spaces, such as "die.blocks=64"
  parameter int    LUNS     = 1,           // 1, 2 or 4
  parameter string IMAGE    = "",          // a file to load at the start
  parameter bit    FATAL    = 1'b0,        // the first violation ends the simulation; so does +wordline_fatal
  parameter bit    LOG      = 1'b0         // print each transaction; so does +wordline_log
) (
  input  wire       ce_n,
  input  wire       cle,
  input  wire       ale,
  input  wire       we_n,
  input  wire       re_n,
  input  wire       wp_n,
  inout  wire [7:0] dq,
  inout  wire       dqs,
  output wire       rb_n   // open drain: pull it up
);
  timeunit 1ps;
  timeprecision 1ps;
  // This is a behavioural model, and its time unit must not become its parent's.
  /* verilator no_inline_module */
  /* verilator lint_off BLKSEQ */
  /* verilator lint_off SYNCASYNCNET */
  /* verilator lint_off ZERODLY */

  // A page crosses DPI-C in pieces, since an open array would tie the library to one simulator.
  localparam int PieceBytes = 128;

  import "DPI-C" function chandle wordline_open(string die, string settings, int luns);
  import "DPI-C" function void wordline_close(chandle chip);
  import "DPI-C" function string wordline_error();
  import "DPI-C" function int unsigned wordline_drive(chandle chip, longint unsigned time_ps, int unsigned levels,
                                                      int unsigned unknown, output longint unsigned wake_ps);
  import "DPI-C" function string wordline_next_violation(chandle chip);
  import "DPI-C" function string wordline_next_transaction(chandle chip);
  import "DPI-C" function void wordline_finish(chandle chip);
  import "DPI-C" function void wordline_power_cycle(chandle chip, longint unsigned time_ps);
  import "DPI-C" function int wordline_columns(chandle chip);
  import "DPI-C" function int wordline_row(chandle chip, int lun, int block, int page);
  import "DPI-C" function int wordline_read(chandle chip, int row, int column, output byte unsigned bytes[PieceBytes],
                                            input int count);
  import "DPI-C" function int wordline_write(chandle chip, int row, int column, byte unsigned bytes[PieceBytes], int count);
  import "DPI-C" function int wordline_load_image(chandle chip, string path);
  import "DPI-C" function int wordline_save_image(chandle chip, string path);
  import "DPI-C" function int wordline_fault(chandle chip, int lun, string fault);

  // For the testbench to read.
  int unsigned violations;
  longint unsigned calls;  // into the library, for a change of a pin or of time

  string name = $sformatf("%m");
  chandle chip;
  bit is_fatal, logs;
  byte unsigned piece[PieceBytes];

  // The back door. A row is what the host sends, and a failed call ends the simulation with its cause.

  function automatic int row_of(int lun, int block, int page);
    return checked(wordline_row(opened(), lun, block, page));
  endfunction

  function automatic byte unsigned read_byte(int row, int column);
    void'(checked(wordline_read(opened(), row, column, piece, 1)));
    return piece[0];
  endfunction

  function automatic void write_byte(int row, int column, byte unsigned value);
    piece[0] = value;
    void'(checked(wordline_write(opened(), row, column, piece, 1)));
  endfunction

  function automatic void read_page(int row, output byte unsigned data[]);
    data = new[wordline_columns(opened())];
    for (int first = 0; first < data.size(); first += PieceBytes) begin
      int count = data.size() - first < PieceBytes ? data.size() - first : PieceBytes;
      void'(checked(wordline_read(chip, row, first, piece, count)));
      for (int index = 0; index < count; index++) data[first+index] = piece[index];
    end
  endfunction

  // Replaces the page, with FFh after the data.
  function automatic void write_page(int row, byte unsigned data[]);
    int columns = wordline_columns(opened());
    if (data.size() > columns) $fatal(1, "%s: %0d bytes do not fit a page of %0d", name, data.size(), columns);
    for (int first = 0; first < columns; first += PieceBytes) begin
      int count = columns - first < PieceBytes ? columns - first : PieceBytes;
      for (int index = 0; index < count; index++) piece[index] = first + index < data.size() ? data[first+index] : 8'hFF;
      void'(checked(wordline_write(chip, row, first, piece, count)));
    end
  endfunction

  function automatic void load_image(string path);
    void'(checked(wordline_load_image(opened(), path)));
  endfunction

  function automatic void save_image(string path);
    void'(checked(wordline_save_image(opened(), path)));
  endfunction

  // As in a script, such as "bad 0/3".
  function automatic void fault(string text, int lun = 0);
    void'(checked(wordline_fault(opened(), lun, text)));
  endfunction

  event wake;

  function automatic void power_cycle();
    wordline_power_cycle(opened(), $time);
    ->wake;
  endfunction

  function automatic int checked(int result);
    if (result < 0) $fatal(1, "%s: %s", name, wordline_error());
    return result;
  endfunction

  // A testbench's initial block may come before this module's.
  function automatic chandle opened();
    if (chip == null) begin
      chip = wordline_open(DIE, SETTINGS, LUNS);
      if (chip == null) $fatal(1, "%s: %s", name, wordline_error());
      if (IMAGE != "") void'(checked(wordline_load_image(chip, IMAGE)));
      is_fatal = FATAL || $test$plusargs("wordline_fatal") != 0;
      logs = LOG || $test$plusargs("wordline_log") != 0;
    end
    return chip;
  endfunction

  function automatic void print_transactions();
    for (string line = wordline_next_transaction(chip); line != ""; line = wordline_next_transaction(chip)) begin
      $display("%s: %s", name, line);
    end
  endfunction

  function automatic void print_violations();
    for (string line = wordline_next_violation(chip); line != ""; line = wordline_next_violation(chip)) begin
      violations++;
      if (is_fatal) $fatal(1, "%s: %s", name, line);
      else $display("%s: %s", name, line);
    end
  endfunction

  // The pins. wordline.h names the bits.

  struct packed {
    bit       busy, drives_dqs, drives_dq, dqs;
    bit [7:0] dq;
  } answer, shown;
  bit has_transaction, has_violation;

  assign dq   = shown.drives_dq ? shown.dq : 'z;
  assign dqs  = shown.drives_dqs ? shown.dqs : 1'bz;
  assign rb_n = shown.busy ? 1'b0 : 1'bz;

  // The chip's own bytes would only wake it again.
  wire [14:0] pins = {wp_n, re_n, we_n, ale, cle, ce_n, shown.drives_dqs ? 1'b0 : dqs, shown.drives_dq ? 8'b0 : dq};
  bit [14:0] high, low;
  bit [13:0] word;
  longint unsigned wake_ps, alarm_ps, delay_ps;

  always @(pins or wake) begin
    if (chip == null) chip = opened();
    high = pins;
    low = ~pins;
    calls++;
    word = 14'(wordline_drive(chip, $time, 32'(high), {17'b0, ~(high | low)}, wake_ps));
    {has_transaction, has_violation, answer} = word;
    shown <= answer;
    if (logs && has_transaction) print_transactions();
    if (has_violation) print_violations();
    // The delay is never 0. An alarm that is no longer needed still rings, and does no harm.
    if (wake_ps != alarm_ps && wake_ps != '1) begin
      alarm_ps = wake_ps;
      delay_ps = wake_ps - $time;
      fork
        #(delay_ps) ->wake;
      join_none
    end
  end

  // Pins that have their levels from the start never change to them.
  initial #1 ->wake;

  final begin
    if (chip != null) begin
      wordline_finish(chip);
      if (logs) print_transactions();
      print_violations();
      if (violations != 0) $display("%s: %0d violations in all", name, violations);
      wordline_close(chip);
      chip = null;
    end
  end

endmodule
