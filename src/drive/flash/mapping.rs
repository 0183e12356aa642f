//! What an FTL needs of the flash to keep its map there.

use super::graph::NONE;
use crate::drive::flash::{Flash, OpId};
use crate::drive::media::{Data, Grain, LogicalPage, OpKind, PhysicalPage};

impl Flash {
    /// Translation pages go by the logical pages from `first` on. Each has so many `entries`, of `entry_grains` each.
    pub fn keep_map(&mut self, first: LogicalPage, entry_grains: u32, entries: u32) {
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.follow_map(first, entry_grains, entries);
        }
    }

    /// Programs a new version of a translation page, once the old one is `read`.
    pub fn program_map(&mut self, at: PhysicalPage, data: Data, read: OpId) -> OpId {
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.revise_map(data);
        }
        self.program(at, data, &[read])
    }

    /// Says that the entry of this grain is taken from its translation page.
    pub fn load_entry(&mut self, grain: Grain) {
        let now = self.now();
        if let Some(tracker) = &mut self.scheduler.tracker {
            tracker.load_entry(grain, now);
        }
    }

    /// The host's reads that are issued from here on get their addresses only when `loaded` is complete.
    #[inline]
    pub fn await_entries(&mut self, loaded: Option<OpId>) {
        self.entries_loaded = loaded;
    }

    /// What a read that is issued now must wait for to know its address.
    #[inline]
    pub(super) fn awaited_entries(&self) -> Option<OpId> {
        self.entries_loaded.filter(|&loaded| self.job == NONE && !self.is_done(loaded))
    }

    /// Such a read keeps its place in the ordinary queue, and gets its priority once it has its address.
    #[inline(never)]
    pub(super) fn read_once_mapped(
        &mut self,
        kind: OpKind,
        at: PhysicalPage,
        data: Data,
        after: &[OpId],
    ) -> OpId {
        let host_passes = self.host_passes;
        self.host_passes &= !self.read_priority;
        let read = self.enqueue(kind, [at; 2], &data, after, false);
        self.host_passes = host_passes;
        self.scheduler.graph.ops[read.slot].hastens = self.read_priority;
        read
    }
}
