//! Trace formats: detects one, and parses its lines.

mod blkparse;
mod detect;
mod fields;
mod fio;
mod five_columns;
mod header;
mod layout;
mod number;
mod sink;
mod table;

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use blkparse::Blkparse;
use fio::Fio;
pub(super) use sink::{Row, Sink};
use table::Table;

use super::lines::Lines;
use super::write::SYNTHETIC_LABEL;
use super::{BATCH, ReadOptions};
use crate::base::error::{Error, Result};

const UNTIMED: &str = "no times (all requests arrive at once; consider --queue-depth)";

/// The layout of a trace file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    Msr,
    Systor,
    Spc,
    #[value(aliases = ["disksim", "ssdsim", "mqsim"])]
    Ascii,
    Tencent,
    Alibaba,
    Cloudphysics,
    Blkparse,
    Fio,
    Csv,
}

/// The unit of a trace's time column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TimeUnit {
    S,
    Ms,
    #[value(alias = "µs")]
    Us,
    #[value(name = "100ns")]
    #[serde(rename = "100ns")]
    Ticks,
    Ns,
}

impl TimeUnit {
    #[inline]
    fn nanos(self) -> u64 {
        match self {
            Self::S => 1_000_000_000,
            Self::Ms => 1_000_000,
            Self::Us => 1_000,
            Self::Ticks => 100,
            Self::Ns => 1,
        }
    }
}

fn write_flag_value(value: &impl ValueEnum, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    value.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_flag_value(self, f)
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_flag_value(self, f)
    }
}

pub(super) enum Parser {
    Table(Format, Box<Table>),
    Blkparse(Blkparse),
    Fio(Fio),
}

impl Parser {
    pub fn detect(lines: &Lines, options: &ReadOptions) -> Result<Self> {
        let sample = lines.sample()?;
        let Some(first) = sample.iter().position(|line| !is_comment(line) && !line.trim_ascii().is_empty())
        else {
            return Err(no_request().at_line(&lines.place, 1));
        };
        let allowed = |format| options.format.is_none_or(|given| given == format);
        let fio = || Fio::detect(&sample, options.time_unit).filter(|_| allowed(Format::Fio)).map(Self::Fio);
        let blkparse = || {
            Blkparse::detect(&sample, options.time_unit)
                .filter(|_| allowed(Format::Blkparse))
                .map(Self::Blkparse)
        };
        match (fio().or_else(blkparse), options.format) {
            (Some(parser), _) => Ok(parser),
            (None, Some(format @ (Format::Fio | Format::Blkparse))) => {
                Err(Error::input(format!("this does not start as {format}'s output does"))
                    .at_line(&lines.place, first as u64 + 1)
                    .mend("leave out --format"))
            }
            (None, _) => detect::table(&sample, options, &lines.place)
                .map(|(format, table)| Self::Table(format, Box::new(table))),
        }
    }

    pub fn format(&self) -> Format {
        match self {
            Self::Table(format, _) => *format,
            Self::Blkparse(_) => Format::Blkparse,
            Self::Fio(_) => Format::Fio,
        }
    }

    /// The format and the units that were assumed, as a sentence.
    pub fn describe(&self) -> String {
        let details = match self {
            Self::Table(_, table) => table.layout.describe(),
            Self::Blkparse(blkparse) => blkparse.describe(),
            Self::Fio(fio) => fio.describe(),
        };
        format!("Read as {}: {details}.", self.format())
    }

    /// Parses lines until `sink` holds a batch of rows, or the text ends.
    pub fn fill(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<()> {
        self.fill_batch(lines, sink).map_err(|error| error.at_line(&lines.place, lines.number))
    }

    fn fill_batch(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<()> {
        while sink.rows.len() < BATCH {
            if let Self::Table(_, table) = self {
                table.take_plain_rows(lines, sink)?;
            }
            sink.line = lines.number + 1;
            let Some(line) = lines.next()? else { break };
            match self {
                _ if line.trim_ascii().is_empty() => {}
                _ if line == SYNTHETIC_LABEL.as_bytes() => sink.synthetic = true,
                _ if is_comment(line) => sink.pass_over("comments"),
                Self::Table(_, table) => table.parse(line, sink)?,
                Self::Blkparse(blkparse) => blkparse.parse(line, sink)?,
                Self::Fio(fio) => fio.parse(line, sink)?,
            }
        }
        Ok(())
    }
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
