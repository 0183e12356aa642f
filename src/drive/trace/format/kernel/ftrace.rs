//! The block tracepoints as ftrace, `trace-cmd report` and `perf script` print them:
//! `dd-700 [001] ..... 5021.000100: block_rq_issue: 259,0 WS 8192 () 4096 + 16 [dd]`.

use super::{Action, Dialect, Event, Stage, Step, Transfer, blkparse};
use crate::base::error::{Error, Result};
use crate::drive::trace::format::fields::{first_word, is_one_of, words};
use crate::drive::trace::format::number::{self, has_decimals, looks_numeric, shown};
use crate::drive::trace::format::{Parser, Reader, Sink, Start, TimeUnit, has_content};
use crate::drive::trace::lines::Lines;

pub(in super::super) const READER: Reader = Reader { names: &["ftrace", "perf"], detect };

const TRACEPOINTS: [(&str, Action); 6] = [
    ("block_rq_issue:", Action::Stage(Stage::Issue)),
    ("block_bio_queue:", Action::Stage(Stage::Queue)),
    ("block_rq_insert:", Action::Stage(Stage::Insert)),
    ("block_rq_complete:", Action::Stage(Stage::Complete)),
    ("block_bio_complete:", Action::Stage(Stage::Complete)),
    ("block_rq_requeue:", Action::Requeue),
];

#[derive(Clone)]
struct Ftrace {
    given_unit: Option<TimeUnit>,
    preamble: u64,
}

/// The time, which is the first number that a colon follows, and the text after it.
fn after_time(mut rest: &[u8]) -> Option<(&[u8], &[u8])> {
    while !rest.is_empty() {
        let word;
        (word, rest) = first_word(rest);
        if let Some(time) = word.strip_suffix(b":").filter(|time| looks_numeric(time)) {
            return Some((time, rest));
        }
    }
    None
}

/// A tracepoint's name and its fields. perf puts `block:` before the name, and may put a count before that.
fn tracepoint(text: &[u8]) -> (&[u8], &[u8]) {
    let (name, fields) = match first_word(text) {
        (count, rest) if number::plain(count).is_some() => first_word(rest),
        other => other,
    };
    (if starts_with(name, "block:") { &name["block:".len()..] } else { name }, fields)
}

fn starts_with(word: &[u8], start: &str) -> bool {
    word.get(..start.len()).is_some_and(|found| is_one_of(found, &[start]))
}

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    let sample = start.text()?;
    // Block events may be few among the scheduler's, so any event with a CPU in brackets will do.
    let is_event = |line: &&[u8]| {
        let is_cpu = |word: &[u8]| matches!(word, [b'[', cpu @ .., b']'] if number::plain(cpu).is_some());
        after_time(line).filter(|_| has_content(line)).is_some_and(|(_, text)| {
            let (name, _) = tracepoint(text);
            let is_named = name.ends_with(b":") || super::device_number(name).is_some();
            is_named && (starts_with(name, "block_") || words(&line[..line.len() - text.len()]).any(is_cpu))
        })
    };
    let Some(first) = sample.iter().position(is_event) else { return Ok(None) };
    super::parser(Ftrace { given_unit: start.options.time_unit, preamble: first as u64 }, start)
}

impl Dialect for Ftrace {
    const NAME: &'static str = "ftrace";

    fn next(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<Step> {
        super::step_of_line(lines, sink, |line, sink| self.parse(line, sink))
    }

    fn again(&self) -> Result<Self> {
        Ok(self.clone())
    }

    fn describe(&self) -> String {
        super::describe_text(self.given_unit.unwrap_or(TimeUnit::S))
    }
}

impl Ftrace {
    fn parse(&self, line: &[u8], sink: &mut Sink) -> Result<Step> {
        let Some((time, text)) = after_time(line) else {
            sink.pass_over(self.other_line(line, sink.line)?);
            return Ok(Step::Nothing);
        };
        let (name, fields) = tracepoint(text);
        let mut words = words(fields);
        let [first, rwbs] = [(); 2].map(|()| words.next().unwrap_or_default());
        let known = TRACEPOINTS.iter().find(|(known, _)| is_one_of(name, &[known]));
        let (device, action, transfer) = match (known, super::device_number(name), Action::of_letter(first)) {
            (Some(&(_, action)), ..) => (
                super::device_number(first).ok_or_else(|| damaged(line))?,
                action,
                transfer(line, rwbs, words),
            ),
            // ftrace's `blk` tracer prints blkparse's columns.
            (None, Some(device), Some(action)) => (device, action, blkparse::transfer(rwbs, words)),
            _ => {
                sink.pass_over(if starts_with(name, "PERF_RECORD_LOST") {
                    super::LOST
                } else {
                    super::OTHER_EVENTS
                });
                return Ok(Step::Nothing);
            }
        };
        Ok(Step::Event(Event { device, action, time: self.time(time), transfer }))
    }

    fn time(&self, word: &[u8]) -> Result<Option<u64>> {
        let unit = self.given_unit.or(has_decimals(word).then_some(TimeUnit::S)).ok_or_else(|| {
            Error::input("the time has no decimals, so the trace's clock is a counter, not seconds")
                .mend("give --time-unit, or trace again with the `local` or `mono` trace_clock")
        })?;
        number::nanos(word, unit).map(Some)
    }

    /// Why a line with no time is passed over.
    fn other_line(&self, line: &[u8], number: u64) -> Result<&'static str> {
        let (first, _) = first_word(line);
        let is_address = line[0].is_ascii_whitespace() && first.iter().all(u8::is_ascii_hexdigit);
        if words(line).any(|word| TRACEPOINTS.iter().any(|(name, _)| is_one_of(tracepoint(word).0, &[name])))
        {
            Err(damaged(line))
        } else if words(line).any(|word| is_one_of(word, &["[LOST", "LOST", "DROPPED]"])) {
            Ok(super::LOST)
        } else if number <= self.preamble {
            Ok("a title above the data")
        } else if first == b"=>" || is_address {
            Ok("stack traces")
        } else {
            Err(damaged(line))
        }
    }
}

/// A request's size and its command stand between its RWBS field and `sector + count`; a bio has neither.
fn transfer<'a>(line: &[u8], rwbs: &[u8], mut words: impl Iterator<Item = &'a [u8]>) -> Result<Transfer> {
    let mut sector = words.next().unwrap_or_default();
    while let Some(word) = words.next() {
        if word == b"+" {
            // The issuer or the error follows, so a count at the line's end has been cut.
            let (count, _) = words.next().zip(words.next()).ok_or_else(|| damaged(line))?;
            return Transfer::read(rwbs, Some((sector, count)));
        }
        sector = word;
    }
    Err(damaged(line))
}

fn damaged(line: &[u8]) -> Error {
    Error::input(format!("`{}` is not a whole event", shown(line.trim_ascii())))
        .mend("mend or remove the line; an event needs its time, device, RWBS field and `sector + count`")
}
