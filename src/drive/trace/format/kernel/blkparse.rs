//! blkparse's default text: `8,16 3 5 0.000026421 3645 D R 4938888 + 256 [java]`.

use super::{Action, DeviceNumber, Dialect, Event, Step, Transfer};
use crate::base::error::{Error, Result};
use crate::drive::trace::format::fields::{first_word, is_one_of, words};
use crate::drive::trace::format::number::{self, shown};
use crate::drive::trace::format::{Parser, Reader, Sink, Start, TimeUnit};
use crate::drive::trace::lines::Lines;

pub(in super::super) const READER: Reader = Reader { names: &["blkparse"], detect };

/// The first words of the lines around the events.
const SUMMARY: &str =
    "Total Reads Read PC IO Throughput Events Skips: Input Dropped Allocation Dispatch Completion";
/// blkparse prints a time before the capture's start as 2^64 ns less, cut to 32 bits of seconds.
const WRAPPED_SECOND: &[u8] = b"1266874889";
pub(super) const WRAPPED: &str = "blkparse wrapped a negative time to 1266874889 s";

#[derive(Clone)]
struct Blkparse {
    unit: TimeUnit,
    preamble: u64,
    /// The times are dates, so that the wrapped second may be a real one.
    dated: bool,
}

struct Head<'a> {
    device: DeviceNumber,
    time: &'a [u8],
    action: &'a [u8],
    rwbs: &'a [u8],
}

/// The event that a line starts with, and the words after it.
fn head(line: &[u8]) -> Option<(Head<'_>, impl Iterator<Item = &[u8]>)> {
    let mut words = words(line);
    let [device, cpu, sequence, time, _pid, action, rwbs] =
        [(); 7].map(|()| words.next().unwrap_or_default());
    let device = super::device_number(device)?;
    let numbered = [cpu, sequence].into_iter().all(|word| number::plain(word).is_some());
    let named = action.first().is_some_and(u8::is_ascii_alphabetic) && !rwbs.is_empty();
    (numbered && named).then_some((Head { device, time, action, rwbs }, words))
}

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    let sample = start.text()?;
    let Some(first) = sample.iter().position(|line| head(line).is_some()) else { return Ok(None) };
    // A line that starts with a number is a damaged event, not a title.
    let numbered = |line: &&[u8]| line.trim_ascii().first().is_some_and(u8::is_ascii_digit);
    let preamble = sample.iter().position(numbered).unwrap_or(first) as u64;
    let unit = start.options.time_unit.unwrap_or(TimeUnit::S);
    super::parser(Blkparse { unit, preamble, dated: false }, start)
}

impl Dialect for Blkparse {
    const NAME: &'static str = "blkparse";

    fn next(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<Step> {
        super::step_of_line(lines, sink, |line, sink| self.parse(line, sink))
    }

    fn again(&self) -> Result<Self> {
        Ok(self.clone())
    }

    fn describe(&self) -> String {
        super::describe_text(self.unit)
    }
}

impl Blkparse {
    fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<Step> {
        match head(line) {
            Some((Head { device, time, action, rwbs }, rest)) => match Action::of_letter(action) {
                Some(action) => {
                    let transfer = transfer(rwbs, rest);
                    return Ok(Step::Event(Event { device, action, time: self.time(time), transfer }));
                }
                None => sink.pass_over(super::OTHER_EVENTS),
            },
            None if sink.line <= self.preamble => sink.pass_over("a title above the data"),
            None if is_summary(line) => {
                sink.pass_over("blkparse's summary");
                return Ok(Step::Boundary);
            }
            None => return Err(damaged(&format!("`{}` is not an event", shown(line.trim_ascii())))),
        }
        Ok(Step::Nothing)
    }

    fn time(&mut self, word: &[u8]) -> Result<Option<u64>> {
        if word.starts_with(WRAPPED_SECOND) && !self.dated {
            return Ok(None);
        }
        let time = number::nanos(word, self.unit)?;
        self.dated = time >= 1_000_000_000 * TimeUnit::S.nanos();
        Ok(Some(time))
    }
}

/// `blkparse -s` heads each program's figures with `name (700)`, or with `name (700, ...)` under `-h`.
fn is_summary(line: &[u8]) -> bool {
    let (first, _) = first_word(line);
    let pid = line.trim_ascii().strip_suffix(b")").and_then(|rest| rest.rsplit(|&byte| byte == b'(').next());
    let is_program =
        pid.is_some_and(|pid| number::plain(pid.strip_suffix(b", ...").unwrap_or(pid)).is_some());
    first.get(..3).is_some_and(|start| is_one_of(start, &["CPU"]))
        || SUMMARY.split(' ').any(|word| is_one_of(first, &[word]))
        || (is_program && super::device_number(first).is_none())
}

/// What follows the RWBS field: `sector + count`, which flushes and pass-through commands lack.
pub(super) fn transfer<'a>(rwbs: &[u8], mut words: impl Iterator<Item = &'a [u8]>) -> Result<Transfer> {
    match [(); 3].map(|()| words.next().unwrap_or_default()) {
        [sector, b"+", count] => Transfer::read(rwbs, Some((sector, count))),
        [[b'[' | b'(', ..], ..] | [_, [b'[' | b'(', ..], _] => Transfer::read(rwbs, None),
        _ => Err(damaged("the event has no `sector + count`")),
    }
}

fn damaged(cause: &str) -> Error {
    Error::input(cause).mend("mend or remove the line, or run blkparse again with its default output format")
}
