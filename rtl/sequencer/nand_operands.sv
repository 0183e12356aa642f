// The addresses that the sequencer works on. A read has its own, as it may run inside a suspended write.
module nand_operands
  import nand_pkg::*;
(
  input  logic       clk_i,
  input  logic [3:0] strings_i,
  input  logic [2:0] bits_i,
  input  job_e       started_job_i,
  input  order_t     order_i,
  input  blocks_t    blocks_i,
  input  phase_e     phase_i,
  input  planes_t    active_planes_i,  // of the write
  output planes_t    planes_o,         // these three are the current phase's
  output blocks_t    blocks_o,
  output place_t     place_o,
  output logic [7:0] partial_block_o,
  output logic       later_level_o
);

  planes_t read_planes_q;
  blocks_t read_blocks_q, write_blocks_q;
  place_t read_place_q, write_place_q;

  // Page numbers run level first, then string, then layer, and neither count need be a power of two. Both are small,
  // so a long division with a remainder of two or three bits takes the place of a divider.
  function automatic place_t place_of(page_t page);
    logic [9:0] word_line;
    logic [6:0] layer;
    logic [2:0] level;
    logic [3:0] select_gate;
    level = 3'(page[11:10]);
    for (int place = 9; place >= 0; place--) begin
      level = {level[1:0], page[place]};
      word_line[place] = level >= bits_i;
      if (word_line[place]) level -= bits_i;
    end
    select_gate = 4'(word_line[9:7]);
    for (int place = 6; place >= 0; place--) begin
      select_gate = {select_gate[2:0], word_line[place]};
      layer[place] = select_gate >= strings_i;
      if (layer[place]) select_gate -= strings_i;
    end
    return '{layer: layer, select_gate: select_gate[2:0], level: level[1:0]};
  endfunction

  place_t ordered_place;
  always_comb begin
    ordered_place = '0;
    if (started_job_i != JobNone) ordered_place = place_of(order_i.page);
  end

  always_ff @(posedge clk_i) begin
    if (started_job_i inside {JobRead, JobCacheRead}) begin
      read_place_q <= ordered_place;
      read_planes_q <= order_i.planes;
      read_blocks_q <= blocks_i;
    end else if (started_job_i inside {JobStore, JobProgram, JobCacheProgram, JobErase}) begin
      write_place_q <= ordered_place;
      write_blocks_q <= blocks_i;
      partial_block_o <= order_i.partial_block;
      later_level_o <= order_i.later_level;
    end
  end

  logic reading;
  assign reading = phase_i inside {[PhaseDecode:PhaseFetch]};
  assign planes_o = reading ? read_planes_q : active_planes_i;
  assign blocks_o = reading ? read_blocks_q : write_blocks_q;
  assign place_o = reading ? read_place_q : write_place_q;

endmodule
