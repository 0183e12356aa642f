//! Plays runs that were appended to one file one after another, though each has its own clock.

use super::sink::Sink;

/// Twenty-five years. A time past it is a date, on a clock that does not start again.
const DATE_NS: u64 = 800_000_000 * 1_000_000_000;

#[derive(Default)]
pub(super) struct Runs {
    /// The first and the latest time of this run, on its own clock.
    span: Option<(u64, u64)>,
    /// Where its clock's zero lies.
    zero: u64,
    /// The devices that there were at the last boundary, until a request follows it.
    boundary: Option<usize>,
}

impl Runs {
    /// A header or a summary, where one run may end and another begin.
    pub fn boundary(&mut self, sink: &Sink) {
        self.boundary = Some(sink.devices.names.len());
    }

    /// A new run begins here for certain.
    pub fn restart(&mut self, sink: &mut Sink) {
        if let Some((_, latest)) = self.span.take() {
            self.zero = self.zero.saturating_add(latest);
            sink.remark("A new run starts on", "its times follow those of the run before");
        }
    }

    /// `time` on the whole file's clock. After a boundary, a clock that is back near its start is a new run's,
    /// unless the device is new: the files of devices that were traced together are also joined.
    #[inline]
    pub fn time(&mut self, time: u64, device: u32, sink: &mut Sink) -> u64 {
        if let (Some(devices), Some((first, latest))) = (self.boundary.take(), self.span)
            && (device as usize) < devices
            && time < first.midpoint(latest)
            && latest < DATE_NS
        {
            self.restart(sink);
        }
        self.within_run(time)
    }

    #[inline]
    pub fn within_run(&mut self, time: u64) -> u64 {
        let (_, latest) = self.span.get_or_insert((time, time));
        *latest = time.max(*latest);
        self.zero.saturating_add(time)
    }
}
