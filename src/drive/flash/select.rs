//! Chooses what a die does next, and joins operations into multi-plane and full-sequence batches.
//!
//! An operation may pass those queued before it, unless they share a block and one of the two changes it.

use std::collections::VecDeque;

use super::die::Batch;
use super::graph::Op;
use super::pool::Pool;
use super::times::DieTimes;
use crate::drive::media::{Block, OpKind};
use crate::profile::{MAX_BITS, MAX_PLANES};

/// How far into a queue the controller looks.
const WINDOW: usize = 32;

/// The blocks of the operations passed over, each with whether it is to be changed.
struct Passed {
    blocks: [(Block, bool); 2 * WINDOW],
    len: usize,
}

impl Passed {
    fn new() -> Self {
        Self { blocks: [(Block(0), false); 2 * WINDOW], len: 0 }
    }

    fn uses(op: &Op) -> [(Block, bool); 2] {
        [(op.from.block, false), (op.at.block, !matches!(op.kind, OpKind::Read(_)))]
    }

    fn add(&mut self, op: &Op) {
        for used in Self::uses(op) {
            if !self.blocks[..self.len].contains(&used) {
                self.blocks[self.len] = used;
                self.len += 1;
            }
        }
    }

    fn allow(&self, op: &Op) -> bool {
        let clashes = |&(block, changed): &(Block, bool)| {
            Self::uses(op).iter().any(|&(used, changes)| used == block && (changed || changes))
        };
        op.waits == 0 && !self.blocks[..self.len].iter().any(clashes)
    }
}

/// The places in a queue of one batch's operations, bit 0 for the head.
#[derive(Clone, Copy)]
pub(super) struct Pick(u32);

impl Pick {
    #[inline(always)]
    pub fn remove_from(mut self, queue: &mut VecDeque<u32>) {
        while self.0 > 1 {
            queue.remove(self.0.ilog2() as usize);
            self.0 ^= 1 << self.0.ilog2();
        }
        if self.0 == 1 {
            queue.pop_front();
        }
    }
}

/// Puts the next operations of `queue` that `may_start` into `batch`, if there are any.
#[inline(always)]
pub(super) fn find(
    queue: &VecDeque<u32>,
    ops: &Pool<Op>,
    times: &DieTimes,
    batch: &mut Batch,
    may_start: impl Fn(&Op) -> bool,
) -> Option<Pick> {
    let &head = queue.front()?;
    let op = &ops[head];
    let alone = queue.len() == 1 || op.kind == OpKind::Copy || times.stripe() == 1;
    if op.waits == 0 && alone && may_start(op) {
        batch.set_single(head);
        return Some(Pick(1));
    }
    search(queue, ops, times, batch, &may_start)
}

fn search(
    queue: &VecDeque<u32>,
    ops: &Pool<Op>,
    times: &DieTimes,
    batch: &mut Batch,
    may_start: &dyn Fn(&Op) -> bool,
) -> Option<Pick> {
    let mut passed = Passed::new();
    let mut group: Option<Group> = None;
    let mut seen = 0;
    for (position, &slot) in queue.iter().enumerate() {
        let op = &ops[slot];
        seen += op.count();
        match &mut group {
            None if passed.allow(op) && may_start(op) => group = Some(Group::new(op, position, times)),
            Some(group) if group.wants(op) && passed.allow(op) && may_start(op) => group.add(op, position),
            _ => passed.add(op),
        }
        if seen >= WINDOW || group.as_ref().is_some_and(Group::is_full) {
            break;
        }
    }
    group.map(|group| group.extract(queue, batch))
}

/// The candidates for one batch: for each plane, the queue positions of consecutive pages of one block.
struct Group<'a> {
    lead: &'a Op,
    planes: usize,
    levels: usize,
    found: [usize; MAX_PLANES],
    blocks: [Block; MAX_PLANES],
    positions: [[u8; MAX_BITS]; MAX_PLANES],
}

impl<'a> Group<'a> {
    fn new(lead: &'a Op, position: usize, times: &DieTimes) -> Self {
        let starts_word_line = lead.kind == OpKind::Program && lead.at.page.is_multiple_of(times.levels);
        let mut group = Self {
            lead,
            planes: match lead.kind {
                OpKind::Copy => 1,
                OpKind::Read(_) => times.read_planes,
                _ => times.planes,
            },
            levels: if starts_word_line { times.levels as usize } else { 1 },
            found: [0; MAX_PLANES],
            blocks: [Block(0); MAX_PLANES],
            positions: [[0; MAX_BITS]; MAX_PLANES],
        };
        group.add(lead, position);
        group
    }

    fn wants(&self, op: &Op) -> bool {
        let plane = usize::from(op.plane);
        let found = self.found[plane];
        let alike = op.kind == self.lead.kind
            || matches!((op.kind, self.lead.kind), (OpKind::Read(_), OpKind::Read(_)));
        let fits = if found == 0 {
            self.planes > 1
        } else {
            found < self.levels && op.at.block == self.blocks[plane]
        };
        alike && fits && op.at.page == self.lead.at.page + found as u32
    }

    fn add(&mut self, op: &Op, position: usize) {
        let plane = usize::from(op.plane);
        self.positions[plane][self.found[plane]] = position as u8;
        self.blocks[plane] = op.at.block;
        self.found[plane] += 1;
    }

    fn is_full(&self) -> bool {
        self.found.iter().sum::<usize>() == self.planes * self.levels
    }

    fn extract(self, queue: &VecDeque<u32>, batch: &mut Batch) -> Pick {
        let levels = if self.found[usize::from(self.lead.plane)] == self.levels { self.levels } else { 1 };
        let (mut count, mut taken) = (0, 0u32);
        batch.set_single(0);
        for level in 0..levels {
            for plane in (0..MAX_PLANES).filter(|&plane| self.found[plane] >= levels) {
                let position = self.positions[plane][level];
                batch.slots[count] = queue[position.into()];
                taken |= 1 << position;
                count += 1;
            }
        }
        (batch.planes, batch.levels) = ((count / levels) as u8, levels as u8);
        Pick(taken)
    }
}
