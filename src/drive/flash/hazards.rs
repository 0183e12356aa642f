//! What is queued for each block, so that no operation passes one that it needs.

use std::ops::Range;

use super::graph::Op;
use super::queues::Queue;
use crate::drive::media::{Block, PhysicalPage};

/// One range for a block, not a record for each page. It may be too wide, which only costs a read a search.
#[derive(Clone, Copy, Debug, Default)]
struct Changing {
    operations: u32,
    first: u16,
    end: u16,
    /// Each operation lies above the one before, so the range shrinks as they complete.
    rising: bool,
    /// Uses of the block by the host queue, and by the ordinary one.
    uses: [i32; 2],
}

#[derive(Debug)]
pub(super) struct Hazards(Vec<Changing>);

impl Hazards {
    pub fn new(blocks: u32) -> Self {
        Self(vec![Changing::default(); blocks as usize])
    }

    /// Adds `by` to the uses of each of an operation's blocks.
    #[inline(always)]
    fn count_uses(&mut self, op: &Op, by: i32) {
        if op.queue == Queue::Urgent {
            return;
        }
        self.0[op.at.block.index()].uses[op.queue as usize] += by;
        if op.from.block != op.at.block {
            self.0[op.from.block.index()].uses[op.queue as usize] += by;
        }
    }

    #[inline(always)]
    pub fn enqueue(&mut self, op: &Op) {
        self.count_uses(op, 1);
    }

    #[inline(always)]
    pub fn dequeue(&mut self, op: &Op) {
        self.count_uses(op, -1);
    }

    /// Whether an operation of that queue shares a block with `op`.
    #[inline(always)]
    pub fn is_in(&self, queue: Queue, op: &Op) -> bool {
        self.0[op.at.block.index()].uses[queue as usize] > 0
            || self.0[op.from.block.index()].uses[queue as usize] > 0
    }

    #[inline]
    pub fn is_changing(&self, block: Block) -> bool {
        self.0[block.index()].operations > 0
    }

    /// These pages are to be changed, by so many operations.
    #[inline(always)]
    pub fn add(&mut self, block: Block, pages: Range<u32>, operations: u32) {
        let (entry, first, end) = (&mut self.0[block.index()], pages.start as u16, pages.end as u16);
        if entry.operations == 0 {
            *entry = Changing { operations, first, end, rising: true, ..*entry };
        } else {
            entry.operations += operations;
            entry.rising &= first >= entry.end;
            (entry.first, entry.end) = (entry.first.min(first), entry.end.max(end));
        }
    }

    /// The block's oldest change is complete.
    #[inline(always)]
    pub fn remove(&mut self, at: PhysicalPage) {
        let entry = &mut self.0[at.block.index()];
        entry.operations -= 1;
        if entry.rising {
            entry.first = at.page as u16 + 1;
        }
    }

    #[inline]
    pub fn covers(&self, at: PhysicalPage) -> bool {
        let entry = &self.0[at.block.index()];
        entry.operations > 0 && (entry.first..entry.end).contains(&(at.page as u16))
    }
}
