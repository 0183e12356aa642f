//! What each die and channel did around the slowest request, in bounded memory.

use std::collections::VecDeque;
use std::ops::Range;

use super::Cause;
use crate::drive::trace::Request;

/// A request is known to be the slowest only at its end, so this many spans of the past are at hand.
const RECENT_SPANS: usize = 1 << 18;

/// One step of a die, or its use of its channel. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: u64,
    pub end: u64,
    pub die: u32,
    pub channel: u32,
    pub is_on_channel: bool,
    pub what: &'static str,
    /// Of a background job.
    pub cause: Option<Cause>,
    /// The marks of the first requests that it serves, and 0 after them.
    pub requests: [u32; 4],
}

/// Tells a request from those around it, and is never 0.
pub(crate) fn mark(request: &Request) -> u32 {
    use std::hash::BuildHasher;
    rustc_hash::FxBuildHasher.hash_one((request.arrival, request.offset, request.kind as u8)) as u32 | 1
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slowest {
    pub request: Request,
    /// Queueing, GC, bus, array and controller.
    pub parts: [u64; 5],
    /// Spans that ended before this may be missing.
    pub known_from: u64,
    pub spans: Vec<Span>,
}

impl Slowest {
    pub fn latency(&self) -> u64 {
        self.parts.iter().sum()
    }

    /// From shortly before its arrival to shortly after its end.
    pub fn window(&self) -> Range<u64> {
        let (arrival, margin) = (self.request.arrival.0, self.latency() / 12 + 1);
        arrival.saturating_sub(margin)..arrival + self.latency() + margin
    }

    fn keep_if_near(&mut self, span: Span) {
        let window = self.window();
        if span.end > window.start && span.start < window.end {
            self.spans.push(span);
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Diary {
    /// By die. A suspend may yet cut one short.
    open: Vec<Option<Span>>,
    recent: VecDeque<Span>,
    forgotten_until: u64,
    slowest: Option<Slowest>,
    /// By channel, as last seen: all the time that it was booked for, and the end of its last command.
    pub bookings: Vec<(u64, u64)>,
}

impl Diary {
    pub fn new(dies: usize, bookings: Vec<(u64, u64)>) -> Self {
        Self { open: vec![None; dies], bookings, ..Self::default() }
    }

    /// Ends what a die was doing, and starts `next`.
    pub fn turn(&mut self, die: usize, now: u64, next: Option<Span>) {
        if let Some(last) = std::mem::replace(&mut self.open[die], next) {
            self.add(Span { end: last.end.min(now), ..last });
        }
    }

    pub fn add(&mut self, span: Span) {
        self.recent.push_back(span);
        if self.recent.len() > RECENT_SPANS
            && let Some(old) = self.recent.pop_front()
        {
            self.forgotten_until = self.forgotten_until.max(old.end);
            self.slowest.iter_mut().for_each(|slowest| slowest.keep_if_near(old));
        }
    }

    pub fn finish_request(&mut self, request: &Request, parts: [u64; 5]) {
        if self.slowest.as_ref().is_none_or(|slowest| slowest.latency() < parts.iter().sum()) {
            let known_from = self.forgotten_until;
            self.slowest = Some(Slowest { request: *request, parts, known_from, spans: Vec::new() });
        }
    }

    pub fn finish(self) -> Option<Slowest> {
        let mut slowest = self.slowest?;
        self.recent
            .into_iter()
            .chain(self.open.into_iter().flatten())
            .for_each(|span| slowest.keep_if_near(span));
        slowest.spans.sort_by_key(|span| span.start);
        Some(slowest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::units::Nanos;
    use crate::drive::trace::RequestKind;

    #[test]
    fn the_slowest_requests_steps_outlast_a_long_run() {
        let mut diary = Diary::new(1, Vec::new());
        for start in (0..2 * RECENT_SPANS as u64).map(|step| 10 * step) {
            let (die, channel, cause, requests) = Default::default();
            // Each step is cut short by the next.
            let step = Span {
                start,
                end: start + 15,
                die,
                channel,
                is_on_channel: false,
                what: "read",
                cause,
                requests,
            };
            diary.turn(0, start, Some(step));
            let latency = if start == 1000 { 100 } else { start.min(20) };
            diary.finish_request(
                &Request {
                    arrival: Nanos(start - latency),
                    kind: RequestKind::Read,
                    offset: 0,
                    bytes: 512,
                    sync: false,
                },
                [latency, 0, 0, 0, 0],
            );
        }
        assert_eq!(diary.recent.len(), RECENT_SPANS);
        let spans = diary.finish().unwrap().spans;
        assert!(
            spans
                .iter()
                .map(|span| (span.start, span.end))
                .eq((89..101).map(|step| (10 * step, 10 * step + 10)))
        );
    }
}
