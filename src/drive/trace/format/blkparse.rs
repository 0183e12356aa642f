//! blkparse's default text: `8,16 3 5 0.000026421 3645 D R 4938888 + 256 [java]`.

use super::TimeUnit;
use super::fields::{is_one_of, words};
use super::number::{self, shown};
use super::sink::{Record, Sink};
use crate::base::error::{Error, Result};
use crate::drive::trace::{RequestKind, SECTOR_BYTES};

/// A request shows up as several events. The first of these that a capture has is counted.
const EVENTS: [(u8, &str); 4] = [(b'D', "issued"), (b'Q', "queued"), (b'I', "inserted"), (b'C', "completed")];
/// The first words of the lines around the events.
const SUMMARY: [&str; 10] =
    ["Total", "Reads", "Read", "PC", "IO", "Throughput", "Events", "Skips:", "Input", "Dropped"];
/// blkparse prints a time before the capture's start as 2^64 ns less, cut to 32 bits of seconds.
const WRAPPED_SECOND: &[u8] = b"1266874889";

pub(in crate::drive::trace) struct Blkparse {
    counted: (u8, &'static str),
    unit: TimeUnit,
    preamble: u64,
    last_time: u64,
}

struct Event<'a> {
    device: &'a [u8],
    time: &'a [u8],
    action: &'a [u8],
    flags: &'a [u8],
}

/// The event that a line starts with, and the words after it.
fn event(line: &[u8]) -> Option<(Event<'_>, impl Iterator<Item = &[u8]>)> {
    let mut words = words(line);
    let [device, cpu, sequence, time, _pid, action, flags] =
        [(); 7].map(|()| words.next().unwrap_or_default());
    let (major, minor) = device.split_at(memchr::memchr(b',', device)?);
    let numbered = [major, &minor[1..], cpu, sequence].into_iter().all(|word| number::plain(word).is_some());
    let named = action.first().is_some_and(u8::is_ascii_alphabetic) && !flags.is_empty();
    (numbered && named).then_some((Event { device, time, action, flags }, words))
}

impl Blkparse {
    pub(super) fn detect(lines: &[&[u8]], unit: Option<TimeUnit>) -> Option<Self> {
        let first = lines.iter().position(|line| event(line).is_some())?;
        let has = |letter: u8| {
            lines.iter().filter_map(|line| event(line)).any(|(event, _)| event.action == [letter])
        };
        let counted = EVENTS.into_iter().find(|event| has(event.0)).unwrap_or(EVENTS[0]);
        // A line that starts with a number is a damaged event, not a title.
        let numbered = |line: &&[u8]| line.trim_ascii().first().is_some_and(u8::is_ascii_digit);
        let preamble = lines.iter().position(numbered).unwrap_or(first) as u64;
        Some(Self { counted, unit: unit.unwrap_or(TimeUnit::S), preamble, last_time: 0 })
    }

    pub(super) fn describe(&self) -> String {
        let (letter, meaning) = self.counted;
        format!(
            "a request for each {} ({meaning}) event, times in {}, 512-byte sectors",
            char::from(letter),
            self.unit
        )
    }

    pub(super) fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let first = words(line).next().unwrap_or_default();
        match event(line) {
            Some((event, rest)) if event.action == [self.counted.0] => {
                return self.parse_request(&event, rest, sink);
            }
            Some(_) => sink.pass_over("other events"),
            None if sink.line <= self.preamble => sink.pass_over("a title above the data"),
            None if first.starts_with(b"CPU") || is_one_of(first, &SUMMARY) => {
                sink.pass_over("blkparse's summary")
            }
            None => return Err(damaged(&format!("`{}` is not an event", shown(line.trim_ascii())))),
        }
        Ok(())
    }

    fn parse_request<'a>(
        &mut self,
        event: &Event,
        rest: impl Iterator<Item = &'a [u8]>,
        sink: &mut Sink,
    ) -> Result<()> {
        if event.time.starts_with(WRAPPED_SECOND) && self.last_time < 1_000_000_000 * TimeUnit::S.nanos() {
            sink.remark(
                "Gave the previous request's time to",
                "blkparse wrapped a negative time to 1266874889 s",
            );
        } else {
            self.last_time = number::nanos(event.time, self.unit)?;
        }
        // An F before the operation flushes the cache first; one after it is FUA.
        let (flush, flags) =
            event.flags.strip_prefix(b"F").map_or((false, event.flags), |flags| (true, flags));
        let kind = match flags.first() {
            Some(b'R') => Some(RequestKind::Read),
            Some(b'W') => Some(RequestKind::Write),
            Some(b'D') => Some(RequestKind::Trim),
            None | Some(b'N' | b'F' | b'S' | b'E') => None,
            Some(_) => return Err(damaged(&format!("`{}` is not an RWBS field", shown(event.flags)))),
        };
        let device = sink.devices.id(event.device)?;
        let barrier = Record {
            time: self.last_time,
            device,
            kind: RequestKind::Flush,
            offset: 0,
            bytes: 0,
            sync: false,
        };
        if flush {
            sink.push(barrier)?;
        }
        match kind.zip(extent(rest)?) {
            Some((kind, (offset, bytes))) if bytes > 0 => {
                let sync = flags.iter().any(|flag| b"SF".contains(flag));
                sink.push(Record { kind, offset, bytes, sync, ..barrier })?;
            }
            _ if flush => {}
            _ => sink.pass_over("commands that move no blocks"),
        }
        Ok(())
    }
}

/// The offset and size in `sector + count`. Flushes and pass-through commands have none.
fn extent<'a>(mut words: impl Iterator<Item = &'a [u8]>) -> Result<Option<(u64, u64)>> {
    match [(); 3].map(|()| words.next().unwrap_or_default()) {
        [sector, b"+", count] => Ok(Some((
            number::bytes(sector, SECTOR_BYTES, "sector")?,
            number::bytes(count, SECTOR_BYTES, "sector count")?,
        ))),
        [[b'[' | b'(', ..], ..] | [_, [b'[' | b'(', ..], _] => Ok(None),
        _ => Err(damaged("the event has no `sector + count`")),
    }
}

fn damaged(cause: &str) -> Error {
    Error::input(cause).mend("mend or remove the line, or run blkparse again with its default output format")
}
