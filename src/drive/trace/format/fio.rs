//! fio's iolog: `[time] file action [offset length]`, with the time in version 3 only.

use super::fields::{is_one_of, words};
use super::layout::Coding;
use super::number::{self, shown};
use super::sink::{Record, Sink};
use super::{TimeUnit, UNTIMED};
use crate::base::error::{Error, Result};
use crate::drive::trace::RequestKind;

pub(in crate::drive::trace) struct Fio {
    timed: bool,
    unit: TimeUnit,
    preamble: u64,
    /// The sum of version 2's waits.
    waited: u64,
}

fn version(line: &[u8]) -> Option<u64> {
    let mut words = words(line);
    let [fio, version, number, iolog] = [(); 4].map(|()| words.next().unwrap_or_default());
    (is_one_of(fio, &["fio"]) && is_one_of(version, &["version"]) && is_one_of(iolog, &["iolog"]))
        .then(|| number::plain(number))?
}

impl Fio {
    pub(super) fn detect(lines: &[&[u8]], unit: Option<TimeUnit>) -> Option<Self> {
        let (preamble, version) = (0..).zip(lines).find_map(|(index, line)| Some((index, version(line)?)))?;
        Some(Self { timed: version == 3, unit: unit.unwrap_or(TimeUnit::Us), preamble, waited: 0 })
    }

    pub(super) fn describe(&self) -> String {
        if self.timed {
            format!("version 3, times in {}, offsets and sizes in bytes", self.unit)
        } else {
            format!("version 2, {UNTIMED} but for waits in {}, offsets and sizes in bytes", self.unit)
        }
    }

    pub(super) fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        match version(line) {
            Some(version @ (2 | 3)) => self.timed = version == 3,
            Some(other) => {
                return Err(Error::input(format!("this is iolog version {other}")).mend("use version 2 or 3"));
            }
            None if sink.line <= self.preamble => sink.pass_over("a title above the data"),
            None => return self.parse_action(line, sink),
        }
        Ok(())
    }

    fn parse_action(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let mut words = words(line);
        let time = if self.timed {
            number::nanos(words.next().unwrap_or_default(), self.unit)?
        } else {
            self.waited
        };
        let [file, action, offset, length, extra] = [(); 5].map(|()| words.next().unwrap_or_default());
        if is_one_of(action, &["add", "open", "close"]) {
            sink.pass_over("files added, opened or closed");
            return Ok(());
        } else if !self.timed && is_one_of(action, &["wait"]) {
            self.waited = self.waited.saturating_add(number::nanos(offset, self.unit)?);
            return Ok(());
        }
        let kind = Coding::Words.kind(action).filter(|_| extra.is_empty()).ok_or_else(|| {
            Error::input(format!("`{}` is not an action of an iolog", shown(line)))
                .mend("after the file comes read, write, trim, sync or datasync, then an offset and a length")
        })?;
        let (offset, bytes) = match kind {
            RequestKind::Flush => (0, 0),
            _ => (number::bytes(offset, 1, "offset")?, number::bytes(length, 1, "length")?),
        };
        let device = sink.devices.id(file)?;
        sink.push(Record { time, device, kind, offset, bytes, sync: false })
    }
}
