//! The CSV exports of Saleae's Logic and of sigrok: a column for each channel, and a row for each change or sample.

use std::io::Read;

use super::pieces::Pieces;
use super::{Recording, cut, damaged, excerpt};
use crate::base::error::{Error, Result};
use crate::base::quantity;
use crate::bench::capture::header::{Header, Tick};
use crate::bench::capture::levels::is_level;
use crate::bench::capture::player::Player;

const SEPARATORS: [u8; 3] = *b",;\t";
/// Fewer columns cannot hold a time and two pins, so such a line is a title.
const LEAST_COLUMNS: usize = 3;
const MAX_COLUMNS: usize = 4096;
/// sigrok's names for its time column.
const UNITS: [(&str, &str); 6] = [
    ("seconds", "s"),
    ("milliseconds", "ms"),
    ("microseconds", "us"),
    ("nanoseconds", "ns"),
    ("picoseconds", "ps"),
    ("femtoseconds", "fs"),
];

pub(super) fn starts(start: &[u8]) -> bool {
    let mut lines = start.split(|byte| b"\r\n".contains(byte));
    !start.contains(&0) && lines.any(|line| line.starts_with(b"; CSV") || separator_of(line).is_some())
}

fn separator_of(line: &[u8]) -> Option<u8> {
    let count = |separator: &u8| cells(line, *separator).count();
    SEPARATORS.into_iter().max_by_key(count).filter(|separator| count(separator) >= LEAST_COLUMNS)
}

fn cells(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let cells = line.split(move |&byte| {
        quoted ^= byte == b'"';
        byte == separator && !quoted
    });
    cells.map(|cell| match cell.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        bare => bare,
    })
}

/// sigrok's, perhaps in quotes that a spreadsheet added.
fn is_comment(line: &[u8]) -> bool {
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    ["; ", "META", "FRAME-"].iter().any(|start| line.starts_with(start.as_bytes()))
}

/// What sigrok's comments say.
#[derive(Default)]
struct Comments {
    channels: Vec<String>,
    hertz: Option<u128>,
    /// Up to version 0.5, the time column grows by the sample period rounded down.
    rounds_period: bool,
}

impl Comments {
    fn read(&mut self, line: &str) {
        self.rounds_period |=
            ["libsigrok 0.4", "libsigrok 0.5"].iter().any(|version| line.to_lowercase().contains(version));
        let Some((key, value)) = line.split_once(": ") else { return };
        let values = value.split([',', ';', '\t']).map(|value| value.trim_matches([' ', '"']));
        let (key, mut values) = (key.to_lowercase(), values.filter(|value| !value.is_empty()));
        if key.ends_with("samplerate") {
            let rate = values.next().and_then(|rate| quantity::hertz(rate).or_else(|| rate.parse().ok()));
            self.hertz = rate.filter(|&hertz| hertz > 0);
        } else if key.contains("channels") {
            self.channels = values.map(String::from).collect();
        }
    }

    /// sigrok counts in the largest of s, ms, µs and so on that is no longer than a sample.
    fn time_unit(&self) -> Option<Tick> {
        let hertz = self.hertz?;
        let per_second = (0..=6).map(|power| 1000_u128.pow(power)).find(|&count| count >= hertz)?;
        Tick::of_rate(if self.rounds_period { per_second / hertz * hertz } else { per_second })
    }
}

pub(super) struct Csv {
    name: String,
    lines: Pieces<true>,
    rows: Rows,
    /// A row that came where the names might have.
    first_row: Option<Vec<u8>>,
}

#[derive(Default)]
struct Rows {
    separator: u8,
    columns: usize,
    /// Without one, each row is a sample.
    time_column: Option<usize>,
    count: u64,
    /// Added to each time. Saleae counts from the trigger, so a capture may start below zero.
    head_start_ps: Option<u64>,
    /// The levels of the row before.
    levels: Vec<u8>,
}

impl Csv {
    pub fn open(input: Box<dyn Read>, name: &str, header: &mut Header) -> Result<Self> {
        let mut csv =
            Self { name: name.into(), lines: Pieces::new(input), rows: Rows::default(), first_row: None };
        csv.read_header(header).map_err(|error| error.at_line(name, csv.lines.line()))?;
        Ok(csv)
    }

    fn read_header(&mut self, header: &mut Header) -> Result<()> {
        let mut comments = Comments::default();
        let (line, separator) = loop {
            let line = self.lines.next().map(|line| self.lines.bytes(line))?;
            match separator_of(line) {
                _ if line.is_empty() => return Err(cut("before its first row")),
                _ if is_comment(line) || line.starts_with(b"#") => {
                    comments.read(&String::from_utf8_lossy(line))
                }
                Some(separator) if cells(line, separator).filter(|cell| !cell.is_empty()).count() > 1 => {
                    break (line.to_vec(), separator);
                }
                _ => {}
            }
        };
        let mut names =
            Vec::from_iter(cells(&line, separator).map(|cell| String::from_utf8_lossy(cell).into_owned()));
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let (columns, listed) = (names.len(), comments.channels.len());
        if columns > MAX_COLUMNS {
            return Err(damaged(format!("the line has over {MAX_COLUMNS} columns")));
        }
        let is_row = listed > 0 && names.iter().skip(1).all(|name| name == "0" || name == "1");
        let is_logic = |name: &String| name.eq_ignore_ascii_case("logic");
        // By default sigrok heads each column `logic`, and names it only in a comment.
        let is_unnamed = is_row || names.iter().any(is_logic);
        let mut times =
            names.iter().enumerate().filter_map(|(column, name)| Some((column, time_unit(name, &comments)?)));
        let time = if is_row { (columns > listed).then(|| (0, comments.time_unit())) } else { times.next() };
        if time.is_some_and(|(first, _)| times.any(|(other, _)| names[other] == names[first])) {
            return Err(Error::input("each channel has a time column of its own")
                .mend("export again with one row for every change of any channel"));
        }
        let time_column = time.map(|(column, _)| column);
        let channels = (0..columns).filter(|&column| Some(column) != time_column);
        if is_unnamed && (time_column > Some(0) || channels.clone().count() < listed) {
            return Err(Error::input("the columns are not those that the comment above lists")
                .mend("export again, with `-O csv:label=channel` if the columns are to be edited"));
        }
        header.tick = time.map_or_else(|| Tick::of_rate(comments.hertz?), |(_, unit)| unit);
        for (number, column) in channels.enumerate() {
            let numbered = format!("D{number}");
            let name =
                if is_unnamed { comments.channels.get(number).unwrap_or(&numbered) } else { &names[column] };
            header.add(name, column, 1);
        }
        self.first_row = is_row.then_some(line);
        self.rows = Rows { separator, columns, time_column, levels: vec![0; columns], ..Rows::default() };
        Ok(())
    }

