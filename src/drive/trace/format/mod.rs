//! Trace formats. A new one is a module with a [`Reader`], and a line in [`READERS`].

mod biosnoop;
mod fields;
mod fio;
mod kernel;
mod number;
mod options;
mod runs;
mod rwbs;
mod sink;
mod table;

use std::path::Path;

pub(crate) use options::ReadOptions;
use options::TimeUnit;
pub(super) use sink::{Row, Sink};

pub(super) use self::kernel::blktrace::files;
use super::lines::Lines;
use super::write::SYNTHETIC_LABEL;
use crate::base::error::{Error, Result};

/// Each is tried in turn. Tables come last, as they have no mark of their own.
const READERS: &[Reader] = &[
    kernel::blktrace::READER,
    fio::READER,
    kernel::blkparse::READER,
    kernel::ftrace::READER,
    biosnoop::READER,
    table::READER,
];

const UNTIMED: &str = "no times (all requests arrive at once; consider --queue-depth)";

struct Reader {
    /// The values of `--format` that it serves.
    names: &'static [&'static str],
    /// A parser, if the trace starts as one of these formats does.
    detect: fn(&Start) -> Result<Detected>,
}

type Detected = Option<Box<dyn Parser>>;

/// Reads the requests of one trace.
pub(super) trait Parser {
    /// The format's name in results.
    fn format(&self) -> &'static str;

    /// The units that were assumed.
    fn describe(&self) -> String;

    /// Takes a line or more into `sink`. False once the trace has ended.
    fn advance(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<bool>;

    /// What the user should know beside the lines that `sink` counts.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it opens the trace a second time, so that a pipe must be kept.
    fn reads_ahead(&self) -> bool {
        false
    }
}

/// What a format is recognised by.
struct Start<'a> {
    path: &'a Path,
    lines: &'a Lines,
    options: &'a ReadOptions,
    sample: Result<Vec<&'a [u8]>>,
}

impl Start<'_> {
    /// The first lines, of which one at least is neither blank nor a comment.
    fn text(&self) -> Result<&[&[u8]]> {
        match &self.sample {
            Ok(sample) if sample.iter().any(|line| has_content(line)) => Ok(sample),
            Ok(_) => Err(no_request().at_line(&self.lines.place, 1)),
            Err(error) => Err(error.clone()),
        }
    }
}

pub(super) fn detect(path: &Path, lines: &Lines, options: &ReadOptions) -> Result<Box<dyn Parser>> {
    let start = Start { path, lines, options, sample: lines.sample() };
    let given = options.format();
    for reader in READERS.iter().filter(|reader| given.is_none_or(|name| reader.names.contains(&name))) {
        if let Some(parser) = (reader.detect)(&start)? {
            return Ok(parser);
        }
    }
    let first = start.text()?.iter().position(|line| has_content(line)).unwrap_or(0);
    Err(Error::input(format!("this does not start as {}'s output does", given.unwrap_or_default()))
        .at_line(&lines.place, first as u64 + 1)
        .mend("leave out --format"))
}

/// Hands the next line to `parse`, unless it is blank or a comment. False at the end of the text.
#[inline]
fn take_line(
    lines: &mut Lines,
    sink: &mut Sink,
    parse: impl FnOnce(&[u8], &mut Sink) -> Result<()>,
) -> Result<bool> {
    let number = lines.number + 1;
    let Some(line) = lines.next()? else { return Ok(false) };
    sink.line = number;
    match line {
        _ if line.trim_ascii().is_empty() => {}
        _ if line == SYNTHETIC_LABEL.as_bytes() => sink.synthetic = true,
        _ if is_comment(line) => sink.pass_over("comments"),
        _ => parse(line, sink)?,
    }
    Ok(true)
}

fn has_content(line: &[u8]) -> bool {
    !is_comment(line) && !line.trim_ascii().is_empty()
}

/// A spreadsheet's `####` or `#VALUE!` in the first column is a damaged row, not a comment.
fn is_comment(line: &[u8]) -> bool {
    let Some(text) = line.trim_ascii_start().strip_prefix(b"#") else { return false };
    let cell = text.split(|byte| b",;\t".contains(byte)).next().unwrap_or_default();
    let lost = fields::is_one_of(cell, &["N/A", "VALUE!", "REF!", "NUM!", "NAME?", "DIV/0!"]);
    let overflowed = cell.len() >= 2 && cell.len() < text.len() && cell.iter().all(|&byte| byte == b'#');
    !lost && !overflowed
}

pub(super) fn no_request() -> Error {
    Error::input("the trace has no request")
        .mend("check that this is the file you meant, and that it is whole")
}
