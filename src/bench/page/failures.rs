//! The failed tests: a list by cause, and each one's report with its pictures.

use maud::{Markup, html};

use super::Picture;
use crate::base::page::{badge, count};
use crate::bench::suite::Entry;

/// The room for reports with pictures, and then for those without. Further failures are only named.
const DRAWN_BYTES: usize = 3_000_000;
const PLAIN_BYTES: usize = 400_000;
/// Of each cause's tests, how many are named outside its fold.
const NAMED: usize = 8;
const MOST_CAUSES: usize = 100;
const MOST_NAMES: usize = 20_000;

/// The failures that have a report on the page.
pub struct Reports<'a>(Vec<(&'a Entry, Markup)>);

impl<'a> Reports<'a> {
    pub fn of(failed: &[&'a Entry]) -> Self {
        let (mut reports, mut room) = (Vec::new(), [DRAWN_BYTES, PLAIN_BYTES]);
        for &entry in failed {
            let wanted = entry.picture.iter().map(|picture| (0, Some(picture))).chain([(1, None)]);
            for (kind, picture) in wanted.filter(move |(kind, _)| room[*kind] > 0) {
                let report = report(entry, picture, reports.is_empty());
                room[kind] = room[kind].saturating_sub(report.0.len());
                if room[kind] > 0 {
                    reports.push((entry, report));
                    break;
                }
            }
        }
        Self(reports)
    }

    /// A test's name, which leads to its report if it has one.
    pub fn link(&self, entry: &Entry) -> Markup {
        self.linked(entry, html! { (entry.name) })
    }

    pub fn badge(&self, entry: &Entry) -> Markup {
        self.linked(entry, badge(Some(false)))
    }

    fn linked(&self, entry: &Entry, text: Markup) -> Markup {
        match self.0.binary_search_by_key(&entry.index, |(entry, _)| entry.index) {
            Ok(_) => html! { a href={ "#failure-" (entry.index) } { (text) } },
            Err(_) => text,
        }
    }

    pub fn section(&self, failed: &[&Entry]) -> Markup {
        let mut by_cause: hashlink::LinkedHashMap<&str, Vec<&Entry>> = Default::default();
        for (index, entry) in failed.iter().enumerate() {
            let is_listed = by_cause.len() < MOST_CAUSES || by_cause.contains_key(entry.cause());
            let cause = if is_listed && index < MOST_NAMES { entry.cause() } else { "others" };
            match by_cause.get_mut(cause) {
                Some(tests) => tests.push(entry),
                None => drop(by_cause.insert(cause, vec![entry])),
            }
        }
        let names = |tests: &[&Entry]| html! { @for entry in tests.iter().take(MOST_NAMES) { (self.link(entry)) " " } };
        html! {
            table.rows {
                tr { th { "cause" } th.number { "tests" } th style="width:45%" { "go to its waveform" } }
                @for (cause, tests) in &by_cause {
                    @let (first, others) = tests.split_at(tests.len().min(NAMED));
                    tr {
                        td { (cause) }
                        td.number { (count(tests.len())) }
                        td.names {
                            (names(first))
                            @if !others.is_empty() { details { summary { (count(others.len())) " more" } (names(others)) } }
                        }
                    }
                }
            }
            @if self.0.len() < failed.len() {
                p.faint {
                    "To keep this page small, " (count(failed.len() - self.0.len()))
                    " failures have no report here. --junit and --json have them all."
                }
            }
            h3 { "Reports" }
            @let (first, others) = self.0.split_at(self.0.len().min(NAMED));
            @for (_, report) in first { (report) }
            @if !others.is_empty() {
                details { summary { (count(others.len())) " more reports" } @for (_, report) in others { (report) } }
            }
        }
    }
}

fn report(entry: &Entry, picture: Option<&Picture>, is_open: bool) -> Markup {
    let lines = entry.report.as_deref().unwrap_or_default().lines().skip(1);
    let (commands, lines): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("  reproduce "));
    html! {
        details.failure id={ "failure-" (entry.index) } open[is_open] {
            summary { b { (entry.name) } ": " (entry.cause()) }
            pre { @for line in lines { (line.strip_prefix("  ").unwrap_or(line)) "\n" } }
            @for command in commands { pre.command { (command.trim_start_matches("  reproduce").trim_start()) } }
            @match picture {
                Some(Picture::Drawn { waves, stacks }) => {
                    (waves)
                    div.stacks { @for stack in stacks { (stack) } }
                }
                Some(Picture::Failed(cause)) => p.faint { "Its waveform could not be drawn: " (cause) },
                None => p.faint { "Add --html to this command for its waveform." },
            }
        }
    }
}
