//! Works out a table's separator, header, format and units from its first lines.

use super::fields::Separator;
use super::header::Header;
use super::layout::{Coding, Layout};
use super::number::{self, has_decimals, looks_numeric, shown};
use super::table::{Habits, Table};
use super::{Format, TimeUnit, is_comment};
use crate::base::error::{Error, Result};
use crate::drive::trace::{ReadOptions, SECTOR_BYTES};

const SAMPLE_LINES: usize = 500;
/// Where shapes tie, the earlier format wins.
const BY_SHAPE: [Format; 7] = [
    Format::Msr,
    Format::Systor,
    Format::Spc,
    Format::Alibaba,
    Format::Ascii,
    Format::Cloudphysics,
    Format::Tencent,
];
/// Seconds from 1970 to about 1995 and 2065.
const UNIX_SECONDS: std::ops::Range<u64> = 800_000_000..3_000_000_000;
const SECONDS_FROM_1601_TO_1970: u64 = 11_644_473_600;

type Row<'a> = Vec<&'a [u8]>;

/// The table that starts with `lines`, of which one at least is neither blank nor a comment.
pub(super) fn table(lines: &[&[u8]], options: &ReadOptions, place: &str) -> Result<(Format, Table)> {
    let leading = lines.iter().take_while(|line| is_comment(line) || line.trim_ascii().is_empty()).count();
    let lines = &lines[..lines.len().min(leading + SAMPLE_LINES)];
    let separator = separator(lines);
    let rows: Vec<Row> = lines.iter().map(|line| separator.fields(line)).collect();
    let is_data = |index: &usize| !is_comment(lines[*index]) && is_data(&rows[*index]);
    let first_data = (0..rows.len()).find(is_data);
    let header = find_header(&rows[..first_data.unwrap_or(rows.len())], place)?;
    let start = header.as_ref().map(|(index, _)| index + 1).or(first_data).unwrap_or(leading);
    let data: Vec<&Row> = (start..rows.len()).filter(is_data).map(|index| &rows[index]).collect();

    let found = match &header {
        Some((index, header)) => {
            Some(by_header(header, &data, options).map_err(|error| error.at_line(place, *index as u64 + 1))?)
        }
        None => options
            .format
            .or_else(|| by_shape(&data, separator))
            .and_then(|format| Some((format, Layout::of(format)?))),
    };
    let (format, mut layout) =
        found.ok_or_else(|| unknown(lines[start], options.format).at_line(place, start as u64 + 1))?;
    let stated_unit = options.time_unit.or(header.as_ref().and_then(|(_, header)| header.time_unit));
    let times: Row = data.iter().filter_map(|row| row.get(layout.columns.time?).copied()).collect();
    layout.time_unit = stated_unit.unwrap_or(match format {
        Format::Csv => guess_time_unit(&times),
        Format::Ascii if times.iter().any(|time| has_decimals(time)) => TimeUnit::Ms,
        _ => layout.time_unit,
    });
    let whole_times = format == Format::Ascii && stated_unit.is_none() && layout.time_unit == TimeUnit::Ns;
    let numbered = |&column: &usize| {
        2 * data.iter().filter(|row| row.get(column).is_some_and(|field| looks_numeric(field))).count()
            >= data.len()
    };
    let habits = Habits {
        separator,
        preamble: start as u64,
        header: header.map(|(index, _)| lines[index].to_vec()),
        whole_times,
        numbered_devices: layout.columns.device.iter().map(numbered).collect(),
    };
    Ok((format, Table::new(layout, habits)))
}

/// A title has few numbers. A damaged row still has many, and must not pass for a title.
fn is_data(row: &[&[u8]]) -> bool {
    let numbers = row.iter().filter(|field| looks_numeric(field)).count();
    let named_type = row.iter().any(|field| Coding::Words.kind(field).is_some());
    row.first().is_some_and(|field| looks_numeric(field))
        || (numbers >= 2 && (2 * numbers >= row.len() || named_type))
}

fn separator(lines: &[&[u8]]) -> Separator {
    let score = |separator: &Separator| {
        let rows = lines.iter().map(|line| separator.fields(line));
        let score = |row: Row| {
            let numbers = row.iter().filter(|field| looks_numeric(field)).count();
            if numbers >= 2 { numbers } else { usize::from(!matches!(Header::read(&row), Ok(None))) }
        };
        rows.take(100).map(score).sum::<usize>()
    };
    Separator::ALL.into_iter().rev().max_by_key(score).unwrap_or(Separator::SPACES)
}

