//! Reads the rows of a table.

use std::ops::Range;

use super::fields::{Separator, is_one_of};
use super::layout::Layout;
use super::number::{self, shown};
use super::sink::{Record, Sink};
use super::{Format, five_columns};
use crate::base::error::{Error, Result};
use crate::drive::trace::lines::Lines;
use crate::drive::trace::{BATCH, RequestKind, SECTOR_BYTES};

/// What a table's first lines show, which the rest are held to.
pub(super) struct Habits {
    pub separator: Separator,
    /// Lines of title and header.
    pub preamble: u64,
    pub header: Option<Vec<u8>>,
    /// The unit was assumed because the times had no decimals.
    pub whole_times: bool,
    /// For each column of the device, whether it is a number. Damage there must not pass for a new device.
    pub numbered_devices: Vec<bool>,
}

pub(in crate::drive::trace) struct Table {
    pub(super) layout: Layout,
    habits: Habits,
    five_columns: bool,
    fields: Vec<Range<usize>>,
    device_name: Vec<u8>,
    last_device: Option<(u64, u32)>,
}

impl Table {
    pub(super) fn new(layout: Layout, habits: Habits) -> Self {
        let ascii = Layout::of(Format::Ascii).map(|ascii| Layout { time_unit: layout.time_unit, ..ascii });
        let five_columns = habits.separator == Separator::SPACES && ascii.as_ref() == Some(&layout);
        Self { layout, habits, five_columns, fields: Vec::new(), device_name: Vec::new(), last_device: None }
    }

    /// Takes lines for as long as they are five plain numbers, several times as fast as [`Self::parse`].
    pub(super) fn take_plain_rows(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<()> {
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

    pub(super) fn parse(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        self.habits.separator.split(line, &mut self.fields);
        if self.fields.is_empty() {
            return Ok(());
        }
        let is_header = self.habits.header.as_ref().is_some_and(|header| header.eq_ignore_ascii_case(line));
        match (sink.line <= self.habits.preamble, is_header) {
            (true, true) => {}
            (true, false) => sink.pass_over("a title above the data"),
            (false, true) => sink.pass_over("the header again"),
            (false, false) => return self.parse_row(line, sink),
        }
        Ok(())
    }

    fn parse_row(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let Layout { columns, coding, offset_unit, size_unit, .. } = &self.layout;
        let field = |column: usize| self.fields.get(column).map_or(&[][..], |range| &line[range.clone()]);
        let kind = coding.kind(field(columns.kind));
        let is_flush = kind == Some(RequestKind::Flush);
        if self.fields.len() > columns.most || (self.fields.len() < columns.least && !is_flush) {
            return Err(self.wrong_count(line));
        }
        let time = columns.time.map_or(Ok(0), |column| self.time(field(column)))?;
        let extent =
            |column, unit, what| if is_flush { Ok(0) } else { number::bytes(field(column), unit, what) };
        let (offset, bytes) =
            (extent(columns.offset, *offset_unit, "offset")?, extent(columns.size, *size_unit, "size")?);
        let Some(kind) = kind else {
            if !field(columns.kind).is_empty() {
                return Err(self.unknown_kind(field(columns.kind)));
            }
            sink.pass_over("no request type");
            return Ok(());
        };
        let marked = columns.sync.map_or(Ok(false), |column| sync_mark(field(column)))?;
        let sync = marked || is_one_of(field(columns.kind), &["ws", "wsm"]);
        self.name_device(line)?;
        let device = sink.devices.id(&self.device_name)?;
        sink.push(Record { time, device, kind, offset, bytes, sync })
    }

    fn time(&self, field: &[u8]) -> Result<u64> {
        if field.iter().all(u8::is_ascii_digit) {
            return number::nanos(field, self.layout.time_unit);
        }
        // Only semicolons show that a comma is the decimal mark.
        if self.habits.separator != Separator::SEMICOLON && field.contains(&b',') && number::is_grouped(field)
        {
            return Err(number::grouped(field, "time"));
        }
        if self.habits.whole_times && number::has_decimals(field) {
            return Err(Error::input(
                "this time has decimals, but the first ones were whole and taken as ns",
            )
            .mend("give --time-unit; DiskSim's is ms"));
        }
        number::nanos(field, self.layout.time_unit)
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
        Error::input(format!("`{}` is not a request type", shown(field)))
            .mend(format!("the types are {}", known.join(", ")))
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
