//! Works out a table's separator, header, format and units from its first lines.

use super::header::{Header, Names};
use super::layout::{Coding, Format, Layout};
use super::{Habits, Table, TimeGuess};
use crate::base::error::{Error, Result};
use crate::drive::trace::format::fields::Separator;
use crate::drive::trace::format::number::{self, has_decimals, looks_numeric, shown};
use crate::drive::trace::format::{ReadOptions, TimeUnit, has_content, is_comment};
use crate::drive::trace::{RequestKind, SECTOR_BYTES};

const SAMPLE_LINES: usize = 500;
/// Where shapes tie, the earlier format wins.
const BY_SHAPE: [Format; 8] = [
    Format::Msr,
    Format::Systor,
    Format::Spc,
    Format::Alibaba,
    Format::Ascii,
    Format::Cloudphysics,
    Format::Tencent,
    Format::Disksim,
];
/// Seconds from 1970 to about 1995 and 2065.
const UNIX_SECONDS: std::ops::Range<u64> = 800_000_000..3_000_000_000;
const SECONDS_FROM_1601_TO_1970: u64 = 11_644_473_600;

const DATE_UNITS: [TimeUnit; 5] = [TimeUnit::S, TimeUnit::Ms, TimeUnit::Us, TimeUnit::Ticks, TimeUnit::Ns];

type Row<'a> = Vec<&'a [u8]>;

/// The flags that bear on a table.
#[derive(Clone, Copy)]
struct Given {
    format: Option<Format>,
    sector: u64,
    sector_is_given: bool,
}

impl Given {
    fn names<'a>(self, row: &'a Row) -> Names<'a> {
        Names::new(row, self.sector, self.sector_is_given)
    }
}

/// The table that starts with `lines`.
pub(super) fn table(lines: &[&[u8]], options: &ReadOptions, place: &str) -> Result<Table> {
    let given = Given {
        format: options.format().map(Format::named),
        sector: options.sector_bytes()?,
        sector_is_given: options.sector_bytes.is_some(),
    };
    let leading = lines.iter().take_while(|line| !has_content(line)).count();
    let lines = &lines[..lines.len().min(leading + SAMPLE_LINES)];
    let separator = separator(lines, given);
    let rows: Vec<Row> = lines.iter().map(|line| separator.fields(line)).collect();
    let is_data = |index: &usize| !is_comment(lines[*index]) && is_data(&rows[*index]);
    let first_data = (0..rows.len()).find(is_data);
    let above = &rows[..first_data.unwrap_or(rows.len())];
    let header = find_header(above, given, place)?;
    let start = header.as_ref().map(|(index, _)| index + 1).or(first_data).unwrap_or(leading);
    let data: Vec<&Row> = (start..rows.len()).filter(is_data).map(|index| &rows[index]).collect();
    let at = |index: usize| move |error: Error| error.at_line(place, index as u64 + 1);

    let Reading { mut format, mut layout, stated_unit, sizes_guessed } = match &header {
        Some((index, header)) => by_header(header, &data, given).map_err(at(*index))?,
        None => {
            let format = given.format.or_else(|| by_shape(&data, separator));
            let found = format.and_then(|format| Some((format, Layout::of(format, given.sector)?)));
            // A header that is not whole still has a say in what the columns are.
            let attempt = (0..above.len()).rev().filter(|&index| {
                has_content(lines[index]) && data.first().is_none_or(|row| row.len() == rows[index].len())
            });
            match (
                found,
                attempt.map(|index| (index, given.names(&rows[index]))).find(|it| it.1.is_attempt()),
            ) {
                (Some((format, layout)), Some((_, names)))
                    if given.format.is_some() || names.agree_with(&layout) =>
                {
                    Reading { format, layout, stated_unit: names.time_unit(), sizes_guessed: false }
                }
                (_, Some((index, names))) => return Err(at(index)(names.lack())),
                (Some((format, layout)), None) => {
                    Reading { format, layout, stated_unit: None, sizes_guessed: false }
                }
                (None, None) => {
                    return Err(at(start)(unknown(
                        lines.get(start).copied().unwrap_or_default(),
                        given.format,
                    )));
                }
            }
        }
    };
    if layout.offset_unit != given.sector && layout.size_unit != given.sector {
        options.refuse_sectors("this trace counts bytes, not sectors")?;
    }
    let times: Row = data.iter().filter_map(|row| row.get(layout.columns.time?).copied()).collect();
    let (stated_unit, decimals) =
        (options.time_unit.or(stated_unit), times.iter().any(|time| has_decimals(time)));
    if format == Format::Ascii
        && layout.coding == Coding::OneReads
        && stated_unit.map_or(decimals, |unit| unit == TimeUnit::Ms)
    {
        (format, layout.coding, layout.time_unit) = (Format::Disksim, Coding::Flags, TimeUnit::Ms);
    }
    // Among words, `d` and `f` are a discard and a flush, and not hexadecimal.
    let kinds = || data.iter().filter_map(|row| row.get(layout.columns.kind));
    if layout.coding == Coding::Flags
        && kinds().any(|kind| !Coding::Flags.spells(kind) && Coding::Words.spells(kind))
    {
        layout.coding = Coding::OneReads;
    }
    let date_unit = DATE_UNITS.into_iter().find(|&unit| {
        times
            .first()
            .and_then(|time| number::nanos(time, unit).ok())
            .is_some_and(|nanos| is_date(nanos, unit))
    });
    let time_guess;
    (layout.time_unit, time_guess) = match (stated_unit, format, date_unit) {
        (Some(unit), ..) => (unit, TimeGuess::None),
        (_, Format::Csv, Some(unit)) => (unit, TimeGuess::Dates),
        (_, Format::Csv, None) if decimals => (TimeUnit::S, TimeGuess::None),
        (_, Format::Csv | Format::Ascii, _) => (layout.time_unit, TimeGuess::Whole),
        _ => (layout.time_unit, TimeGuess::None),
    };
    let numbered = |&column: &usize| {
        2 * data.iter().filter(|row| row.get(column).is_some_and(|field| looks_numeric(field))).count()
            >= data.len()
    };
    let habits = Habits {
        separator,
        preamble: start as u64,
        header: header.map(|(index, _)| rows[index].iter().map(|name| name.to_vec()).collect()),
        time_guess,
        sizes_guessed,
        numbered_devices: layout.columns.device.iter().map(numbered).collect(),
    };
    Ok(Table::new(format, layout, habits))
}

