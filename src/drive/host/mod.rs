//! The host's side of the controller: admits each request when there is room, and hands it to the FTL.

mod front;
mod precondition;

use std::collections::VecDeque;
use std::ops::Range;

use self::front::Front;

use crate::drive::config::DriveConfig;
use crate::drive::flash::Engine;
use crate::drive::ftl::{Outcome, Stop, WriteBuffer};
use crate::drive::media::Extent;
use crate::drive::trace::{Request, RequestKind};

pub(crate) const MAX_QUEUE_DEPTH: u32 = 65_536;
/// No request is admitted while this many operations are queued, which bounds memory under any load.
const MOST_OPERATIONS: usize = 1 << 17;

pub(crate) struct Host {
    pub engine: Engine,
    /// With the FTL behind it.
    pub buffer: WriteBuffer,
    /// The bytes that each flow addresses. A single source is flow 0, and has them all.
    pub ranges: Vec<Range<u64>>,
    front: Front,
    /// Requests in the drive at once.
    entries: usize,
    /// In a closed loop a request is sent when another completes. Where the loop is deeper than the drive's queue,
    /// this has the times at which those that still wait at the host were sent.
    closed_loop: Option<VecDeque<u64>>,
    pub idle_after: u64,
    last_arrival: u64,
}

impl Host {
    pub fn new(profile: &DriveConfig, engine: Engine, buffer: WriteBuffer, queue_depth: Option<u32>) -> Self {
        let entries = profile.controller.queue_entries.min(queue_depth.unwrap_or(u32::MAX));
        Self {
            ranges: Vec::from_iter(Some(0..engine.flash.geometry().capacity_bytes())),
            engine,
            buffer,
            front: Front::new(profile),
            entries: entries as usize,
            closed_loop: queue_depth.map(|depth| vec![0; (depth - entries) as usize].into()),
            idle_after: u64::from(profile.controller.idle_ms) * 1_000_000,
            last_arrival: 0,
        }
    }

    #[inline(always)]
    pub fn submit(&mut self, mut request: Request) -> Outcome {
        if self.closed_loop.is_none() {
            let previous = std::mem::replace(&mut self.last_arrival, request.arrival.0);
            if request.arrival.0 > previous.saturating_add(self.idle_after) {
                self.idle_until(request.arrival.0)?;
            }
            self.advance(request.arrival.0)?;
        }
        while !self.has_room() {
            self.advance(self.next_event().expect("the oldest queued operation can always run"))?;
        }
        let now = self.engine.flash.now().0;
        if let Some(sent) = &mut self.closed_loop {
            sent.push_back(now);
            request.arrival.0 = sent.pop_front().unwrap_or(now);
        }
        self.admit(request, 0)
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.engine.open_requests() < self.entries && self.engine.queued_operations() < MOST_OPERATIONS
    }

    /// Takes a request into the drive now.
    #[inline(always)]
    pub fn admit(&mut self, request: Request, flow: u8) -> Outcome {
        let now = self.engine.flash.now().0;
        let due = self.front.book(&request, now);
        let number = self.engine.open_request(request, flow, due - now);
        if due == now {
            return self.dispatch(number);
        }
        self.front.hold(number, due);
        Ok(())
    }

    /// Lets every request that was submitted reach the FTL.
    pub fn empty_front(&mut self) -> Outcome {
        while let Some(due) = self.front.next_due() {
            self.advance(due)?;
        }
        Ok(())
    }

    /// Every request that was admitted has reached the FTL.
    pub fn is_front_empty(&self) -> bool {
        self.front.next_due().is_none()
    }

    /// Trades all that the channel groups of one drive share.
    pub fn swap_shared(&mut self, other: &mut Self) {
        self.front.swap_shared(&mut other.front);
        self.engine.swap_shared(&mut other.engine);
    }

    #[inline]
    pub fn next_event(&self) -> Option<u64> {
        self.engine.next_event().into_iter().chain(self.front.next_due()).min()
    }

    #[inline(always)]
    fn dispatch(&mut self, number: u32) -> Outcome {
        let (request, flow) = self.engine.begin_request(number);
        let outcome = self.serve(&request, flow);
        self.engine.end_request(outcome.is_ok());
        if self.engine.is_worn_out() { Err(Stop::WornOut) } else { outcome }
    }

    /// Runs the flash, the front and the FTL's timer up to `time`.
    #[inline(always)]
    pub fn advance(&mut self, time: u64) -> Outcome {
        loop {
            let due = self.front.next_due().unwrap_or(u64::MAX).min(*self.engine.timer());
            self.engine.run_until(due.min(time));
            if due > time {
                return Ok(());
            }
            self.act(due)?;
        }
    }

