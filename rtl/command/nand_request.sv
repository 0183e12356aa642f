// Gathers one operation's planes and levels from its confirms, and judges whether the die can do it.
module nand_request
  import nand_pkg::*;
(
  input  logic           clk_i,
  input  logic           rst_n_i,
  input  geometry_t      geometry_i,
  input  features_t      features_i,
  input  logic           command_i,
  input  logic [7:0]     opcode_i,
  input  decoder_state_e state_i,
  input  logic           blocked_i,
  input  logic           suspended_i,
  input  logic [2:0]     address_cycles_i,
  input  logic [1:0]     plane_i,
  input  logic [23:0]    block_i,
  input  page_t          page_field_i,
  input  logic [7:0]     partial_block_i,
  input  logic           overrun_i,
  output job_e           job_o,           // what this command asks of the sequencer
  output logic           read_confirm_o,  // it ends a read, spoiled or not
  output logic           addressed_o,     // it joins an address to the request
  output logic           next_plane_o,    // it takes a cache read of one plane on to the next
  output logic           latch_clear_o,
  output order_t         order_o,
  output blocks_t        blocks_o
);

  typedef enum logic [1:0] {
    KindRead,
    KindProgram,
    KindCopyback,
    KindErase
  } kind_e;

  kind_e kind_q, kind;
  planes_t queued_q, level_planes_q, copy_planes_q;
  logic [1:0] stored_q;  // levels of a full-sequence program
  logic [2:0] prefix_q;  // 0 for none
  logic chained_q, spoiled_q, abandoned_q, readable_q, copyback_opened_q;

  // What the command is.

  logic reads, programs, erases, opens, continues_cache, dropped;
  assign continues_cache = opcode_i == OpReadCacheEnd ||
      (opcode_i == OpReadCache && (state_i != StateReadAddress || address_cycles_i == '0));
  assign reads = opcode_i inside {OpReadConfirm, OpReadCache, OpReadQueue, OpReadCopyback} && !continues_cache;
  assign programs = opcode_i inside {OpProgramConfirm, OpProgramQueue, OpProgramCache, OpProgramLevel};
  assign erases = opcode_i inside {OpEraseConfirm, OpEraseQueue};
  assign opens = opcode_i inside {OpProgram, OpErase} || (opcode_i == OpWriteColumn && state_i != StateProgramData);
  assign dropped = opcode_i inside {OpReset, OpSyncReset, OpLunReset} ||
      (blocked_i && (programs || erases || opens || opcode_i == OpWriteColumn));
  assign kind = reads ? KindRead : erases ? KindErase : copyback_opened_q ? KindCopyback : KindProgram;

  assign addressed_o = reads || programs || erases;
  assign read_confirm_o = continues_cache || (reads && opcode_i != OpReadQueue);
  assign latch_clear_o = command_i && opcode_i == OpProgram && !blocked_i && !chained_q;

  // The join of its address.

  logic fresh, chained, has_levels;  // a read starts afresh, unless it continues a chained read
  planes_t plane, planes;
  assign fresh = reads && !(chained_q && kind_q == KindRead);
  assign chained = chained_q && !fresh;
  assign has_levels = stored_q != '0 && !fresh;
  assign plane = planes_t'(1) << plane_i;
  assign planes = (fresh ? '0 : queued_q) | plane;

  // After a prefix the field counts word lines, of 1 to 4 pages: one adder multiplies by that.
  logic [14:0] field, first_page, any_page;  // may lie outside the block
  page_t page;
  assign field = 15'(page_field_i);
  assign first_page = geometry_i.bits[2] ? field << 2 : (geometry_i.bits[1] ? field << 1 : '0) + (geometry_i.bits[0] ? field : '0);
  assign any_page = prefix_q == '0 ? field : first_page + 15'(prefix_q) - 15'd1;
  assign page = page_t'(any_page);

  logic well_formed, in_range, fits_chain, fits_levels, join_spoiled;
  always_comb begin
    if (erases) begin
      well_formed = state_i == StateEraseAddress &&
          (address_cycles_i == 3'd3 || (address_cycles_i == 3'd4 && geometry_i.partial_depth != '0));
      in_range = partial_block_i != '0 && partial_block_i >> geometry_i.partial_depth <= 8'd1;
      fits_chain = partial_block_i == order_o.partial_block;
    end else begin
      well_formed = reads ? state_i == StateReadAddress && address_cycles_i == 3'd5 : state_i == StateProgramData;
      in_range = any_page < 15'(geometry_i.pages) && prefix_q <= geometry_i.bits;
      fits_chain = page == order_o.page;
    end
    fits_levels = level_planes_q[plane_i] && block_i[15:0] == blocks_o[plane_i] &&
        (chained || page == order_o.page + 12'd1);
    join_spoiled = (spoiled_q && !fresh) || !well_formed || !in_range || block_i >= 24'(geometry_i.blocks) ||
        (chained && (kind != kind_q || !fits_chain || queued_q[plane_i])) || (has_levels && !fits_levels);
  end

  // The page after the last read's, which order_o and blocks_o still hold. One plane goes on in the order of
  // rows, so into the next plane; several each take their next block.

  logic block_ends, die_ends, one_plane, stays_in_row;
  planes_t next_planes;
  blocks_t next_blocks;
  assign block_ends = 13'(order_o.page) + 13'd1 == geometry_i.pages;
  assign one_plane = (order_o.planes & (order_o.planes - 4'd1)) == '0;
  assign stays_in_row = one_plane && !order_o.planes[~(2'b11 << geometry_i.plane_bits)];
  assign next_planes = stays_in_row ? order_o.planes << 1 : one_plane ? 4'd1 : order_o.planes;
  assign next_plane_o = continues_cache && block_ends && one_plane;

  always_comb begin
    next_blocks = stays_in_row ? blocks_o << 16 : blocks_o;
    die_ends = 1'b0;
    for (int source = 0; source < MaxPlanes; source++) begin
      if (order_o.planes[source] && !stays_in_row) begin
        next_blocks[one_plane ? 0 : source] = blocks_o[source] + 16'd1;
        die_ends |= blocks_o[source] + 16'd1 == geometry_i.blocks;
      end
    end
  end

  // The verdict.

  logic last_level, same_planes, can_cache, level_fits, program_fits;
  assign last_level = 3'(stored_q) + 3'd1 == geometry_i.bits;
  assign same_planes = !has_levels || planes == level_planes_q;
  assign can_cache = readable_q && features_i.cache && !suspended_i;
  assign level_fits = !join_spoiled && features_i.fsp && kind == KindProgram && same_planes && !last_level &&
      prefix_q == 3'(stored_q) + 3'd1;
  assign program_fits = !join_spoiled && !abandoned_q && same_planes && (!has_levels || last_level) &&
      (kind == KindProgram || planes == copy_planes_q);

  always_comb begin
    job_o = JobNone;
    if (command_i && continues_cache) begin
      if (can_cache && !chained_q && stored_q == '0) begin
        job_o = opcode_i == OpReadCache && !(block_ends && die_ends) ? JobCacheRead : JobCacheEnd;
      end
    end else if (command_i && !dropped) begin
      case (opcode_i)
        OpReadConfirm: if (!join_spoiled) job_o = JobRead;
        OpReadCopyback: if (!join_spoiled && features_i.copyback) job_o = JobRead;
        OpReadCache: if (!join_spoiled && can_cache) job_o = JobCacheRead;
        OpProgramLevel: job_o = level_fits ? JobStore : JobRefuse;
        OpProgramConfirm: job_o = program_fits ? JobProgram : JobRefuse;
        OpProgramCache: job_o = program_fits && features_i.cache && kind == KindProgram ? JobCacheProgram : JobRefuse;
        OpEraseConfirm: job_o = join_spoiled ? JobRefuse : JobErase;
        default: ;
      endcase
    end
  end

  logic queues, ends, keeps_levels;
  assign queues = opcode_i inside {OpReadQueue, OpProgramQueue, OpEraseQueue};
  assign ends = dropped || continues_cache || (addressed_o && !queues && opcode_i != OpProgramLevel);
  assign keeps_levels = chained_q || (opcode_i == OpProgram && prefix_q > 3'd1 && stored_q != '0);

  always_ff @(posedge clk_i) begin
    if (!rst_n_i || (command_i && ends)) begin
      queued_q <= '0;
      stored_q <= '0;
      prefix_q <= '0;
      chained_q <= 1'b0;
      spoiled_q <= 1'b0;
      abandoned_q <= 1'b0;
      readable_q <= rst_n_i && (job_o == JobCacheRead || (job_o == JobRead && opcode_i == OpReadConfirm));
      copy_planes_q <= rst_n_i && job_o == JobRead && opcode_i == OpReadCopyback ? planes : '0;
    end else if (command_i && queues) begin
      queued_q <= planes;
      kind_q <= kind;
      chained_q <= 1'b1;
      spoiled_q <= join_spoiled;
      if (fresh) begin
        stored_q <= '0;
        abandoned_q <= 1'b0;
      end
    end else if (command_i && opcode_i == OpProgramLevel) begin
      // A spoiled level counts as one, so that the rest of its sequence fails too.
      stored_q <= level_fits ? stored_q + 2'd1 : 2'd1;
      spoiled_q <= !level_fits;
      level_planes_q <= planes;
      readable_q <= 1'b0;
      queued_q <= '0;
      prefix_q <= '0;
      chained_q <= 1'b0;
      abandoned_q <= 1'b0;
    end else if (command_i && opens) begin
      if (opcode_i == OpProgram) copy_planes_q <= '0;
      if (!keeps_levels) begin
        stored_q <= '0;
        spoiled_q <= 1'b0;
        abandoned_q <= opcode_i == OpProgram && prefix_q == 3'd1 && stored_q != '0;
      end
    end else if (command_i && opcode_i inside {[OpLevel1:OpLevel4]}) begin
      prefix_q <= opcode_i[2:0];
    end else if (overrun_i) begin
      spoiled_q <= 1'b1;
    end

    if (!rst_n_i) copyback_opened_q <= 1'b0;
    else if (command_i && opens && !dropped && opcode_i != OpErase) copyback_opened_q <= opcode_i == OpWriteColumn;
  end

  // No confirm is accepted while a job waits, so these keep still until the sequencer takes them.
  always_ff @(posedge clk_i) begin
    if (command_i && addressed_o) begin
      order_o <= '{planes: planes, page: page, partial_block: partial_block_i, later_level: has_levels};
      blocks_o[plane_i] <= block_i[15:0];
    end else if (job_o == JobCacheRead && block_ends) begin
      order_o.page <= '0;
      order_o.planes <= next_planes;
      blocks_o <= next_blocks;
    end else if (job_o == JobCacheRead) begin
      order_o.page <= order_o.page + 12'd1;
    end
  end

  logic unused_trim;
  assign unused_trim = ^{geometry_i, features_i};

endmodule