/// What the header, or else the rows' shape, says.
struct Reading {
    format: Format,
    layout: Layout,
    stated_unit: Option<TimeUnit>,
    sizes_guessed: bool,
}

fn is_data(row: &[&[u8]]) -> bool {
    let numbers = row.iter().filter(|field| looks_numeric(field)).count();
    let named_type = row.iter().any(|field| Coding::Words.spells(field));
    row.first().is_some_and(|field| looks_numeric(field))
        || (numbers >= 2 && (2 * numbers >= row.len() || named_type))
}

fn separator(lines: &[&[u8]], given: Given) -> Separator {
    let score = |separator: &Separator| {
        let rows = lines.iter().map(|line| separator.fields(line));
        let score = |row: Row| {
            let numbers = row.iter().filter(|field| looks_numeric(field)).count();
            if numbers >= 2 { numbers } else { usize::from(!matches!(given.names(&row).header(), Ok(None))) }
        };
        rows.take(100).map(score).sum::<usize>()
    };
    Separator::ALL.into_iter().rev().max_by_key(score).unwrap_or(Separator::SPACES)
}

fn find_header(rows: &[Row], given: Given, place: &str) -> Result<Option<(usize, Header)>> {
    // The first that is no comment, lest a damaged row between two headers pass for a title.
    let is_comment = |index: &usize| rows[*index].first().is_some_and(|field| is_comment(field));
    let (comments, others): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(is_comment);
    for index in others.into_iter().chain(comments) {
        if let Some(header) =
            given.names(&rows[index]).header().map_err(|error| error.at_line(place, index as u64 + 1))?
        {
            return Ok(Some((index, header)));
        }
    }
    Ok(None)
}

