//! Chooses what a die does next, and joins operations into multi-plane and full-sequence batches.
//!
//! An operation may pass those queued before it, unless they share a block and one of the two changes it.

use std::collections::VecDeque;

use super::die::{Batch, DieTimes};
use super::graph::{Op, Slab};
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

/// Moves the next operations of `queue` into `batch`. Gives false if none can start.
#[inline(always)]
pub(super) fn take(queue: &mut VecDeque<u32>, ops: &Slab<Op>, times: &DieTimes, batch: &mut Batch) -> bool {
    let Some(&head) = queue.front() else { return false };
    let op = &ops[head];
    let alone = queue.len() == 1 || op.kind == OpKind::Copy || (times.planes == 1 && times.levels == 1);
    if op.waits == 0 && alone {
        queue.pop_front();
        batch.set_single(head);
        return true;
    }
    search(queue, ops, times, batch)
}

fn search(queue: &mut VecDeque<u32>, ops: &Slab<Op>, times: &DieTimes, batch: &mut Batch) -> bool {
    let mut passed = Passed::new();
    let mut group: Option<Group> = None;
    for (position, &slot) in queue.iter().take(WINDOW).enumerate() {
        let op = &ops[slot];
        match &mut group {
            None if passed.allow(op) => group = Some(Group::new(op, position, times)),
            Some(group) if group.wants(op) && passed.allow(op) => group.add(op, position),
            _ => passed.add(op),
        }
        if group.as_ref().is_some_and(Group::is_full) {
            break;
        }
    }
    group.map(|group| group.extract(queue, batch)).is_some()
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
            planes: if lead.kind == OpKind::Copy { 1 } else { times.planes },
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

    fn extract(self, queue: &mut VecDeque<u32>, batch: &mut Batch) {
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
        while taken != 0 {
            queue.remove(taken.ilog2() as usize);
            taken ^= 1 << taken.ilog2();
        }
    }
}
