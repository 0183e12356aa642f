//! Reads the rows of a table.

use std::ops::Range;

use super::fields::{Separator, is_one_of};
use super::layout::Layout;
use super::number::{self, shown};
use super::sink::{Record, Sink};
use super::{Format, five_columns};
use crate::error::{Error, Result};
use crate::trace::lines::Lines;
use crate::trace::{BATCH, RequestKind, SECTOR_BYTES};

pub(in crate::trace) struct Table {
    pub(super) layout: Layout,
    separator: Separator,
    /// Lines of title and header.
    preamble: u64,
    header: Option<Vec<u8>>,
    /// The unit was assumed because the first times had no decimals.
    whole_times: bool,
    five_columns: bool,
    fields: Vec<Range<usize>>,
    device_name: Vec<u8>,
    last_device: Option<(u64, u32)>,
}

impl Table {
    pub(super) fn new(
        layout: Layout,
        separator: Separator,
        preamble: u64,
        header: Option<Vec<u8>>,
        whole_times: bool,
    ) -> Self {
        let ascii = Layout::of(Format::Ascii).map(|ascii| Layout { time_unit: layout.time_unit, ..ascii });
        let five_columns = separator == Separator::SPACES && ascii.as_ref() == Some(&layout);
        let (fields, device_name) = (Vec::new(), Vec::new());
        Self {
            layout,
            separator,
            preamble,
            header,
            whole_times,
            five_columns,
            fields,
            device_name,
            last_device: None,
        }
    }

    /// Takes lines for as long as they are five plain numbers, several times as fast as [`Self::parse`].
    pub(super) fn take_plain_rows(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<()> {
        let unit = self.layout.time_unit.nanos();
        while self.five_columns && sink.rows.len() < BATCH {
            let Some(([time, device, sector, sectors, read], length)) = five_columns::scan(lines.unread())
            else {
                break;
            };
            let (Some(time), 0..=1) = (time.checked_mul(unit), read) else { break };
            lines.take_line(length);
            sink.line = lines.number;
            let device = match self.last_device {
                Some((number, id)) if number == device => id,
                _ => self.last_device.insert((device, sink.devices.id(device.to_string().as_bytes())?)).1,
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
        self.separator.split(line, &mut self.fields);
        if self.fields.is_empty() {
            return Ok(());
        }
        let is_header = self.header.as_ref().is_some_and(|header| header.eq_ignore_ascii_case(line));
        match (sink.line <= self.preamble, is_header) {
            (true, true) => {}
            (true, false) => sink.pass_over("a title above the data"),
            (false, true) => sink.pass_over("the header again"),
            (false, false) => return self.parse_row(line, sink),
        }
        Ok(())
    }

    fn parse_row(&mut self, line: &[u8], sink: &mut Sink) -> Result<()> {
        let Layout { columns, coding, time_unit, offset_unit, size_unit } = &self.layout;
        let field = |column: usize| self.fields.get(column).map_or(&[][..], |range| &line[range.clone()]);
        let kind = coding.kind(field(columns.kind));
        let is_flush = kind == Some(RequestKind::Flush);
        if self.fields.len() > columns.most || (self.fields.len() < columns.least && !is_flush) {
            return Err(self.wrong_count(line));
        }
        let time = columns.time.map_or(Ok(0), |column| number::nanos(field(column), *time_unit))?;
        if self.whole_times && columns.time.is_some_and(|column| number::has_decimals(field(column))) {
            return Err(Error::input(
                "this time has decimals, but the first ones were whole and taken as ns",
            )
            .mend("give --time-unit; DiskSim's is ms"));
        }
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
        self.device_name.clear();
        for &column in &columns.device {
            self.device_name.extend(field(column).iter().map(u8::to_ascii_lowercase));
            self.device_name.push(b'_');
        }
        self.device_name.pop();
        let device = sink.devices.id(&self.device_name)?;
        sink.push(Record { time, device, kind, offset, bytes, sync })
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
    if is_one_of(field, &["0", "", "false", "no", "n"]) {
        Ok(false)
    } else if is_one_of(field, &["1", "true", "yes", "y"]) {
        Ok(true)
    } else {
        Err(Error::input(format!("`{}` does not say whether the request is synchronous", shown(field)))
            .mend("write 1 or 0"))
    }
}
