//! The operations that are issued and not yet complete, and what waits for each.

use super::pool::Pool;
use super::queues::Queue;
use crate::drive::media::{DieId, OpKind, PhysicalPage};
use crate::drive::stats::Spent;

/// A slot number that names nothing.
pub(super) const NONE: u32 = u32::MAX;

/// An issued operation. It may be kept for ever: once the operation is complete, waiting for it costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OpId {
    pub(super) slot: u32,
    serial: u32,
}

impl OpId {
    /// An operation that is complete already.
    pub const DONE: Self = Self { slot: NONE, serial: 0 };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Op {
    pub kind: OpKind,
    /// The plane's number within the die.
    pub plane: u8,
    /// `from` is in that plane too.
    pub within_plane: bool,
    pub queue: Queue,
    /// A read that gets priority once it waits for nothing.
    pub hastens: bool,
    pub die: DieId,
    pub at: PhysicalPage,
    /// The source of a copy, or of a program into a replacement block; otherwise the same as `at`.
    pub from: PhysicalPage,
    /// The later copies of a [run](super::runs): bit `n` for the page `n + 1` after `from`.
    pub following: u64,
    /// Operations that it still waits for.
    pub waits: u32,
    /// The slot of the request that waits for it, or `NONE`.
    pub request: u32,
    /// The slot of the background job that issued it, or `NONE`.
    pub job: u32,
    pub spent: Spent,
    /// Tells it from the other operations that have had its slot.
    pub serial: u32,
    pub first_edge: u32,
}

/// The dependency graph. An operation waits only for earlier ones, or a promise for its programs, so it has no cycle.
#[derive(Debug, Default)]
pub(super) struct Graph {
    pub ops: Pool<Op>,
    /// The waiting operation, and the next edge from the same source.
    edges: Pool<(u32, u32)>,
    serial: u32,
    /// The later copies of all runs.
    pub following: usize,
}

impl Graph {
    /// Operations that are not complete.
    #[inline(always)]
    pub fn live(&self) -> usize {
        self.ops.live() + self.following
    }

    #[inline(always)]
    pub fn insert(&mut self, op: Op, after: &[OpId]) -> OpId {
        self.serial = self.serial.checked_add(1).unwrap_or(1);
        let slot = self.ops.insert(Op { serial: self.serial, ..op });
        self.wait_for(slot, after);
        OpId { slot, serial: self.serial }
    }

    #[inline(always)]
    pub fn wait_for(&mut self, slot: u32, after: &[OpId]) {
        for &earlier in after {
            if !self.is_done(earlier) {
                let source = &mut self.ops[earlier.slot];
                source.first_edge = self.edges.insert((slot, source.first_edge));
                self.ops[slot].waits += 1;
            }
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: u32) {
        self.ops.remove(slot).serial = OpId::DONE.serial;
    }

    /// The operation is complete, and its slot goes to one that nothing can name.
    #[inline(always)]
    pub fn reuse(&mut self, slot: u32) -> &mut Op {
        let op = &mut self.ops[slot];
        op.serial = OpId::DONE.serial;
        op
    }

    #[inline(always)]
    pub fn is_done(&self, id: OpId) -> bool {
        self.ops.last_in(id.slot).is_none_or(|op| op.serial != id.serial)
    }

    /// Removes an edge, and gives the operation that waited and the next edge.
    pub fn take_edge(&mut self, edge: u32) -> (u32, u32) {
        *self.edges.remove(edge)
    }
}
