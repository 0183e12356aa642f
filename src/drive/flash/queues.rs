//! A die's queues, and the turns that the host and background work take at it.

use std::collections::VecDeque;

use super::die::Batch;
use super::graph::Op;
use super::hazards::Hazards;
use super::pool::Pool;
use super::select::{self, Pick};
use super::times::DieTimes;

/// With a whole victim's programs queued, background work gets this many programs for each of the host's. The share
/// follows the backlog, so it settles where GC keeps up, and no write waits for a whole run.
const TURNS_AT_FULL_BACKLOG: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Queue {
    /// The host's operations that may pass the ordinary queue, as nothing there shared a block with them.
    Host,
    Ordinary,
    /// Reads that pass everything.
    Urgent,
}

/// Each is in order of issue.
#[derive(Debug, Default)]
pub(super) struct Queues {
    pub urgent: VecDeque<u32>,
    pub host: VecDeque<u32>,
    pub ordinary: VecDeque<u32>,
    /// Programs and copies of background jobs that are not complete.
    pub backlog: u32,
    /// The pages in a block of each plane.
    victim_pages: u32,
    /// Background programs that must come before the host's next, times `victim_pages`.
    owed: u64,
}

impl Queues {
    pub fn new(victim_pages: u32) -> Self {
        Self { victim_pages, ..Self::default() }
    }

    #[inline]
    pub fn of(&mut self, queue: Queue) -> &mut VecDeque<u32> {
        match queue {
            Queue::Urgent => &mut self.urgent,
            Queue::Host => &mut self.host,
            Queue::Ordinary => &mut self.ordinary,
        }
    }

    /// Finds what the die should do next and puts it in `batch`, but leaves it queued.
    #[inline(always)]
    pub fn find(
        &self,
        ops: &Pool<Op>,
        hazards: &Hazards,
        times: &DieTimes,
        batch: &mut Batch,
    ) -> Option<(Queue, Pick)> {
        if !self.urgent.is_empty() {
            return Some((Queue::Urgent, select::find(&self.urgent, ops, times, batch, |_| true)?));
        }
        if self.owed == 0
            && let Some(pick) = select::find(&self.host, ops, times, batch, |_| true)
        {
            return Some((Queue::Host, pick));
        }
        // What the host queue has on a block is older than all that the ordinary queue has on it.
        let is_next_on_blocks = |op: &Op| self.host.is_empty() || !hazards.is_in(Queue::Host, op);
        if let Some(pick) = select::find(&self.ordinary, ops, times, batch, is_next_on_blocks) {
            return Some((Queue::Ordinary, pick));
        }
        if self.owed == 0 {
            return None;
        }
        Some((Queue::Host, select::find(&self.host, ops, times, batch, |_| true)?))
    }

    /// Takes what [`Self::find`] found out of its queue.
    #[inline(always)]
    pub fn take(&mut self, (queue, pick): (Queue, Pick), batch: &Batch, ops: &Pool<Op>) {
        pick.remove_from(self.of(queue));
        if queue == Queue::Host && self.backlog > 0 && ops[batch.slots[0]].kind.programs() {
            let due = batch.len() as u64 * TURNS_AT_FULL_BACKLOG * u64::from(self.backlog);
            self.owed = self.owed.max(due);
        }
    }

    #[inline]
    pub fn complete_background_program(&mut self) {
        self.backlog -= 1;
        self.owed = if self.backlog == 0 { 0 } else { self.owed.saturating_sub(self.victim_pages.into()) };
    }
}
