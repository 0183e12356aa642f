//! Which event stands for a device's requests. A disk logs D; a mapped or RAID device logs only Q and C; and a
//! capture may have been told to keep any one of them.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Action, DeviceNumber, Dialect, Stage, Step, Transfer};
use crate::base::error::Result;
use crate::base::quantity::Bytes;
use crate::drive::trace::format::sink::{MAX_DEVICES, Sink};
use crate::drive::trace::input::Passes;
use crate::drive::trace::lines::Lines;

/// So many requests may be in flight as a capture starts or ends.
const IN_FLIGHT: u64 = 256;
/// Merging makes one D of a few hundred Qs. So many events in a row with no D among them mean that Ds are missing.
const LONG_STRETCH: u64 = 1000;

#[derive(Clone, Copy, Default)]
struct Tally {
    events: u64,
    bytes: u64,
    /// The events of each stage since the last of this one, and the most that there have been.
    since: [u64; 4],
    longest: u64,
}

/// A device's events, by stage.
#[derive(Clone, Copy, Default)]
pub(super) struct Census([Tally; 4]);

impl Census {
    pub fn add(&mut self, action: Action, transfer: &Transfer) {
        let Action::Stage(stage) = action else { return };
        let own = &mut self.0[stage as usize];
        (own.events, own.bytes, own.since) =
            (own.events + 1, own.bytes.saturating_add(transfer.bytes), [0; 4]);
        for other in &mut self.0 {
            other.since[stage as usize] += 1;
            other.longest = other.longest.max(other.since[stage as usize]);
        }
    }

    /// A stage that shows many requests which `stage` does not.
    fn fuller_than(&self, stage: Stage) -> Option<Stage> {
        let own = self.0[stage as usize];
        Stage::ALL.into_iter().find(|&other| {
            let other = self.0[other as usize];
            let is_larger =
                other.events > own.events + IN_FLIGHT && other.bytes - other.bytes / 5 > own.bytes;
            is_larger || (own.events == 0 && other.events > 0)
        })
    }

    fn serves(&self, stage: Stage) -> bool {
        self.0[stage as usize].events > 0 && self.fuller_than(stage).is_none()
    }

    /// A note, if counting `counted` has probably missed requests.
    pub fn doubt(&self, device: &str, counted: Stage) -> Option<String> {
        let own = self.0[counted as usize];
        let evidence = match self.fuller_than(counted) {
            Some(other) => format!(
                "{:#} in {} events, and only {:#} in",
                Bytes(self.0[other as usize].bytes),
                other.label(),
                Bytes(own.bytes)
            ),
            None if own.longest >= LONG_STRETCH => format!("{} events in a row without one of", own.longest),
            None => return None,
        };
        Some(format!(
            "Requests may be missing: device {device} has {evidence} the {} events that count. --event chooses another.",
            counted.label()
        ))
    }
}

/// Reads ahead of the parser, only as far as a choice needs, and through the trace once at most.
pub(super) struct Scout<D> {
    dialect: D,
    lines: Lines,
    ignored: Sink,
    ended: bool,
    devices: FxHashMap<DeviceNumber, Census>,
}

impl<D: Dialect> Scout<D> {
    pub fn new(path: &Path, dialect: D) -> Result<Self> {
        let lines = Lines::open(path, Passes::Many)?;
        Ok(Self { dialect, lines, ignored: Sink::default(), ended: false, devices: FxHashMap::default() })
    }

    pub fn choose(&mut self, device: DeviceNumber) -> Stage {
        loop {
            let census = self.devices.get(&device);
            let serves = |stage: &Stage| census.is_some_and(|census| census.serves(*stage));
            if self.ended || serves(&Stage::Issue) {
                return Stage::ALL.into_iter().find(serves).unwrap_or(Stage::Issue);
            }
            match self.dialect.next(&mut self.lines, &mut self.ignored) {
                Ok(Step::Event(event)) if self.devices.len() <= MAX_DEVICES => {
                    if let Some(transfer) = event.transfer.ok().filter(Transfer::is_request) {
                        self.devices.entry(event.device).or_default().add(event.action, &transfer);
                    }
                }
                // The parser reports a damaged line when it gets there.
                Ok(Step::End) | Err(_) => self.ended = true,
                Ok(_) => {}
            }
        }
    }
}