/// The format that most rows fit, so that a damaged row is reported as such.
fn by_shape(data: &[&Row], separator: Separator) -> Option<Format> {
    // Any number is a word of flags, so only times with decimals mark DiskSim's own files.
    let has_a_say = |format| format != Format::Disksim || data.iter().any(|row| has_decimals(row[0]));
    let votes = |format| {
        let layout = Layout::of(format, SECTOR_BYTES).filter(|_| has_a_say(format));
        layout.map_or(0, |layout| data.iter().filter(|row| layout.fits(row)).count())
    };
    let best =
        BY_SHAPE.into_iter().rev().max_by_key(|&format| votes(format)).filter(|&format| votes(format) > 0)?;
    // Tencent's volumes 0 and 1 look like a type, but its times are dates.
    let dated = number::plain(data[0][0]).is_some_and(|time| UNIX_SECONDS.contains(&time));
    let tencent = best == Format::Ascii
        && votes(Format::Tencent) == votes(best)
        && dated
        && separator != Separator::SPACES;
    Some(if tencent { Format::Tencent } else { best })
}

fn by_header(header: &Header, data: &[&Row], given: Given) -> Result<Reading> {
    let columns = header.columns.clone();
    let column = |index: usize| data.iter().filter_map(move |row| row.get(index).copied());
    let numbered =
        column(columns.kind).next().is_some_and(|kind| Coding::OneReads.spells(kind) && looks_numeric(kind));
    let five_columns =
        numbered && (columns.time, columns.offset, columns.size, columns.kind) == (Some(0), 2, 3, 4);
    let ascii = five_columns && header.offset_unit == Some(given.sector) && header.coding.is_none();
    let published = header.format.filter(|&format| format != Format::Tencent || numbered);
    let format = given.format.or(published).or(ascii.then_some(Format::Ascii)).unwrap_or(Format::Csv);
    let known = Layout::of(format, given.sector);
    let coding = header.coding.or(known.as_ref().map(|known| known.coding)).unwrap_or(Coding::Words);
    if numbered && coding == Coding::Words {
        return Err(Error::input("the type is 0 or 1, and traces disagree on which is a write")
            .mend("name its column `is_write` or `is_read`, or give --format"));
    }
    let offset_unit = header.offset_unit.or(known.as_ref().map(|known| known.offset_unit)).unwrap_or(1);
    let stated_size_unit = header.size_unit.or(known.as_ref().map(|known| known.size_unit));
    let is_guess = stated_size_unit.is_none() && offset_unit == given.sector;
    let is_flush =
        |row: &Row| row.get(columns.kind).is_some_and(|kind| coding.kind(kind) == Some(RequestKind::Flush));
    let mut sizes = data
        .iter()
        .filter(|row| !is_flush(row))
        .filter_map(|row| number::bytes(row.get(columns.size)?, 1, "").ok());
    let odd_sizes = is_guess && sizes.any(|size| !size.is_multiple_of(given.sector));
    let size_unit = stated_size_unit.unwrap_or(if odd_sizes { given.sector } else { 1 });
    let time_unit = known.map_or(TimeUnit::Us, |known| known.time_unit);
    let layout = Layout { columns, coding, time_unit, offset_unit, size_unit, sector: given.sector };
    Ok(Reading { format, layout, stated_unit: header.time_unit, sizes_guessed: is_guess && !odd_sizes })
}

/// Whether a time that was read in `unit` is a date of our age. Windows counts its ticks from 1601.
pub(super) fn is_date(nanos: u64, unit: TimeUnit) -> bool {
    let epoch = if unit == TimeUnit::Ticks { SECONDS_FROM_1601_TO_1970 } else { 0 };
    UNIX_SECONDS.contains(&(nanos / TimeUnit::S.nanos()).saturating_sub(epoch))
}

fn unknown(line: &[u8], given: Option<Format>) -> Error {
    const HEADER: &str = "start the file with a header such as time_us,op,offset_bytes,size_bytes";
    let (wanted, other_mend) = match given {
        Some(_) => ("a header that names a type, an offset and a size", "leave out --format"),
        None => ("a request in any known format", "give --format"),
    };
    Error::input(format!("`{}` is not {wanted}", shown(line))).mend(format!("{other_mend}, or {HEADER}"))
}