    fn read_rows(&mut self, player: &mut Player) -> Result<()> {
        if let Some(row) = self.first_row.take() {
            self.rows.play(&row, player)?;
        }
        loop {
            match self.lines.next().map(|line| self.lines.bytes(line))? {
                [] => return Ok(()),
                line if is_comment(line) => {}
                line => self.rows.play(line, player)?,
            }
        }
    }
}

/// `Some` if `name` heads a column of times, with their unit if that is known.
fn time_unit(name: &str, comments: &Comments) -> Option<Option<Tick>> {
    let name = name.to_lowercase();
    let spelled_out = |name: &str| UNITS.iter().find(|(long, _)| *long == name).map(|(_, short)| *short);
    if ["sample", "samples"].contains(&name.as_str()) {
        return Some(comments.hertz.and_then(Tick::of_rate));
    }
    let unit = spelled_out(&name).or(name.strip_prefix("timestamp")).or(name.strip_prefix("time"))?;
    let unit = unit.trim_matches(|letter: char| !letter.is_alphabetic());
    let stated = quantity::attoseconds(&format!("1{}", spelled_out(unit).unwrap_or(unit)));
    // `timer` is a channel.
    stated.or(unit.is_empty().then_some(0))?;
    let is_sigroks = comments.hertz.is_some() && (stated.is_none() || spelled_out(&name).is_some());
    Some(if is_sigroks { comments.time_unit() } else { Tick::of(stated.unwrap_or(0)) })
}

impl Rows {
    fn play(&mut self, line: &[u8], player: &mut Player) -> Result<()> {
        let (mut filled, mut last, mut has_data) = (0, 0, false);
        for (column, cell) in cells(line, self.separator).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            (filled, last) = (filled + 1, column);
            has_data |= player.watches(column) && !cell.eq_ignore_ascii_case(b"x");
        }
        if filled == 0 {
            return Ok(());
        } else if last + 1 != self.columns || (self.time_column.is_none() && filled != self.columns) {
            let cause = format!("`{}` does not have the header's {} columns", excerpt(line), self.columns);
            return Err(Error::input(cause).mend("mend or remove the line; the file may be cut"));
        }
        let time = cells(line, self.separator).nth(self.time_column.unwrap_or(0)).unwrap_or_default();
        let time_ps = if self.time_column.is_some() {
            self.time(time, player.tick())?
        } else {
            player.tick().picoseconds(self.count)
        };
        player.advance(time_ps, || excerpt(time))?;
        self.count += 1;
        // Saleae marks a gap in the capture with X on every channel.
        if !has_data {
            self.levels.fill(0);
            return player.pause();
        }
        player.resume();
        for (column, cell) in cells(line, self.separator).enumerate() {
            match *cell {
                _ if !player.watches(column) => {}
                [level] | [level, b'.' | b',', b'0'] if is_level(level) => {
                    if std::mem::replace(&mut self.levels[column], level) != level {
                        let _ = player.set(column, &[level]);
                    }
                }
                _ => {
                    return Err(Error::input(format!(
                        "`{}`, in column {}, is not 0 or 1",
                        excerpt(cell),
                        column + 1
                    ))
                    .mend("export the digital channels, with a column for each"));
                }
            }
        }
        Ok(())
    }

    fn time(&mut self, cell: &[u8], tick: Tick) -> Result<Option<u64>> {
        let text = String::from_utf8_lossy(cell);
        let text = if self.separator == b',' { text } else { text.replace(',', ".").into() };
        let (is_negative, number) = text.strip_prefix('-').map_or((false, &*text), |number| (true, number));
        if quantity::scaled(number, 0).is_none() {
            return Err(Error::input(format!("`{}` is not a time", excerpt(cell)))
                .mend("export again with times as plain numbers, not as ISO 8601 dates"));
        }
        let Some(magnitude) = tick.picoseconds_of(number) else { return Ok(None) };
        let head_start = *self.head_start_ps.get_or_insert(if is_negative { magnitude } else { 0 });
        match is_negative {
            true if magnitude > head_start => Err(damaged(format!("the time {} goes back", excerpt(cell)))),
            true => Ok(Some(head_start - magnitude)),
            false => Ok(head_start.checked_add(magnitude)),
        }
    }
}

impl Recording for Csv {
    fn play(&mut self, player: &mut Player) -> Result<()> {
        self.read_rows(player).map_err(|error| error.at_line(&self.name, self.lines.line()))
    }
}
