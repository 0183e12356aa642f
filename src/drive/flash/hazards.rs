//! Which pages queued operations will change, so that a read never passes one that it needs.

use std::ops::Range;

use crate::drive::media::{Block, PhysicalPage};

/// One range for a block, not a record for each page. It may be too wide, which only costs a read its priority.
#[derive(Clone, Copy, Debug, Default)]
struct Changing {
    operations: u32,
    first: u16,
    end: u16,
    /// Each operation lies above the one before, so the range shrinks as they complete.
    rising: bool,
}

#[derive(Debug)]
pub(super) struct Hazards(Vec<Changing>);

impl Hazards {
    pub fn new(blocks: u32) -> Self {
        Self(vec![Changing::default(); blocks as usize])
    }

    #[inline]
    pub fn add(&mut self, block: Block, pages: Range<u32>) {
        let (entry, first, end) = (&mut self.0[block.index()], pages.start as u16, pages.end as u16);
        if entry.operations == 0 {
            *entry = Changing { operations: 1, first, end, rising: true };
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
