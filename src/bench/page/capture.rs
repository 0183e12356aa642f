//! A capture's transactions and violations on a time line, in bounded memory.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use maud::{Markup, html};

use crate::base::page::{self, Section, Shape, Timeline, count};
use crate::base::units::Nanos;
use crate::bench::waves::caption;
use crate::die::protocol::{Transaction, Violation};

/// The first transactions are all kept. Of the later ones, only those near a violation are.
const FIRST_KEPT: usize = 6000;
const MOST_VIOLATIONS: usize = 500;
/// On each side of a violation.
const NEIGHBOURS: usize = 3;
/// A violation may be reported this many transactions before or after its own.
const RECENT: usize = 4096;
const LISTED: usize = 1000;

#[derive(Default)]
struct Tally {
    count: u64,
    bytes: u64,
    /// The shortest and the longest.
    busy_ps: Option<[u64; 2]>,
}

#[derive(Default)]
pub struct CapturePage {
    pub pins: Vec<(String, String)>,
    pub notes: Vec<String>,
    kept: Vec<Transaction>,
    /// Those that have yet to be kept or dropped.
    recent: VecDeque<Transaction>,
    /// Where transactions were dropped.
    gaps: Vec<Range<u64>>,
    violations: Vec<Violation>,
    by_operation: BTreeMap<&'static str, Tally>,
    by_rule: BTreeMap<&'static str, u64>,
    end_ps: u64,
}

fn tone(transaction: &Transaction) -> &'static str {
    let name = transaction.operation.name();
    let is_read = name.ends_with("read") || ["change_read_column", "data_out"].contains(&name);
    ["program", "erase"].into_iter().find(|kind| name.ends_with(kind)).unwrap_or(if is_read {
        "read"
    } else {
        "other"
    })
}

fn timestamp(time_ps: u64) -> String {
    format!("{}.{:03} ns", count(time_ps / 1000), time_ps % 1000)
}

impl CapturePage {
    pub fn add(&mut self, transactions: &[Transaction], violations: &[Violation]) {
        for violation in violations {
            *self.by_rule.entry(violation.rule.name()).or_default() += 1;
            self.end_ps = self.end_ps.max(violation.time_ps);
        }
        self.violations.extend(violations.iter().take(MOST_VIOLATIONS - self.violations.len()).cloned());
        self.violations.sort_by_key(|violation| violation.time_ps);
        for transaction in transactions {
            let tally = self.by_operation.entry(transaction.operation.name()).or_default();
            tally.count += 1;
            tally.bytes += transaction.bytes_in + transaction.bytes_out;
            if let Some(busy) = transaction.busy_ps {
                tally.busy_ps =
                    Some(tally.busy_ps.map_or([busy; 2], |[least, most]| [least.min(busy), most.max(busy)]));
            }
            self.end_ps = self.end_ps.max(transaction.end_ps);
            self.recent.push_back(transaction.clone());
        }
        self.sift(RECENT);
    }

    /// Keeps or drops all but the last `left` of the recent transactions.
    fn sift(&mut self, left: usize) {
        while self.recent.len() > left {
            let ahead = self.recent.get(NEIGHBOURS + 1).map_or(u64::MAX, |later| later.start_ps);
            let Some(transaction) = self.recent.pop_front() else { return };
            let behind = self.kept.iter().rev().nth(NEIGHBOURS - 1).map_or(0, |earlier| earlier.start_ps);
            let is_after_a_gap =
                self.gaps.last().zip(self.kept.last()).is_some_and(|(gap, last)| gap.start > last.start_ps);
            let from = if is_after_a_gap { transaction.start_ps } else { behind };
            let next = self.violations.partition_point(|violation| violation.time_ps < from);
            if self.kept.len() < FIRST_KEPT || self.violations.get(next).is_some_and(|it| it.time_ps < ahead)
            {
                self.kept.push(transaction);
            } else if let Some(gap) = self.gaps.last_mut().filter(|_| is_after_a_gap) {
                gap.end = transaction.end_ps;
            } else {
                self.gaps.push(transaction.start_ps..transaction.end_ps);
            }
        }
    }

