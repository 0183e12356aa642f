//! The operations that are issued and not yet complete, and what waits for each.

use super::{DieId, GrainMask, PhysicalPage};
use crate::die::PartialBlock;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OpKind {
    /// Reads these grain positions; with none, the spare area.
    Read(GrainMask),
    Program,
    Subpage(GrainMask),
    /// A read and a program on one die, with nothing between them.
    Copy,
    Erase(PartialBlock),
    /// Completes as soon as all that it waits for has.
    Join,
}

/// Nanoseconds that an operation, and the chain that led to it, spent other than in a queue.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spent {
    pub gc: u64,
    pub bus: u64,
    pub array: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Op {
    pub kind: OpKind,
    /// The plane's number within the die.
    pub plane: u8,
    pub die: DieId,
    pub at: PhysicalPage,
    /// The source of a copy; otherwise the same as `at`.
    pub from: PhysicalPage,
    /// Operations that it still waits for.
    pub waits: u32,
    /// The slot of the request that waits for it, or `NONE`.
    pub request: u32,
    /// The slot of the background job that issued it, or `NONE`.
    pub job: u32,
    pub spent: Spent,
    /// 0 once it is complete.
    pub serial: u32,
    pub first_edge: u32,
}

/// Numbered values whose numbers are used again.
#[derive(Debug)]
pub(super) struct Slab<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    #[inline(always)]
    pub fn insert(&mut self, item: T) -> u32 {
        if let Some(slot) = self.free.pop() {
            self.items[slot as usize] = item;
            return slot;
        }
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    #[inline]
    pub fn release(&mut self, slot: u32) {
        self.free.push(slot);
    }

    #[inline]
    pub fn live(&self) -> usize {
        self.items.len() - self.free.len()
    }
}

impl<T> std::ops::Index<u32> for Slab<T> {
    type Output = T;
    #[inline]
    fn index(&self, slot: u32) -> &T {
        &self.items[slot as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        &mut self.items[slot as usize]
    }
}

/// The dependency graph. An operation waits only for earlier ones, so it has no cycle.
#[derive(Debug, Default)]
pub(super) struct Graph {
    pub ops: Slab<Op>,
    /// The waiting operation, and the next edge from the same source.
    edges: Slab<(u32, u32)>,
    serial: u32,
}

impl Graph {
    #[inline(always)]
    pub fn insert(&mut self, op: Op, after: &[OpId]) -> OpId {
        self.serial = self.serial.checked_add(1).unwrap_or(1);
        let slot = self.ops.insert(Op { serial: self.serial, ..op });
        for &earlier in after {
            if !self.is_done(earlier) {
                let source = &mut self.ops[earlier.slot];
                source.first_edge = self.edges.insert((slot, source.first_edge));
                self.ops[slot].waits += 1;
            }
        }
        OpId { slot, serial: self.serial }
    }

    #[inline]
    pub fn is_done(&self, id: OpId) -> bool {
        self.ops.items.get(id.slot as usize).is_none_or(|op| op.serial != id.serial)
    }

    /// Removes an edge, and gives the operation that waited and the next edge.
    pub fn take_edge(&mut self, edge: u32) -> (u32, u32) {
        self.edges.release(edge);
        self.edges[edge]
    }

    #[inline]
    pub fn remove(&mut self, slot: u32) {
        self.ops[slot].serial = 0;
        self.ops.release(slot);
    }
}
