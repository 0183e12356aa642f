// Each selected plane's block, and the page and partial block, are those that the host sent for that job.
// each_decoder_output takes them on to the lines. A cache read that runs on with no address is left to the tests.
module address_reaches_the_array
  import nand_pkg::*;
(
  input logic           clk_i,
  input logic           rst_n_i,
  input geometry_t      geometry,
  input bus_event_e     bus_event_o,
  input logic [7:0]     bus_byte_o,
  input decoder_state_e decoder_state_o,
  input logic           command,
  input logic           addressed,
  input job_e           confirmed_job,
  input job_e           started_job,
  input phase_e         phase_o,
  input planes_t        plane_select_o,
  input blocks_t        block_o,
  input place_t         place,
  input logic [7:0]     partial_block,
  input logic [15:0]    column_o
);

  `include "after_reset.svh"

  // The bytes of the last address, in the order C C R R R PB. An erase and 78h start at the row.
  logic [5:0][7:0] sent_q;
  logic [5:0] has_sent_q;
  logic [2:0] count_q;
  logic [3:0] slot;
  assign slot = 4'(count_q) + (decoder_state_o inside {StateEraseAddress, StateStatusAddress} ? 4'd2 : 4'd0);

  always_ff @(posedge clk_i) begin
    if (!rst_n_i || command) count_q <= '0;
    else if (bus_event_o == BusAddress && count_q != '1) count_q <= count_q + 3'd1;

    if (command) {sent_q[5], has_sent_q[5]} <= {8'd1, 1'b1};
    else if (bus_event_o == BusAddress && slot < 4'd6) {sent_q[slot], has_sent_q[slot]} <= {bus_byte_o, 1'b1};
    if (!rst_n_i) has_sent_q <= '0;
  end

  // From the row's lowest bit: the page, the plane and the block. With a level's prefix the page field counts word lines.
  logic [23:0] row, field;
  logic [1:0] plane;
  logic [2:0] prefix;
  page_t page;
  assign row = sent_q[4:2];
  assign field = row & ((24'd1 << geometry.page_bits) - 24'd1);
  assign plane = 2'((row >> geometry.page_bits) & ((24'd1 << geometry.plane_bits) - 24'd1));
  assign prefix = u_request.prefix_q;
  assign page = 12'(prefix == '0 ? field : field * 24'(geometry.bits) + 24'(prefix) - 24'd1);

  typedef struct packed {
    blocks_t    blocks;
    planes_t    known_blocks;
    page_t      page;
    logic [7:0] partial_block;
    logic       known;
  } address_t;

  address_t ordered_q, read_q, write_q;
  logic [15:0] column_q;
  logic read_confirmed_q;

  always_ff @(posedge clk_i) begin
    if (command && addressed) begin
      ordered_q.blocks[plane] <= 16'(row >> 5'(geometry.page_bits) + 5'(geometry.plane_bits));
      ordered_q.known_blocks[plane] <= has_sent_q[4:2] == '1;
      {ordered_q.page, ordered_q.partial_block, ordered_q.known} <= {page, sent_q[5], has_sent_q[5:2] == '1};
      // A row that was never sent may have gone to any plane.
      if (has_sent_q[4:2] != '1) ordered_q.known_blocks <= '0;
    end else if (confirmed_job == JobCacheRead) begin
      {ordered_q.known_blocks, ordered_q.known} <= '0;
    end
    if (started_job inside {JobRead, JobCacheRead}) read_q <= ordered_q;
    if (started_job inside {JobStore, JobProgram, JobCacheProgram, JobErase}) write_q <= ordered_q;
    if (!rst_n_i || decoder_state_o == StatePowerOn) {ordered_q, read_q, write_q} <= '0;

    column_q <= sent_q[1:0];
    read_confirmed_q <= rst_n_i && confirmed_job == JobRead && has_sent_q[1:0] == '1;
  end

  // Page numbers run level first, then string, then layer.
  function automatic logic is_at(page_t number, place_t at);
    return 13'(number) >= 13'(geometry.strings) * 13'(geometry.bits) << 7 ||
        (number == (12'(at.layer) * 12'(geometry.strings) + 12'(at.select_gate)) * 12'(geometry.bits) + 12'(at.level) &&
         4'(at.select_gate) < geometry.strings && 3'(at.level) < geometry.bits);
  endfunction

  address_t due;
  assign due = phase_o inside {[PhaseReadSetup:PhaseReadRecover]} ? read_q : write_q;

  always_comb begin
    // The profile's limits, once the first reset has locked the trim.
    if (started_q && decoder_state_o != StatePowerOn) begin
      assume (geometry.bits inside {[1:4]} && geometry.strings inside {[1:8]} && geometry.page_bits <= 4'd12 &&
              geometry.plane_bits <= 2'd2);
    end

    if (started_q) begin
      for (int index = 0; index < MaxPlanes; index++) begin
        if (plane_select_o[index] && due.known_blocks[index]) assert (block_o[index] == due.blocks[index]);
      end
      if (plane_select_o != '0 && due.known) assert (is_at(due.page, place));
      if (write_q.known) assert (partial_block == write_q.partial_block);
      if (read_confirmed_q) assert (column_o == column_q);

      // Invariants that make it inductive. They follow the address through each register that holds it.
      assert (count_q == nand_die.address_cycles && prefix <= 3'd4);
      if (decoder_state_o == StatePowerOn) assert ({ordered_q, read_q, write_q} == '0);
      for (int index = 0; index < 6; index++) begin
        if (has_sent_q[index]) begin
          assert (sent_q[index] == 8'({nand_die.row_partial_block, u_address_decoder.row_q, u_address_decoder.column_q} >> 8 * index));
        end
      end
      for (int index = 0; index < MaxPlanes; index++) begin
        if (ordered_q.known_blocks[index]) assert (nand_die.order_blocks[index] == ordered_q.blocks[index]);
        if (read_q.known_blocks[index]) assert (u_operands.read_blocks_q[index] == read_q.blocks[index]);
        if (write_q.known_blocks[index]) assert (u_operands.write_blocks_q[index] == write_q.blocks[index]);
      end
      if (ordered_q.known) assert ({nand_die.order.page, nand_die.order.partial_block} == {ordered_q.page, ordered_q.partial_block});
      if (read_q.known) assert (is_at(read_q.page, u_operands.read_place_q));
      if (write_q.known) assert (is_at(write_q.page, u_operands.write_place_q));
    end
  end

  logic covered;
  assign covered = started_q && plane_select_o[0] && due.known && due.known_blocks[0] && due.page != '0;
  always_comb cover (covered);

endmodule

// Free: phase_length slice_pass register_byte slice_byte
bind nand_die address_reaches_the_array u_address_reaches_the_array (.*);
