//! fio's iolog: `[time] file action [offset length]`, with the time in version 3 only.

use super::fields::{first_word, is_one_of, last_word, words};
use super::number::{self, looks_numeric, shown};
use super::runs::Runs;
use super::sink::{Record, Sink};
use super::table::Coding;
use super::{Parser, Reader, Start, TimeUnit, UNTIMED, take_line};
use crate::base::error::{Error, Result};
use crate::drive::trace::RequestKind;
use crate::drive::trace::lines::Lines;

pub(super) const READER: Reader = Reader { names: &["fio"], detect };

struct Fio {
    timed: bool,
    unit: TimeUnit,
    preamble: u64,
    /// The sum of version 2's waits in this run.
    waited: u64,
    runs: Runs,
}

fn version(line: &[u8]) -> Option<u64> {
    let mut words = words(line);
    let [fio, version, number, iolog] = [(); 4].map(|()| words.next().unwrap_or_default());
    (is_one_of(fio, &["fio"]) && is_one_of(version, &["version"]) && is_one_of(iolog, &["iolog"]))
        .then(|| number::plain(number))?
}

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    let found = (0..).zip(start.text()?).find_map(|(index, line)| Some((index, version(line)?)));
    let Some((preamble, version)) = found else { return Ok(None) };
    start.options.refuse_sectors("an iolog counts bytes")?;
    start.options.refuse_event()?;
    let unit = start.options.time_unit.unwrap_or(TimeUnit::Us);
    Ok(Some(Box::new(Fio { timed: version == 3, unit, preamble, waited: 0, runs: Runs::default() })))
}

impl Parser for Fio {
    fn format(&self) -> &'static str {
        "fio"
    }

    fn describe(&self) -> String {
        if self.timed {
            format!("version 3, times in {}, offsets and sizes in bytes", self.unit)
        } else {
            format!("version 2, {UNTIMED} but for waits in {}, offsets and sizes in bytes", self.unit)
        }
    }

    fn advance(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<bool> {
        take_line(lines, sink, |line, sink| self.parse(line, sink))
    }
}

impl Fio {
    fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        match version(line) {
            // fio appends to a log that exists.
            Some(version @ (2 | 3)) => {
                (self.timed, self.waited) = (version == 3, 0);
                self.runs.restart(sink);
            }
            Some(other) => {
                return Err(Error::input(format!("this is iolog version {other}")).mend("use version 2 or 3"));
            }
            None if sink.line <= self.preamble && !is_action(line) => {
                sink.pass_over("a title above the data")
            }
            None if sink.line <= self.preamble => {
                return Err(Error::input("this action comes before any version line")
                    .mend("start the file with `fio version 3 iolog`, or 2 if it has no times"));
            }
            None => return self.parse_action(line, sink),
        }
        Ok(())
    }

    fn parse_action(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let (time, rest) = match first_word(line) {
            (time, rest) if self.timed => (number::nanos(time, self.unit)?, rest),
            _ => (self.waited, line),
        };
        let time = self.runs.within_run(time);
        let (file, action, [offset, length]) = split(rest);
        let unknown = || {
            Error::input(format!("`{}` is not an action of an iolog", shown(line)))
                .mend("after the file comes read, write, trim, sync or datasync, then an offset and a length")
        };
        if file.is_empty() {
            return Err(unknown());
        } else if is_one_of(action, &["add", "open", "close", "unlink"]) {
            sink.pass_over("files added, opened or closed");
        } else if is_one_of(action, &["sync_file_range"]) {
            sink.pass_over("sync_file_range, which does not flush a drive's cache");
        } else if is_one_of(action, &["wait"]) {
            self.waited = self.waited.saturating_add(number::nanos(offset, self.unit)?);
        } else {
            let syncs = is_one_of(action, &["syncfs"]).then_some(RequestKind::Flush);
            let kind = syncs.or(Coding::Words.kind(action)).ok_or_else(unknown)?;
            let (offset, bytes) = match kind {
                RequestKind::Flush => (0, 0),
                _ => (number::bytes(offset, 1, "offset")?, number::bytes(length, 1, "length")?),
            };
            let device = sink.devices.id(file)?;
            sink.push(Record { time, device, kind, offset, bytes, sync: false })?;
        }
        Ok(())
    }
}

fn is_action(line: &[u8]) -> bool {
    let (_, action, [_, length]) = split(line);
    is_one_of(action, &["read", "write", "trim"]) && !length.is_empty()
}

/// The file, the action and its numbers. They are taken from the right, since a file's name may have spaces.
fn split(text: &[u8]) -> (&[u8], &[u8], [&[u8]; 2]) {
    let ((mut rest, mut word), mut numbers) = (last_word(text), [&b""[..]; 2]);
    while numbers[1].is_empty() && looks_numeric(word) {
        numbers = [word, numbers[0]];
        (rest, word) = last_word(rest);
    }
    (rest, word, numbers)
}