fn find_header(rows: &[Row], place: &str) -> Result<Option<(usize, Header)>> {
    // The first that is no comment, lest a damaged row between two headers pass for a title.
    let is_comment = |index: &usize| rows[*index].first().is_some_and(|field| is_comment(field));
    let (comments, others): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(is_comment);
    for index in others.into_iter().chain(comments) {
        let fields = rows[index].strip_prefix(&[&b"#"[..]]).unwrap_or(&rows[index]);
        if let Some(header) = Header::read(fields).map_err(|error| error.at_line(place, index as u64 + 1))? {
            return Ok(Some((index, header)));
        }
    }
    Ok(None)
}

/// The format that most rows fit, so that a damaged row is reported as such.
fn by_shape(data: &[&Row], separator: Separator) -> Option<Format> {
    let votes =
        |format| Layout::of(format).map_or(0, |layout| data.iter().filter(|row| layout.fits(row)).count());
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

fn by_header(header: &Header, data: &[&Row], options: &ReadOptions) -> Result<(Format, Layout)> {
    let columns = header.columns.clone();
    let column = |index: usize| data.iter().filter_map(move |row| row.get(index).copied());
    let numbered = column(columns.kind)
        .next()
        .is_some_and(|kind| Coding::OneReads.kind(kind).is_some() && looks_numeric(kind));
    let five_columns =
        numbered && (columns.time, columns.offset, columns.size, columns.kind) == (Some(0), 2, 3, 4);
    let ascii = five_columns && header.offset_unit == Some(SECTOR_BYTES) && header.coding.is_none();
    let published = header.format.filter(|&format| format != Format::Tencent || numbered);
    let format = options.format.or(published).or(ascii.then_some(Format::Ascii)).unwrap_or(Format::Csv);
    let known = Layout::of(format);
    let coding = header.coding.or(known.as_ref().map(|known| known.coding)).unwrap_or(Coding::Words);
    if numbered && coding == Coding::Words {
        return Err(Error::input("the type is 0 or 1, and traces disagree on which is a write")
            .mend("name its column `is_write` or `is_read`, or give --format"));
    }
    let offset_unit = header.offset_unit.or(known.as_ref().map(|known| known.offset_unit)).unwrap_or(1);
    let odd_sizes =
        column(columns.size).filter_map(number::plain).any(|size| !size.is_multiple_of(SECTOR_BYTES));
    let likely_size_unit = if offset_unit == SECTOR_BYTES && odd_sizes { SECTOR_BYTES } else { 1 };
    let size_unit =
        header.size_unit.or(known.as_ref().map(|known| known.size_unit)).unwrap_or(likely_size_unit);
    let time_unit = known.map_or(TimeUnit::Us, |known| known.time_unit);
    Ok((format, Layout { columns, coding, time_unit, offset_unit, size_unit }))
}

/// The unit in which the first time is a date of our age; else seconds with decimals, and microseconds without.
fn guess_time_unit(times: &[&[u8]]) -> TimeUnit {
    let is_date = |unit: &TimeUnit| {
        let epoch = if *unit == TimeUnit::Ticks { SECONDS_FROM_1601_TO_1970 } else { 0 };
        let nanos = times.first().and_then(|time| number::nanos(time, *unit).ok());
        nanos.is_some_and(|nanos| UNIX_SECONDS.contains(&(nanos / TimeUnit::S.nanos()).saturating_sub(epoch)))
    };
    let undated = if times.iter().any(|time| has_decimals(time)) { TimeUnit::S } else { TimeUnit::Us };
    [TimeUnit::S, TimeUnit::Ms, TimeUnit::Us, TimeUnit::Ticks, TimeUnit::Ns]
        .into_iter()
        .find(is_date)
        .unwrap_or(undated)
}

fn unknown(line: &[u8], given: Option<Format>) -> Error {
    const HEADER: &str = "start the file with a header such as time_us,op,offset_bytes,size_bytes";
    let (wanted, other_mend) = match given {
        Some(_) => ("a header that names a type, an offset and a size", "leave out --format"),
        None => ("a request in any known format", "give --format"),
    };
    Error::input(format!("`{}` is not {wanted}", shown(line))).mend(format!("{other_mend}, or {HEADER}"))
}
