//! The state of a channel and of a die.

use super::energy::Draw;
use super::queues::Queues;
use crate::drive::media::{DieId, DieKind, DieSite};
use crate::drive::stats::Spent;
use crate::profile::{MAX_BITS, MAX_PLANES};

/// A bus that moves data for its dies in the order in which they ask.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Channel {
    pub free_at: u64,
    commands_free_at: u64,
    pub busy: u64,
    pub bytes_read: u64,
    pub bytes_written: u64,
}

impl Channel {
    /// Books the bus for `time`, and gives the end of the booking.
    #[inline]
    pub fn book(&mut self, now: u64, time: u64) -> u64 {
        self.free_at = self.free_at.max(now) + time;
        self.busy += time;
        self.free_at
    }

    /// The same for a command, which cuts in between the bytes of the transfers that are booked. Were it to wait for
    /// them, the dies of a channel would sense at the same time and leave the bus idle.
    #[inline]
    pub fn cut_in(&mut self, now: u64, time: u64) -> u64 {
        self.book(now, time);
        self.commands_free_at = self.next_command(now) + time;
        self.commands_free_at
    }

    /// When a command could start.
    #[inline]
    pub fn next_command(&self, now: u64) -> u64 {
        self.commands_free_at.max(now)
    }

    #[inline]
    pub fn is_free(&self, now: u64) -> bool {
        self.free_at <= now
    }
}

/// Operations that a die does as one: a page or block of each plane, for each level of a full-sequence program.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Batch {
    /// Level by level, and within a level plane by plane.
    pub slots: [u32; MAX_PLANES * MAX_BITS],
    pub planes: u8,
    pub levels: u8,
    /// It follows a cache command, and overlaps the batch before it.
    pub chained: bool,
    /// When its first command went on the bus.
    pub start: u64,
    /// When its command and data were in the die.
    pub loaded: u64,
    /// Time charged so far on the bus and in the array.
    pub bus: u64,
    pub array: u64,
}

impl Batch {
    #[inline(always)]
    pub fn set_single(&mut self, slot: u32) {
        self.slots[0] = slot;
        (self.planes, self.levels, self.chained, self.bus, self.array) = (1, 1, false, 0, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        usize::from(self.planes * self.levels)
    }

    #[inline]
    pub fn slots(&self) -> &[u32] {
        &self.slots[..self.len()]
    }
}

/// What a die is doing until its next event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Idle,
    Sensing,
    /// The read of a copy.
    SensingCopy,
    /// Sending read data.
    Sending,
    /// Waiting for the verdict on a read that will not decode.
    Decoding,
    /// Setting the read level for a retry.
    Shifting,
    /// Setting it back.
    Restoring,
    /// Freeing the cache latches after `15h`. The array works on until this time.
    Caching(u64),
    /// Programming or erasing, and open to a suspend.
    Changing,
    /// The same, in a cache program or a copyback, which are not suspended.
    Committed,
    Suspending,
    /// Reading the status of a program or an erase that is over.
    Polling,
}

/// A program or erase that waits for reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suspended {
    pub batch: Batch,
    pub left: u64,
}

#[derive(Debug, Default)]
pub(super) struct Die {
    pub kind: usize,
    pub channel: usize,
    pub stage: Stage,
    pub woken: bool,
    pub backlog: u32,
    pub queues: Queues,
    pub batch: Batch,
    /// The batch that a cache command has begun already.
    pub next: Option<Batch>,
    pub suspended: Option<Suspended>,
    /// Reads that may yet interrupt the current program or erase.
    pub interruptions: u32,
    /// When it had the last command of that program or erase.
    pub commanded_at: u64,
    /// A `B0h` before this takes effect only then: the die is moving a page between latches, or resuming.
    pub suspendable_at: u64,
    /// Since when it has done what it does now, and whether that is a background job.
    pub since: u64,
    pub in_job: bool,
    pub busy: u64,
    job_time: u64,
    pub draw: Draw,
}

impl Die {
    pub fn new(site: &DieSite, kind: &DieKind) -> Self {
        let queues = Queues::new(kind.profile.planes * kind.profile.pages_per_block());
        Self { kind: site.kind, channel: site.channel as usize, queues, ..Self::default() }
    }

    /// It has something new that it may start, or suspend for.
    #[inline(always)]
    pub fn wake(&mut self, id: DieId, woken: &mut Vec<DieId>) {
        if !self.woken && matches!(self.stage, Stage::Idle | Stage::Changing) {
            self.woken = true;
            woken.push(id);
        }
    }

    #[inline]
    pub fn wants_suspend(&self) -> bool {
        self.interruptions > 0 && !self.queues.urgent.is_empty()
    }

    /// All the time so far that it has given to background jobs.
    #[inline(always)]
    pub fn job_clock(&self, now: u64) -> u64 {
        self.job_time + if self.in_job { now - self.since } else { 0 }
    }

    /// What an operation has spent when it becomes ready. `before` is what the last that it waited for spent. Its
    /// start adds the job clock's later reading, which leaves the time that jobs took in between.
    #[inline(always)]
    pub fn waiting_from(&self, now: u64, before: Spent) -> Spent {
        Spent { gc: before.gc.wrapping_sub(self.job_clock(now)), ..before }
    }

    /// Accounts for the time since it last began something.
    #[inline(always)]
    pub fn settle(&mut self, now: u64) {
        self.job_time = self.job_clock(now);
        self.busy += now - self.since;
        (self.since, self.in_job) = (now, false);
    }
}
