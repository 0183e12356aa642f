//! The end of a failed test's waveform, as a time line for a page.

use std::path::Path;

use super::dump::Dump;
use super::view::{Format, Role, Row, View};
use crate::base::error::Result;
use crate::base::page::{Shape, Timeline};

/// Of each signal. What came before is drawn as left out.
const MOST_CHANGES: usize = 60;
const MOST_ROWS: usize = 30;
/// How many transactions a reader can zoom out to.
const TRANSACTIONS: usize = 3;
/// A wider value says nothing at a glance.
const MOST_BITS: usize = 64;

pub fn draw_failure(waves: &Path) -> Result<Timeline> {
    let dump = Dump::read(waves)?;
    let view = View::of(&dump);
    let (start, end) = (dump.extent().0, view.to_ps);
    let first =
        view.transactions.iter().rev().nth(TRANSACTIONS - 1).map_or(start, |it| it.0).min(view.from_ps);
    let mut timeline = Timeline::in_picoseconds(first..end);
    timeline.open_on(view.from_ps..view.to_ps);
    timeline.mark(view.cursor_ps, view.failure.unwrap_or_default());
    let groups = view
        .groups
        .iter()
        .filter(|(name, _)| ["divergence", "lockstep", "pins", "inputs", "outputs"].contains(name));
    let is_narrow =
        |row: &&Row| row.format == Format::Text || dump.bits(row.variable, end).len() <= MOST_BITS;
    for row in groups
        .flat_map(|(_, rows)| rows)
        .filter(|row| row.label != "failure")
        .filter(is_narrow)
        .take(MOST_ROWS)
    {
        let tone = match row.role {
            Role::Plain => "",
            Role::Wrong => "wrong",
            Role::Model => "model",
        };
        timeline.row(&row.label, if row.variable.range.is_empty() { Shape::Bit } else { Shape::Bus }, tone);
        let later =
            dump.changes(row.variable).rev().skip_while(|&time| time > end).take_while(|&time| time > first);
        let mut times = Vec::from_iter([end].into_iter().chain(later).chain([first]).take(MOST_CHANGES));
        times.reverse();
        if times[0] > first {
            timeline.span(first..times[0], "earlier changes are left out", "absent");
        }
        for pair in times.windows(2).filter(|pair| pair[0] < pair[1]) {
            timeline.span(pair[0]..pair[1], &value(&dump, row, pair[0]), tone);
        }
    }
    Ok(timeline)
}

fn value(dump: &Dump, row: &Row, time_ps: u64) -> String {
    let number = u64::from_str_radix(&dump.bits(row.variable, time_ps), 2);
    match (row.format, number) {
        (Format::Text, _) => dump.text(row.variable, time_ps),
        (_, Err(_)) => "x".into(),
        (Format::Hex, Ok(number)) => format!("{number:x}"),
        (Format::Decimal, Ok(number)) => number.to_string(),
    }
}