    /// Hands the FTL the request that is `due`, or else its timer.
    #[inline(never)]
    fn act(&mut self, due: u64) -> Outcome {
        if let Some(number) = self.front.release(due) {
            return self.dispatch(number);
        }
        *self.engine.timer() = u64::MAX;
        self.engine.flash.patrol();
        let outcome = self.buffer.wake(&mut self.engine.flash);
        self.engine.start_dies();
        outcome
    }

    /// Gives the buffer and the FTL their idle time before the next request arrives, if there is any.
    #[inline(never)]
    fn idle_until(&mut self, arrival: u64) -> Outcome {
        while self.engine.open_requests() > 0 {
            let Some(time) = self.next_event().filter(|&time| time < arrival) else { return Ok(()) };
            self.advance(time)?;
        }
        let mut time = self.engine.recorder().last_completion + self.idle_after;
        while time < arrival {
            self.advance(time)?;
            if !self.idle()? {
                break;
            }
            time += self.idle_after;
        }
        Ok(())
    }

    /// One turn of idle work. Says whether the FTL wants another.
    pub fn idle(&mut self) -> Outcome<bool> {
        let has_more = self.buffer.idle(&mut self.engine.flash);
        self.engine.start_dies();
        has_more
    }

    #[inline(always)]
    fn serve(&mut self, request: &Request, flow: u8) -> Outcome {
        if request.kind == RequestKind::Flush {
            return self.flush();
        }
        // A request that runs past the end of its range continues at its start.
        let Range { start, end } = self.ranges[usize::from(flow)];
        let bytes = u64::from(request.bytes).min(end - request.offset) as u32;
        self.serve_extent(request, Extent { offset: request.offset, bytes })?;
        self.serve_extent(request, Extent { offset: start, bytes: request.bytes - bytes })
    }

    #[inline(always)]
    fn serve_extent(&mut self, request: &Request, extent: Extent) -> Outcome {
        match request.kind {
            _ if extent.bytes == 0 => Ok(()),
            RequestKind::Read => self.read(extent),
            RequestKind::Write => self.write(extent, request.sync),
            _ => self.trim(extent),
        }
    }

    #[inline(never)]
    fn read(&mut self, extent: Extent) -> Outcome {
        let now = self.engine.flash.now();
        if let Some(tracker) = self.engine.tracker() {
            tracker.begin_host_read(extent);
        }
        self.buffer.read(extent, &mut self.engine.flash)?;
        if let Some(tracker) = self.engine.tracker() {
            tracker.end_host_read(now);
        }
        Ok(())
    }

    #[inline(always)]
    fn write(&mut self, extent: Extent, sync: bool) -> Outcome {
        let now = self.engine.flash.now();
        if let Some(tracker) = self.engine.tracker() {
            tracker.host_write(extent);
        }
        self.buffer.write(extent, sync, &mut self.engine.flash)?;
        if let (Some(tracker), true) = (self.engine.tracker(), sync) {
            tracker.expect_issued(extent, now);
        }
        Ok(())
    }

    #[inline(never)]
    fn trim(&mut self, extent: Extent) -> Outcome {
        if let Some(tracker) = self.engine.tracker() {
            tracker.host_trim(extent);
        }
        self.engine.note_trim(extent);
        self.buffer.trim(extent, &mut self.engine.flash)
    }

    pub fn flush(&mut self) -> Outcome {
        self.buffer.flush(&mut self.engine.flash)?;
        self.engine.await_unflushed();
        let now = self.engine.flash.now();
        if let Some(tracker) = self.engine.tracker() {
            tracker.expect_flushed(now);
        }
        Ok(())
    }

    /// Flushes at the end of a run, and goes on until the FTL has issued every write.
    pub fn flush_all(&mut self) -> Outcome {
        self.flush()?;
        self.engine.start_dies();
        while self.engine.has_open_promises() {
            self.advance(self.engine.next_event().expect("a write waits only while a die works"))?;
        }
        Ok(())
    }

    /// Runs the flash until it is idle. The FTL's timer no longer fires.
    pub fn drain(&mut self) {
        self.engine.start_dies();
        while let Some(time) = self.engine.next_event() {
            self.engine.run_until(time);
        }
    }

    /// Reads back what the run touched and a sample of the rest, so that even a trace with no read is checked.
    pub fn read_back(&mut self) -> Outcome {
        let runs = self.engine.tracker().map(|tracker| tracker.ledger.to_read_back()).unwrap_or_default();
        let (grain, capacity) = (
            u64::from(self.engine.flash.geometry().grain_bytes),
            self.engine.flash.geometry().capacity_bytes(),
        );
        for grains in runs {
            let (offset, end) = (grains.start * grain, capacity.min(grains.end * grain));
            if offset < end {
                self.read(Extent { offset, bytes: (end - offset) as u32 })?;
                self.drain();
            }
        }
        Ok(())
    }
}
