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
    uses: [u32; 2],
}

#[derive(Debug)]
pub(super) struct Hazards(Vec<Changing>);

impl Hazards {
    pub fn new(blocks: u32) -> Self {
        Self(vec![Changing::default(); blocks as usize])
    }

    #[inline]
    pub fn enqueue(&mut self, op: &Op) {
        if op.queue != Queue::Urgent {
            [op.from, op.at]
                .iter()
                .for_each(|at| self.0[at.block.index()].uses[usize::from(op.queue == Queue::Ordinary)] += 1);
        }
    }

    #[inline]
    pub fn dequeue(&mut self, op: &Op) {
        if op.queue != Queue::Urgent {
            [op.from, op.at]
                .iter()
                .for_each(|at| self.0[at.block.index()].uses[usize::from(op.queue == Queue::Ordinary)] -= 1);
        }
    }

    /// Whether an operation of that queue shares a block with `op`.
    #[inline]
    pub fn is_in(&self, queue: Queue, op: &Op) -> bool {
        [op.from, op.at]
            .iter()
            .any(|at| self.0[at.block.index()].uses[usize::from(queue == Queue::Ordinary)] > 0)
    }

    #[inline]
    pub fn is_changing(&self, block: Block) -> bool {
        self.0[block.index()].operations > 0
    }

    /// These pages are to be changed.
    #[inline]
    pub fn add(&mut self, block: Block, pages: Range<u32>) {
        let (entry, first, end) = (&mut self.0[block.index()], pages.start as u16, pages.end as u16);
        if entry.operations == 0 {
            *entry = Changing { operations: 1, first, end, rising: true, ..*entry };
        } else {
            entry.operations += 1;
            entry.rising &= first >= entry.end;
            (entry.first, entry.end) = (entry.first.min(first), entry.end.max(end));
        }
    }

    /// The block's oldest change is complete.
    #[inline]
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
