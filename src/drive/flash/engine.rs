//! The flash as the host's side of the controller sees it: a clock to run, and requests to open and close.

use std::sync::Arc;

use super::graph::NONE;
use super::reserve::Reserve;
use crate::drive::check::Tracker;
use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::media::{Block, Extent, Geometry};
use crate::drive::stats::figures::{ChannelLoad, EnergyResult, ErrorResult, Utilisation, ratio};
use crate::drive::stats::{Recorder, Spent};
use crate::drive::trace::Request;

pub(crate) struct Engine {
    pub flash: Flash,
}

impl Engine {
    /// With `tracked`, the data check follows every operation.
    pub fn new(profile: &DriveConfig, geometry: Arc<Geometry>, seed: u64, tracked: bool) -> Self {
        let mut flash = Flash::new(profile, geometry.clone(), seed);
        flash.reserve = Reserve::new(profile, &flash, seed);
        if tracked {
            let bad = (0..geometry.blocks()).map(|block| flash.wear.is_bad(Block(block))).collect();
            flash.scheduler.tracker = Some(Box::new(Tracker::new(geometry, bad)));
        }
        Self { flash }
    }

    #[cfg(test)]
    pub fn take_no_short_paths(&mut self) {
        self.flash.scheduler.short_copies = false;
    }

    /// From here on, operations are timed and counted.
    pub fn start_clock(&mut self) {
        self.flash.preconditioning = false;
        *self.recorder() = Recorder::default();
    }

    /// From here on, the steps around the slowest request are kept.
    pub fn start_diary(&mut self) {
        self.flash.scheduler.start_diary();
    }

    #[inline]
    pub fn next_event(&self) -> Option<u64> {
        self.flash.scheduler.next_event()
    }

    /// Runs every event up to and including `time`.
    #[inline(always)]
    pub fn run_until(&mut self, time: u64) {
        self.flash.scheduler.run_until(time);
    }

    /// Starts the dies on what was just issued.
    #[inline]
    pub fn start_dies(&mut self) {
        self.flash.scheduler.start_woken();
    }

    /// Writes wait in the FTL's own queue.
    #[inline]
    pub fn has_open_promises(&self) -> bool {
        self.flash.open_promises > 0
    }

    /// The time that the FTL must be woken at, or `u64::MAX`.
    #[inline(always)]
    pub fn timer(&mut self) -> &mut u64 {
        if self.has_open_promises() {
            self.flash.timer = self.flash.timer.min(self.next_event().unwrap_or(u64::MAX));
        }
        &mut self.flash.timer
    }

    #[inline]
    pub fn open_requests(&self) -> usize {
        self.flash.scheduler.accounts.requests.live()
    }

    #[inline]
    pub fn queued_operations(&self) -> usize {
        self.flash.scheduler.graph.live()
    }

    /// Takes in a request that will reach the FTL after `delay`, and gives its number.
    #[inline(always)]
    pub fn open_request(&mut self, request: Request, flow: u8, delay: u64) -> u32 {
        self.flash.scheduler.accounts.open(request, flow, delay)
    }

    /// The request waits for the operations that are issued until [`Self::end_request`]. Gives it, and its flow.
    #[inline(always)]
    pub fn begin_request(&mut self, number: u32) -> (Request, u8) {
        self.flash.request = number;
        let open = &self.flash.scheduler.accounts.requests[number];
        (open.request, open.flow)
    }

    /// Trades the link to the host and the figures, which the channel groups of one drive share.
    pub fn swap_shared(&mut self, other: &mut Self) {
        let (own, other) = (&mut self.flash.scheduler.accounts, &mut other.flash.scheduler.accounts);
        std::mem::swap(&mut own.to_host, &mut other.to_host);
        std::mem::swap(&mut own.recorder, &mut other.recorder);
        // A diary goes by its own group's dies.
        std::mem::swap(&mut own.recorder.diary, &mut other.recorder.diary);
    }

    pub fn note_trim(&mut self, extent: Extent) {
        self.flash.note_trim(extent);
    }

    /// A request that the FTL could not take is not `counted`.
    #[inline(always)]
    pub fn end_request(&mut self, counted: bool) {
        let (slot, scheduler) = (std::mem::replace(&mut self.flash.request, NONE), &mut self.flash.scheduler);
        let open = &mut scheduler.accounts.requests[slot];
        open.counted = counted;
        if counted {
            scheduler.accounts.recorder.admit(open.request.kind);
        }
        scheduler.accounts.leave_request(slot, Spent::default(), scheduler.now);
        scheduler.start_woken();
    }

    /// Makes the current request wait for all of the host's data that is on its way to the flash.
    pub fn await_unflushed(&mut self) {
        self.flash.await_unflushed();
    }

    /// An erase was issued to a block at its endurance.
    #[inline]
    pub fn is_worn_out(&self) -> bool {
        self.flash.wear.exceeded
    }

    #[inline]
    pub fn recorder(&mut self) -> &mut Recorder {
        &mut self.flash.scheduler.accounts.recorder
    }

    #[inline]
    pub fn tracker(&mut self) -> Option<&mut Tracker> {
        self.flash.scheduler.tracker.as_deref_mut()
    }

    pub fn energy(&self) -> Option<EnergyResult> {
        self.flash.scheduler.energy()
    }

    /// None unless bits flip, or blocks fail or are refreshed.
    pub fn errors(&self) -> Option<ErrorResult> {
        let Flash { scheduler, reserve, .. } = &self.flash;
        (scheduler.decoder.is_some() || reserve.is_some()).then(|| scheduler.accounts.recorder.errors.clone())
    }

    pub fn utilisation(&self) -> Utilisation {
        let scheduler = &self.flash.scheduler;
        let share = |busy: u64| ratio(busy as f64, scheduler.now as f64);
        let channels = scheduler.channels.iter().map(|channel| ChannelLoad {
            busy: share(channel.busy),
            bytes_read: channel.bytes_read,
            bytes_written: channel.bytes_written,
        });
        Utilisation {
            channels: channels.collect(),
            dies: scheduler.dies.iter().map(|die| share(die.busy)).collect(),
        }
    }
}
