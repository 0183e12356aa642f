//! Formats that are tables: CSV with a header, and the published traces' own columns.

mod detect;
mod five_columns;
mod header;
mod layout;

use std::ops::Range;

pub(super) use layout::Coding;
use layout::{Format, Layout};

use super::fields::{Separator, is_one_of};
use super::number::{self, shown};
use super::runs::Runs;
use super::rwbs::Operation;
use super::sink::{Record, Sink};
use super::{Parser, Reader, Start, is_comment, take_line};
use crate::base::error::{Error, Result};
use crate::drive::trace::lines::Lines;
use crate::drive::trace::{BATCH, RequestKind, SECTOR_BYTES};

pub(super) const READER: Reader = Reader { names: &Format::NAMES, detect };

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    start.text()?;
    start.options.refuse_event()?;
    Ok(Some(Box::new(detect::table(&start.lines.sample_rows(), start.options, &start.lines.place)?)))
}

/// Why the times' unit was assumed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TimeGuess {
    /// It was stated, or no later time can speak against it.
    None,
    /// The first times had no decimals.
    Whole,
    /// It makes the first time a date.
    Dates,
}

/// What a table's first lines show, which the rest are held to.
struct Habits {
    pub separator: Separator,
    /// Lines of title and header.
    pub preamble: u64,
    pub header: Option<Vec<Vec<u8>>>,
    pub time_guess: TimeGuess,
    /// The sizes were taken as bytes because the first ones were whole sectors.
    pub sizes_guessed: bool,
    /// For each column of the device, whether it is a number. Damage there must not pass for a new device.
    pub numbered_devices: Vec<bool>,
}

struct Table {
    format: Format,
    layout: Layout,
    runs: Runs,
    habits: Habits,
    five_columns: bool,
    fields: Vec<Range<usize>>,
    device_name: Vec<u8>,
    last_device: Option<(u64, u32)>,
}

impl Parser for Table {
    fn format(&self) -> &'static str {
        self.format.name()
    }

    fn describe(&self) -> String {
        self.layout.describe()
    }

    fn advance(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<bool> {
        self.take_plain_rows(lines, sink)?;
        lines.joins_quoted = true;
        let first = lines.number + 1;
        let more = take_line(lines, sink, |line, sink| self.parse(line, sink))?;
        if lines.number > first {
            sink.remark("Joined the next to", "a quoted cell holds a line end");
        }
        Ok(more)
    }
}

impl Table {
    fn new(format: Format, layout: Layout, habits: Habits) -> Self {
        let is_like = |format| {
            Layout::of(format, SECTOR_BYTES)
                .is_some_and(|known| layout == Layout { time_unit: layout.time_unit, ..known })
        };
        // A header may come again, and start a new run.
        let is_one_run = habits.header.as_ref().is_none_or(|names| is_comment(&names[0]));
        let five_columns = habits.separator == Separator::SPACES
            && is_one_run
            && (is_like(Format::Ascii) || is_like(Format::Disksim));
        let (runs, fields, device_name) = Default::default();
        Self { format, layout, runs, habits, five_columns, fields, device_name, last_device: None }
    }

    /// Takes lines for as long as they are five plain numbers, several times as fast as [`Self::parse`].
    fn take_plain_rows(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<()> {
        let unit = self.layout.time_unit.nanos();
        while self.five_columns && sink.rows.len() < BATCH {
            let Some(([time, device, sector, sectors, read], length)) = five_columns::scan(lines.unread())
            else {
                break;
            };
            let Some(time) = time.checked_mul(unit) else { break };
            lines.take_line(length);
            sink.line = lines.number;
            let device = match self.last_device {
                Some((number, id)) if number == device => id,
                _ => self.last_device.insert((device, sink.devices.id_of_number(device)?)).1,
            };
            let kind = if read == 1 { RequestKind::Read } else { RequestKind::Write };
            sink.push(Record {
                time,
                device,
                kind,
                offset: sector * SECTOR_BYTES,
                bytes: sectors * SECTOR_BYTES,
                sync: false,
            })?;
        }
        Ok(())
    }

    fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        self.habits.separator.split(line, &mut self.fields);
        if self.fields.is_empty() {
            return Ok(());
        }
        let is_header = self.habits.header.as_ref().is_some_and(|names| {
            let same =
                |(field, name): (&Range<usize>, &Vec<u8>)| line[field.clone()].eq_ignore_ascii_case(name);
            self.fields.len() >= self.layout.columns.least && self.fields.iter().zip(names).all(same)
        });
        match (sink.line <= self.habits.preamble, is_header) {
            (true, true) => {}
            (true, false) => sink.pass_over("a title above the data"),
            (false, true) => {
                sink.pass_over("the header again");
                self.runs.boundary(sink);
            }
            (false, false) => return self.parse_row(line, sink),
        }
        Ok(())
    }

