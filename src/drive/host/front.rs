//! A command's way from the host's queue to the FTL: the firmware, and for a write the link.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::drive::config::DriveConfig;
use crate::drive::flash::Link;
use crate::drive::trace::{Request, RequestKind};

pub(super) struct Front {
    command: u64,
    read: u64,
    write: u64,
    processor_free_at: u64,
    from_host: Link,
    /// Trims and flushes stay behind the writes that came before them.
    last_change: u64,
    /// When each request reaches the FTL, its place in the order of arrival, and its number.
    under_way: BinaryHeap<Reverse<(u64, u64, u32)>>,
    taken: u64,
}

impl Front {
    pub fn new(profile: &DriveConfig) -> Self {
        let firmware = &profile.firmware;
        Self {
            command: firmware.command_ns.into(),
            read: firmware.read_ns.max(firmware.command_ns).into(),
            write: firmware.write_ns.max(firmware.command_ns).into(),
            processor_free_at: 0,
            from_host: Link::new(profile, firmware.write_unit_ns),
            last_change: 0,
            under_way: BinaryHeap::new(),
            taken: 0,
        }
    }

    /// Books the request's way, and gives the time at which it reaches the FTL.
    #[inline(always)]
    pub fn book(&mut self, request: &Request, now: u64) -> u64 {
        let start = self.processor_free_at.max(now);
        self.processor_free_at = start + self.command;
        if request.kind == RequestKind::Read {
            return start + self.read;
        }
        let (bytes, decoded) =
            (if request.kind == RequestKind::Write { request.bytes } else { 0 }, start + self.write);
        self.last_change = self.last_change.max(self.from_host.pass(bytes, decoded, decoded));
        self.last_change
    }

    /// Trades the processor and the link, which the channel groups of one drive share.
    pub fn swap_shared(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.processor_free_at, &mut other.processor_free_at);
        std::mem::swap(&mut self.from_host, &mut other.from_host);
    }

    pub fn hold(&mut self, number: u32, due: u64) {
        self.taken += 1;
        self.under_way.push(Reverse((due, self.taken, number)));
    }

    #[inline]
    pub fn next_due(&self) -> Option<u64> {
        self.under_way.peek().map(|first| first.0.0)
    }

    /// The number of a request that is due by `time`.
    #[inline]
    pub fn release(&mut self, time: u64) -> Option<u32> {
        self.next_due().filter(|&due| due <= time).and_then(|_| self.under_way.pop()).map(|first| first.0.2)
    }
}
