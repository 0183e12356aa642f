//! A trace's requests in the file's order, from the devices that were asked for.

use std::path::Path;

use super::format::{self, Parser, Row, Sink, no_request};
use super::input::{self, Passes};
use super::lines::Lines;
use super::{BATCH, ReadOptions, SourceSummary, spool};
use crate::base::error::{Error, Result};

/// The `--device` that keeps every device.
pub(super) const ALL_DEVICES: &str = "all";

pub(super) struct Rows {
    pub lines: Lines,
    name: String,
    parser: Box<dyn Parser>,
    sink: Sink,
    wanted: Option<String>,
    /// For each device so far, whether it is wanted.
    kept: Vec<bool>,
    given: u64,
    left_out: u64,
}

impl Rows {
    pub fn open(path: &Path, options: &ReadOptions, passes: Passes) -> Result<Self> {
        let lines = Lines::open(path, Passes::Many)?;
        let parser = format::detect(path, &lines, options)?;
        if passes == Passes::One && !parser.reads_ahead() {
            spool::stop_copying(path);
        }
        let wanted = options.device.clone().filter(|name| name != ALL_DEVICES);
        let (name, sink) = (input::name(path), Sink::default());
        Ok(Self { lines, name, parser, sink, wanted, kept: Vec::new(), given: 0, left_out: 0 })
    }

    /// Moves to the next batch, unless the trace has ended.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.sink.rows.clear();
            self.fill().map_err(|error| error.at_line(&self.lines.place, self.sink.line))?;
            if self.sink.rows.is_empty() {
                return if self.given == 0 { Err(self.nothing_found()) } else { Ok(false) };
            }
            self.keep_wanted();
            self.given += self.sink.rows.len() as u64;
            if !self.sink.rows.is_empty() {
                return Ok(true);
            }
        }
    }

    fn fill(&mut self) -> Result<()> {
        while self.sink.rows.len() < BATCH && self.parser.advance(&mut self.lines, &mut self.sink)? {}
        Ok(())
    }

    pub fn batch(&self) -> &[Row] {
        &self.sink.rows
    }

    pub fn summary(&self) -> SourceSummary {
        let mut notes = vec![format!("Read as {}: {}.", self.parser.format(), self.parser.describe())];
        notes.extend(self.sink.notes().chain(self.parser.notes()));
        if self.left_out > 0 {
            notes.push(format!("Left out {} requests of other devices.", self.left_out));
        }
        let (name, format) = (self.name.clone(), self.parser.format().to_string());
        SourceSummary { name, format, synthetic: self.sink.synthetic, notes, ..SourceSummary::default() }
    }

    pub fn device_names(&self) -> &[String] {
        &self.sink.devices.names
    }

    fn keep_wanted(&mut self) {
        let Some(wanted) = &self.wanted else { return };
        let new_names = &self.sink.devices.names[self.kept.len()..];
        self.kept.extend(new_names.iter().map(|name| answers_to(name, wanted)));
        let before = self.sink.rows.len();
        self.sink.rows.retain(|row| self.kept[row.device as usize]);
        self.left_out += (before - self.sink.rows.len()) as u64;
    }

    fn nothing_found(&self) -> Error {
        let Some(wanted) = self.wanted.as_ref().filter(|_| self.left_out > 0) else {
            let error = no_request().at_line(&self.lines.place, self.lines.number.max(1));
            let notes: Vec<String> = self.sink.notes().chain(self.parser.notes()).collect();
            return if notes.is_empty() {
                error
            } else {
                error.mend(format!("check the file. {}", notes.join(" ")))
            };
        };
        let names = self.device_names();
        let more = if names.len() > 20 { format!(" and {} more", names.len() - 20) } else { String::new() };
        let mend = match names {
            [only] if only.is_empty() => "the trace names no devices; leave out --device".into(),
            _ => format!("give --device one of: {}{more}", names[..names.len().min(20)].join(" ")),
        };
        Error::input(format!("no request is for device `{wanted}`")).at(&self.lines.place).mend(mend)
    }
}

/// MSR's `hm_0` also answers to its disk number, and blkparse's `8,16` to `8:16`.
fn answers_to(name: &str, wanted: &str) -> bool {
    let disk = name.rsplit_once('_').map(|(_, disk)| disk);
    name.eq_ignore_ascii_case(wanted) || disk == Some(wanted) || name == wanted.replace(':', ",")
}
