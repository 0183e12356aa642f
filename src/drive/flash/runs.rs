//! A job's copies from one block to consecutive pages of another, queued as one operation.
//!
//! Such a run is cheap to issue and to keep. Its copies leave it one at a time as they start, and everything that
//! counts operations counts each of them, so it changes no figure.

use std::collections::VecDeque;

use super::graph::{Graph, NONE, Op};
use crate::drive::flash::Flash;
use crate::drive::media::{Block, Data, OpKind, PhysicalPage};

impl Op {
    /// The operations that it stands for.
    #[inline]
    pub fn count(&self) -> usize {
        if self.following == 0 { 1 } else { 1 + self.following.count_ones() as usize }
    }

    /// The page that one of its later copies brings to `at`.
    pub fn later_source(&self, at: PhysicalPage) -> Option<PhysicalPage> {
        let place = at.page.checked_sub(self.at.page + 1).filter(|_| at.block == self.at.block)?;
        let bit = (0..u64::BITS).filter(|bit| self.following >> bit & 1 == 1).nth(place as usize)?;
        Some(self.from.block.page(self.from.page + 1 + bit))
    }
}

impl Graph {
    /// Takes the first copy out of a run of several, and gives its pages.
    #[inline(always)]
    pub fn take_first(&mut self, run: u32) -> [PhysicalPage; 2] {
        let op = &mut self.ops[run];
        let (first, skipped) = ([op.from, op.at], op.following.trailing_zeros());
        op.following = op.following >> skipped >> 1;
        op.from.page += skipped + 1;
        op.at.page += 1;
        self.following -= 1;
        first
    }

    /// The same, into a slot of its own.
    #[inline(never)]
    pub fn split_first(&mut self, run: u32) -> u32 {
        let [from, at] = self.take_first(run);
        self.insert(Op { from, at, following: 0, ..self.ops[run] }, &[]).slot
    }

    /// Whether the slots of `queue` stand for more than `count` operations.
    #[inline]
    pub fn has_more_than(&self, queue: &VecDeque<u32>, count: usize) -> bool {
        queue.len() > count
            || self.following > 0 && queue.iter().map(|&slot| self.ops[slot].count()).sum::<usize>() > count
    }
}

impl Flash {
    /// Copies a page of `from` for each of `moves`, to `to` and the pages after it. Nothing can wait for these
    /// copies but by the order on their blocks.
    #[inline]
    pub fn copy_run<T>(
        &mut self,
        from: Block,
        mut to: PhysicalPage,
        mut moves: &[T],
        page_of: impl Fn(&T) -> u32,
        data_of: impl Fn(&T) -> Data,
    ) {
        if self.ignores_copies() {
            return;
        }
        // The data check and the reserve follow each page by itself.
        let is_followed = self.scheduler.tracker.is_some() || self.reserve.is_some();
        let may_join = self.scheduler.short_copies && !is_followed && self.job != NONE && from != to.block;
        while let [first, rest @ ..] = moves {
            let page = page_of(first);
            let slot = self.copy(from.page(page), to, data_of(first), &[]).slot;
            let (mut following, mut count) = (0, 0);
            if may_join && self.scheduler.graph.ops[slot].kind == OpKind::Copy {
                for next in rest {
                    let bit = page_of(next).wrapping_sub(page + 1);
                    if bit >= u64::BITS || following >> bit != 0 {
                        break;
                    }
                    (following, count) = (following | 1 << bit, count + 1);
                }
                self.lengthen(slot, following, count);
            }
            (moves, to.page) = (&rest[count as usize..], to.page + 1 + count);
        }
    }

    /// Makes a run of the copy that was just issued, with `count` more.
    fn lengthen(&mut self, slot: u32, following: u64, count: u32) {
        let scheduler = &mut self.scheduler;
        let op = &mut scheduler.graph.ops[slot];
        op.following = following;
        scheduler.hazards.add(op.at.block, op.at.page + 1..op.at.page + 1 + count, count);
        scheduler.accounts.jobs[op.job].waits += count;
        let die = &mut scheduler.dies[op.die.index()];
        die.backlog += count;
        die.queues.backlog += count;
        scheduler.graph.following += count as usize;
    }
}
