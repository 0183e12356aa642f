//! The host's side of the controller: admits each request when there is room, and hands it to the FTL.

mod precondition;

use crate::drive::flash::Engine;
use crate::drive::ftl::{Outcome, Stop, WriteBuffer};
use crate::drive::media::Extent;
use crate::drive::trace::{Request, RequestKind};

/// No request is admitted while this many operations are queued, which bounds memory under any load.
const MOST_OPERATIONS: usize = 1 << 17;

pub(crate) struct Host {
    pub engine: Engine,
    /// With the FTL behind it.
    pub buffer: WriteBuffer,
    /// Requests in the drive at once.
    pub depth: usize,
    /// A request arrives when there is room for it, not at its own time.
    pub closed_loop: bool,
}

impl Host {
    #[inline]
    pub fn submit(&mut self, mut request: Request) -> Outcome {
        if !self.closed_loop {
            self.advance(request.arrival.0)?;
        }
        while self.engine.open_requests() >= self.depth || self.engine.queued_operations() >= MOST_OPERATIONS
        {
            self.advance(self.engine.next_event().expect("the oldest queued operation can always run"))?;
        }
        if self.closed_loop {
            request.arrival = self.engine.flash.now();
        }
        self.engine.begin_request(request);
        let outcome = self.serve(&request);
        self.engine.end_request(outcome.is_ok());
        if self.engine.is_worn_out() { Err(Stop::WornOut) } else { outcome }
    }

    /// Runs the flash, and the FTL's timer, up to `time`.
    #[inline]
    fn advance(&mut self, time: u64) -> Outcome {
        while let Some(due) = self.engine.take_timer(time) {
            self.engine.run_until(due);
            let outcome = self.buffer.wake(&mut self.engine.flash);
            self.engine.start_dies();
            outcome?;
        }
        self.engine.run_until(time);
        Ok(())
    }

    #[inline]
    fn serve(&mut self, request: &Request) -> Outcome {
        if request.kind == RequestKind::Flush {
            return self.flush();
        }
        // A request that runs past the drive's end continues at its start.
        let to_end = self.engine.flash.geometry().capacity_bytes() - request.offset;
        let bytes = u64::from(request.bytes).min(to_end) as u32;
        let extents =
            [Extent { offset: request.offset, bytes }, Extent { offset: 0, bytes: request.bytes - bytes }];
        for extent in extents.into_iter().filter(|extent| extent.bytes > 0) {
            match request.kind {
                RequestKind::Read => self.read(extent),
                RequestKind::Write => self.write(extent, request.sync)?,
                _ => self.trim(extent),
            }
        }
        Ok(())
    }

    fn read(&mut self, extent: Extent) {
        let now = self.engine.flash.now();
        if let Some(tracker) = self.engine.tracker() {
            tracker.begin_host_read(extent);
        }
        self.buffer.read(extent, &mut self.engine.flash);
        if let Some(tracker) = self.engine.tracker() {
            tracker.end_host_read(now);
        }
    }

    #[inline]
    pub fn write(&mut self, extent: Extent, sync: bool) -> Outcome {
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

    fn trim(&mut self, extent: Extent) {
        if let Some(tracker) = self.engine.tracker() {
            tracker.host_trim(extent);
        }
        self.buffer.trim(extent);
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

    /// Runs the flash until it is idle. The FTL's timer no longer fires.
    pub fn drain(&mut self) {
        self.engine.start_dies();
        while let Some(time) = self.engine.next_event() {
            self.engine.run_until(time);
        }
    }

    /// Reads back all the data that the run touched, so that even a trace with no read is checked.
    pub fn read_back(&mut self) {
        let touched = self.engine.tracker().map(|tracker| tracker.ledger.touched()).unwrap_or_default();
        let (grain, capacity) = (
            u64::from(self.engine.flash.geometry().grain_bytes),
            self.engine.flash.geometry().capacity_bytes(),
        );
        for grains in touched {
            let (offset, end) =
                (u64::from(grains.start) * grain, capacity.min(u64::from(grains.end) * grain));
            if offset < end {
                self.read(Extent { offset, bytes: (end - offset) as u32 });
                self.drain();
            }
        }
    }
}