    fn parse_row(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let Layout { columns, coding, offset_unit, size_unit, .. } = &self.layout;
        let field = |column: usize| self.fields.get(column).map_or(&[][..], |range| &line[range.clone()]);
        let operation = coding.operation(field(columns.kind));
        let is_flush = operation.is_some_and(|operation| operation.kind.is_none());
        if self.fields.len() > columns.most || (self.fields.len() < columns.least && !is_flush) {
            return Err(self.wrong_count(line));
        }
        let time = columns.time.map_or(Ok(0), |column| self.time(field(column)))?;
        let extent =
            |column, unit, what| if is_flush { Ok(0) } else { number::bytes(field(column), unit, what) };
        let bytes = extent(columns.size, *size_unit, "size")?;
        // The kernel's empty flush has the sector -1.
        let is_empty_flush = bytes == 0 && operation.is_some_and(|operation| operation.flush);
        let offset = if is_empty_flush { 0 } else { extent(columns.offset, *offset_unit, "offset")? };
        if self.habits.sizes_guessed && !bytes.is_multiple_of(self.layout.sector) {
            return Err(Error::input(format!(
                "the size {bytes} is no whole sector, but the first sizes were, and so were taken as bytes"
            ))
            .mend("give the unit in the header: name the column `size_sectors` or `size_bytes`"));
        }
        let Some(operation) = operation else {
            if !field(columns.kind).is_empty() {
                return Err(self.unknown_kind(field(columns.kind)));
            }
            sink.pass_over("no request type");
            return Ok(());
        };
        let marked = columns.sync.map_or(Ok(false), |column| sync_mark(field(column)))?;
        self.name_device(line)?;
        let device = sink.devices.id(&self.device_name)?;
        let time = self.runs.time(time, device, sink);
        Operation { sync: marked || operation.sync, ..operation }.push(time, device, offset, bytes, sink)
    }

    fn time(&self, field: &[u8]) -> Result<u64> {
        let unit = self.layout.time_unit;
        if !field.iter().all(u8::is_ascii_digit) {
            self.check_unusual_time(field)?;
        }
        let time = number::nanos(field, unit)?;
        if self.habits.time_guess == TimeGuess::Dates && !detect::is_date(time, unit) {
            return Err(Error::input(format!("this time is no date in {unit}, as the first was"))
                .mend("give --time-unit, or mend the line"));
        }
        Ok(time)
    }

    fn check_unusual_time(&self, field: &[u8]) -> Result<()> {
        // Only semicolons show that a comma is the decimal mark.
        if self.habits.separator != Separator::SEMICOLON && field.contains(&b',') && number::is_grouped(field)
        {
            return Err(number::grouped(field, "time"));
        }
        if self.habits.time_guess == TimeGuess::Whole && number::has_decimals(field) {
            let unit = self.layout.time_unit;
            let hint = if self.format == Format::Ascii {
                "; DiskSim's is ms"
            } else {
                ", or end the column's name with it"
            };
            return Err(Error::input(format!(
                "this time has decimals, but the first ones were whole and taken as {unit}"
            ))
            .mend(format!("give --time-unit{hint}")));
        }
        Ok(())
    }

    /// Joins the device's columns, as in `hm_0`.
    fn name_device(&mut self, line: &[u8]) -> Result<()> {
        self.device_name.clear();
        for (&column, &numbered) in self.layout.columns.device.iter().zip(&self.habits.numbered_devices) {
            let field = self.fields.get(column).map_or(&[][..], |range| &line[range.clone()]);
            let name = if numbered { number::without_zero_fraction(field) } else { field };
            if numbered && number::plain(name).is_none() && !number::looks_numeric(name) {
                return Err(Error::input(format!(
                    "the device `{}` is not a number, as the others are",
                    shown(name)
                ))
                .mend("mend or remove the line"));
            }
            self.device_name.extend(name.iter().map(u8::to_ascii_lowercase));
            self.device_name.push(b'_');
        }
        self.device_name.pop();
        Ok(())
    }

    fn wrong_count(&self, line: &[u8]) -> Error {
        let (found, columns) = (self.fields.len(), &self.layout.columns);
        let wanted = if found < columns.least { columns.least } else { columns.most };
        Error::input(format!("`{}` should have {wanted} columns, but has {found}", shown(line)))
            .mend("mend or remove the line; if the columns are misread, give --format")
    }

    fn unknown_kind(&self, field: &[u8]) -> Error {
        let known: Vec<&str> =
            self.layout.coding.spellings().iter().filter_map(|kind| kind.first().copied()).collect();
        let other = match self.format {
            Format::Ascii => "; if this is DiskSim's word of flags, give --format disksim",
            _ if self.layout.coding == Coding::Words => ", and the kernel's RWBS letters",
            _ => "",
        };
        Error::input(format!("`{}` is not a request type", shown(field)))
            .mend(format!("the types are {}{other}", known.join(", ")))
    }
}

fn sync_mark(field: &[u8]) -> Result<bool> {
    let field = number::without_zero_fraction(field);
    if is_one_of(field, &["0", "", "false", "no", "n"]) {
        Ok(false)
    } else if is_one_of(field, &["1", "true", "yes", "y"]) {
        Ok(true)
    } else {
        Err(Error::input(format!("`{}` does not say whether the request is synchronous", shown(field)))
            .mend("write 1 or 0"))
    }
}
