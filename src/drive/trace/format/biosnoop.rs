//! BCC's and libbpf's biosnoop: `TIME(s) COMM PID DISK T SECTOR BYTES [QUE(ms)] LAT(ms)`.
//! With libbpf's `-t` the time is that of the day, as `23:59:59.999`.

use super::fields::{first_word, is_one_of, words};
use super::number::{self, looks_numeric, shown};
use super::runs::Runs;
use super::rwbs::Operation;
use super::sink::Sink;
use super::{Parser, Reader, Start, TimeUnit, take_line};
use crate::base::error::{Error, Result};
use crate::drive::trace::SECTOR_BYTES;
use crate::drive::trace::lines::Lines;

pub(super) const READER: Reader = Reader { names: &["biosnoop"], detect };

/// An hour is added to each time, since the first requests were issued before the clock's zero.
const HEAD_START_NS: u64 = 3_600_000_000_000;
const DAY_NS: u64 = 86_400_000_000_000;

struct Biosnoop {
    /// The last time of day, with the days that have passed.
    clock: u64,
    unit: TimeUnit,
    preamble: u64,
    runs: Runs,
}

/// What follows the time. A command's name may have spaces, and a disk's may be missing.
struct Columns<'a> {
    disk: &'a [u8],
    operation: Operation,
    sector: &'a [u8],
    bytes: &'a [u8],
    latency: &'a [u8],
}

fn is_header(line: &[u8]) -> bool {
    ["COMM", "DISK", "T", "SECTOR", "BYTES"]
        .iter()
        .all(|name| words(line).any(|word| is_one_of(word, &[name])))
}

fn columns(line: &[u8]) -> Option<Columns<'_>> {
    let words: Vec<&[u8]> = words(line).collect();
    let at = (2..words.len().checked_sub(3)?).rfind(|&at| {
        Operation::from_rwbs(words[at]).is_some()
            && words[at + 1..at + 4].iter().all(|word| looks_numeric(word))
    })?;
    Some(Columns {
        disk: if looks_numeric(words[at - 1]) { b"?" } else { words[at - 1] },
        operation: Operation::from_rwbs(words[at])?,
        sector: words[at + 1],
        bytes: words[at + 2],
        latency: words[at + 3..].iter().rfind(|word| looks_numeric(word))?,
    })
}

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    let sample = start.text()?;
    let is_row = |line: &&[u8]| {
        first_word(line).0.split(|&byte| byte == b':').all(looks_numeric) && columns(line).is_some()
    };
    // The same columns between commas are a table's.
    let is_ours = sample.iter().any(|line| is_header(line) && !line.contains(&b','));
    if !(is_ours || start.options.format().is_some() && sample.iter().any(is_row)) {
        return Ok(None);
    }
    start.options.refuse_sectors(super::kernel::SECTORS_ARE_FIXED)?;
    start.options.refuse_event()?;
    let preamble = sample.iter().position(|line| is_header(line) || is_row(line)).unwrap_or(0) as u64;
    let unit = start.options.time_unit.unwrap_or(TimeUnit::S);
    Ok(Some(Box::new(Biosnoop { clock: 0, unit, preamble, runs: Runs::default() })))
}

impl Parser for Biosnoop {
    fn format(&self) -> &'static str {
        "biosnoop"
    }

    fn describe(&self) -> String {
        format!("each request at its completion in {}, less its latency; 512-byte sectors", self.unit)
    }

    fn advance(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<bool> {
        take_line(lines, sink, |line, sink| self.parse(line, sink))
    }
}

impl Biosnoop {
    fn time(&mut self, field: &[u8]) -> Result<u64> {
        if !field.contains(&b':') {
            return number::nanos(field, self.unit);
        }
        let mut parts = field.split(|&byte| byte == b':').map(|part| number::nanos(part, TimeUnit::S));
        let of_day = parts
            .try_fold(0_u64, |sum, part| part.map(|part| sum.saturating_mul(60).saturating_add(part)))?;
        let today = (self.clock - self.clock % DAY_NS).saturating_add(of_day);
        // Completions come in order, so a clock that is back by half a day has passed midnight.
        self.clock =
            today.saturating_add(if today < self.clock.saturating_sub(DAY_NS / 2) { DAY_NS } else { 0 });
        Ok(self.clock)
    }

    fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let (first, _) = first_word(line);
        match columns(line) {
            _ if sink.line <= self.preamble => sink.pass_over("a title above the data"),
            Some(Columns { disk, operation, sector, bytes, latency }) => {
                let (device, bytes) = (sink.devices.id(disk)?, number::bytes(bytes, 1, "size")?);
                // A flush's sector is -1.
                let offset = if bytes == 0 { 0 } else { number::bytes(sector, SECTOR_BYTES, "sector")? };
                let completed = self.time(first)?;
                let completed = self.runs.time(completed, device, sink);
                // biosnoop prints -1 for a request whose start it missed.
                let latency =
                    if latency.starts_with(b"-") { 0 } else { number::nanos(latency, TimeUnit::Ms)? };
                let issued = completed.saturating_add(HEAD_START_NS) - latency.min(HEAD_START_NS);
                operation.push(issued, device, offset, bytes, sink)?;
            }
            None if is_header(line) => self.runs.boundary(sink),
            None if is_one_of(first, &["Possibly", "lost"]) => sink.pass_over(super::kernel::LOST),
            None if first == b"^C" => sink.pass_over("the interrupt that ended the trace"),
            None => {
                return Err(Error::input(format!("`{}` is not a line of biosnoop", shown(line)))
                    .mend("mend or remove the line"));
            }
        }
        Ok(())
    }
}
