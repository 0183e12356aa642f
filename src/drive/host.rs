//! The host's side of the controller: admits each request when there is room, and hands it to the FTL.

use super::complete::OpenRequest;
use super::ops::{NONE, Spent};
use super::{Extent, Flash, Ftl, Outcome, Stop};
use crate::base::units::Nanos;
use crate::drive::trace::{Request, RequestKind};

/// No request is admitted while this many operations are queued, which bounds memory under any load.
const MOST_OPERATIONS: usize = 1 << 17;

pub(super) struct Host {
    pub flash: Flash,
    pub ftl: Box<dyn Ftl>,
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
        while self.flash.requests.live() >= self.depth || self.flash.graph.ops.live() >= MOST_OPERATIONS {
            self.advance(self.flash.next_event().expect("the oldest queued operation can always run"))?;
        }
        if self.closed_loop {
            request.arrival = self.flash.now();
        }
        let slot = self.flash.requests.insert(OpenRequest { request, waits: 1, counted: true });
        self.flash.request = slot;
        let outcome = self.serve(&request);
        let flash = &mut self.flash;
        flash.request = NONE;
        match outcome {
            Ok(()) => flash.recorder.admit(request.kind),
            Err(_) => flash.requests[slot].counted = false,
        }
        flash.leave_request(slot, Spent::default());
        flash.start_stirred();
        if flash.wear.exceeded { Err(Stop::WornOut) } else { outcome }
    }

    /// Runs the flash, and the FTL's timer, up to `time`.
    #[inline]
    fn advance(&mut self, time: u64) -> Outcome {
        while self.flash.timer <= time {
            let due = std::mem::replace(&mut self.flash.timer, u64::MAX);
            self.flash.run_until(due);
            let outcome = self.ftl.wake(&mut self.flash);
            self.flash.start_stirred();
            outcome?;
        }
        self.flash.run_until(time);
        Ok(())
    }

    #[inline]
    fn serve(&mut self, request: &Request) -> Outcome {
        if request.kind == RequestKind::Flush {
            return self.flush();
        }
        // A request that runs past the drive's end continues at its start.
        let to_end = self.flash.geometry.capacity_bytes() - request.offset;
        let bytes = u64::from(request.bytes).min(to_end) as u32;
        let extents =
            [Extent { offset: request.offset, bytes }, Extent { offset: 0, bytes: request.bytes - bytes }];
        for extent in extents.into_iter().filter(|extent| extent.bytes > 0) {
            match request.kind {
                RequestKind::Read => self.read(extent)?,
                RequestKind::Write => self.write(extent, request.sync)?,
                _ => self.trim(extent)?,
            }
        }
        Ok(())
    }

    fn read(&mut self, extent: Extent) -> Outcome {
        if let Some(tracker) = &mut self.flash.tracker {
            tracker.begin_host_read(extent);
        }
        self.ftl.read(extent, &mut self.flash)?;
        if let Some(tracker) = &mut self.flash.tracker {
            tracker.end_host_read(Nanos(self.flash.now));
        }
        Ok(())
    }

    #[inline]
    pub fn write(&mut self, extent: Extent, sync: bool) -> Outcome {
        if let Some(tracker) = &mut self.flash.tracker {
            tracker.host_write(extent);
        }
        self.ftl.write(extent, sync, &mut self.flash)?;
        if let (Some(tracker), true) = (&mut self.flash.tracker, sync) {
            tracker.expect_issued(extent, Nanos(self.flash.now));
        }
        Ok(())
    }

    fn trim(&mut self, extent: Extent) -> Outcome {
        if let Some(tracker) = &mut self.flash.tracker {
            tracker.host_trim(extent);
        }
        self.ftl.trim(extent, &mut self.flash)
    }

    pub fn flush(&mut self) -> Outcome {
        self.ftl.flush(&mut self.flash)?;
        self.flash.await_unflushed();
        if let Some(tracker) = &mut self.flash.tracker {
            tracker.expect_flushed(Nanos(self.flash.now));
        }
        Ok(())
    }

    /// Runs the flash until it is idle. The FTL's timer no longer fires.
    pub fn drain(&mut self) {
        self.flash.start_stirred();
        while let Some(time) = self.flash.next_event() {
            self.flash.run_until(time);
        }
    }

    /// Reads back all the data that the run touched, so that even a trace with no read is checked.
    pub fn read_back(&mut self) -> Outcome {
        let touched = self.flash.tracker.as_ref().map(|tracker| tracker.ledger.touched()).unwrap_or_default();
        let (grain, capacity) =
            (u64::from(self.flash.geometry.grain_bytes), self.flash.geometry.capacity_bytes());
        for grains in touched {
            let (offset, end) =
                (u64::from(grains.start) * grain, capacity.min(u64::from(grains.end) * grain));
            if offset < end {
                self.read(Extent { offset, bytes: (end - offset) as u32 })?;
                self.drain();
            }
        }
        Ok(())
    }
}