    fn timeline(&self) -> Timeline {
        let starts = self
            .kept
            .first()
            .map(|it| it.start_ps)
            .into_iter()
            .chain(self.violations.first().map(|it| it.time_ps));
        let start = starts.min().unwrap_or(0);
        let margin = self.end_ps.saturating_sub(start) / 100 + 10_000;
        let mut timeline =
            Timeline::in_picoseconds(start.saturating_sub(margin)..self.end_ps.saturating_add(margin));
        timeline.row("violations", Shape::Bar, "wrong");
        for violation in &self.violations {
            timeline.span(violation.time_ps..violation.time_ps, &violation.to_string(), "violation");
            timeline.mark(violation.time_ps, violation.rule.name());
        }
        for name in self.by_operation.keys() {
            timeline.row(&name.replace('_', " "), Shape::Bar, "");
            for it in self.kept.iter().filter(|it| it.operation.name() == *name) {
                timeline.span(it.start_ps..it.end_ps, &format!("{}\n{it}", caption(it)), tone(it));
            }
        }
        if !self.gaps.is_empty() {
            timeline.row("not drawn", Shape::Bus, "absent");
            self.gaps
                .iter()
                .for_each(|gap| timeline.span(gap.clone(), "transactions that are left out", "absent"));
        }
        timeline
    }

    /// From the start of the transaction that a violation falls in, to as long after it.
    fn violation_row(&self, violation: &Violation, timeline: &Timeline) -> Markup {
        let at = violation.time_ps;
        let within = self.kept[..self.kept.partition_point(|it| it.start_ps <= at)].last();
        let reach = within.map_or(0, |it| at - it.start_ps).max(500_000) * 5 / 4;
        html! {
            tr {
                td.number { a href="#time-line" data-zoom=(timeline.zoom(at.saturating_sub(reach)..at.saturating_add(reach))) { (timestamp(at)) } }
                td.name { (violation.rule.name()) }
                td { (violation.message) }
                td.number { (count(violation.count)) }
                td.name { (within.map(caption).unwrap_or_default()) }
            }
        }
    }

    /// `error` is what cut the reading short, if anything did.
    pub fn finish(mut self, name: &str, error: Option<String>) -> String {
        self.sift(0);
        let (transactions, violations): (u64, u64) =
            (self.by_operation.values().map(|tally| tally.count).sum(), self.by_rule.values().sum());
        let timeline = self.timeline();
        let mut notes =
            Vec::from_iter(error.iter().map(|error| format!("The capture was not read to its end: {error}")));
        notes.extend((!self.gaps.is_empty()).then(|| {
            format!(
                "Only the first {} transactions, and those near a violation, are drawn.",
                count(FIRST_KEPT)
            )
        }));
        notes.extend(self.notes.iter().cloned());
        let rules =
            Vec::from_iter(self.by_rule.iter().map(|(rule, times)| format!("{} of {rule}", count(times))));
        let lead = html! {
            (page::facts([
                ("Transactions", count(transactions)),
                ("Violations", if rules.is_empty() { "none".into() } else { rules.join(", ") }),
            ]))
            @if !notes.is_empty() { ul.warnings { @for note in &notes { li { (note) } } } }
        };
        let mut sections = vec![Section::new("Time line", html! { (timeline) })];
        sections.extend((violations > 0).then(|| Section::new("Violations", html! {
            table.rows {
                tr { th.number { "time" } th { "rule" } th { "what happened" } th.number { "times" } th { "in or after" } }
                @for violation in &self.violations { (self.violation_row(violation, &timeline)) }
            }
            @if violations > self.violations.len() as u64 { p.faint { "Only the first " (MOST_VIOLATIONS) " are shown. The text and --json list them all." } }
        })));
        sections.push(Section::new("Transactions", self.transactions(&timeline, transactions)));
        sections.push(Section::new(
            "Pins",
            page::facts(self.pins.iter().map(|(pin, signal)| (pin.as_str(), signal.clone()))),
        ));
        page::document(&format!("Capture {name}"), Some(violations == 0 && error.is_none()), lead, &sections)
    }

    fn transactions(&self, timeline: &Timeline, total: u64) -> Markup {
        let busy = |ps: u64| Nanos(ps.saturating_add(500) / 1000).to_string();
        html! {
            table.figures {
                tr { @for name in ["operation", "count", "data bytes", "shortest busy", "longest busy"] { th { (name) } } }
                @for (name, tally) in &self.by_operation {
                    tr {
                        th { (name.replace('_', " ")) }
                        td { (count(tally.count)) }
                        td { (count(tally.bytes)) }
                        @for time in tally.busy_ps.map(|times| times.map(busy)).unwrap_or_default() { td { (time) } }
                    }
                }
            }
            details open[total <= 40] {
                summary { @if total > LISTED as u64 { "The first " (count(LISTED)) } @else { "Each of them" } }
                table.rows {
                    @for it in self.kept.iter().take(LISTED) {
                        @let margin = it.end_ps.saturating_sub(it.start_ps) / 4 + 100_000;
                        @let zoom = timeline.zoom(it.start_ps.saturating_sub(margin)..it.end_ps.saturating_add(margin));
                        tr { td.number { a href="#time-line" data-zoom=(zoom) { (timestamp(it.start_ps)) } } td { (it) } }
                    }
                }
            }
        }
    }
}
