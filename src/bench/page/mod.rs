//! The bench's HTML pages: a regression's, and a capture's.

mod capture;
mod coverage;
mod evidence;
mod failures;
mod plan;
mod stack;

pub use capture::CapturePage;
pub use evidence::Evidence;
use failures::Reports;
use maud::{Markup, Render, html};
use serde::{Deserialize, Serialize};
pub use stack::{Change, Stack};

use super::coverage::Judged;
use super::dut::Level;
use super::suite::{Entry, Summary};
use crate::base::error::Result;
use crate::base::page::{self, Section, Timeline, anchor, badge, count};

/// Each takes further runs of its test.
pub const MOST_PICTURES: usize = 200;
/// Of any one list.
const MOST_ITEMS: usize = 500;

/// What a failed test looked like.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Picture {
    Drawn { waves: Timeline, stacks: Vec<Stack> },
    Failed(String),
}

/// `verdicts` are those on the run as a whole, the evidence's aside. `remarks` say what it did not check.
pub fn regression(
    summary: &Summary,
    verdicts: &[(&str, Result<()>)],
    evidence: &[Evidence],
    remarks: &[String],
) -> Result<String> {
    let (no_points, failed) =
        (Default::default(), Vec::from_iter(summary.tests.iter().filter(|it| !it.passed)));
    let judged = Judged::new(summary.coverage.as_ref().unwrap_or(&no_points), summary.goals.as_ref())?;
    let (reports, mut sections) = (Reports::of(&failed), Vec::new());
    sections.extend((!failed.is_empty()).then(|| Section::new("Failures", reports.section(&failed))));
    sections.extend(
        plan::section(summary, &judged, evidence, &reports).map(|body| Section::new("Test plan", body)),
    );
    sections.extend(
        (summary.coverage.iter())
            .map(|points| Section::new("Coverage", coverage::section(points, &judged, &summary.sources))),
    );
    sections.extend(evidence.iter().map(|table| Section::new(&table.title, table.render())));
    sections.push(Section::new("Tests", tests(summary, &reports)));
    sections.extend((!remarks.is_empty()).then(|| Section::new("Remarks", list(remarks))));

    let tally = format!("{} passed, {} failed", count(summary.passed), count(summary.failed));
    let mut results =
        vec![(if failed.is_empty() { "Tests" } else { "Failures" }, Some(failed.is_empty()), tally)];
    results.extend(verdicts.iter().map(|(name, verdict)| {
        let text = verdict.as_ref().map_or_else(ToString::to_string, |()| "no goal is missed".into());
        let title = if *name == "coverage" { "Coverage" } else { "Tests" };
        (title, Some(verdict.is_ok()), text.lines().next().unwrap_or_default().to_owned())
    }));
    results.extend(evidence.iter().map(|table| (table.title.as_str(), table.passed(), table.summary())));
    let lead = html! {
        table.rows {
            @for (title, passed, text) in &results {
                tr { td style="width:4em" { (badge(*passed)) } td style="width:11em" { a href={ "#" (anchor(title)) } { (title) } } td { (text) } }
            }
        }
        p {}
        (setting(summary))
    };
    let title = format!("Regression of {}", summary.dut.as_deref().unwrap_or("the reference die"));
    Ok(page::document(&title, results.iter().filter_map(|result| result.1).min(), lead, &sections))
}

fn setting(summary: &Summary) -> Markup {
    let is_at_pins = summary.level == Some(Level::Contract) || summary.part.is_some();
    let checked = if is_at_pins { "checked at the pins" } else { "compared with the model" };
    let cycles = format!(
        "{} {checked}, {} skipped in waits",
        count(summary.cycles_compared),
        count(summary.cycles_skipped)
    );
    let mut facts = vec![("RTL hash", summary.rtl_hash.clone()), ("Cycles", cycles)];
    facts.extend(summary.part.clone().map(|part| ("Part", part)));
    facts.extend(
        (summary.shard != crate::base::shard::Shard::WHOLE)
            .then(|| ("Shard", format!("only {}", summary.shard))),
    );
    html! {
        (page::facts(facts))
        @if !summary.sources.is_empty() { details { summary { "Source files: " (summary.sources.len()) } (list(&summary.sources)) } }
    }
}

fn list(items: &[String]) -> Markup {
    html! {
        ul {
            @for item in items.iter().take(MOST_ITEMS) { li { (item) } }
            @if items.len() > MOST_ITEMS { li { "and " (count(items.len() - MOST_ITEMS)) " more" } }
        }
    }
}

/// A row for each test, with its dies and seeds taken together.
fn tests(summary: &Summary, reports: &Reports) -> Markup {
    let mut families: Vec<(&str, Vec<&Entry>)> = Vec::new();
    for entry in &summary.tests {
        match families.last_mut() {
            Some((name, runs)) if *name == plan::family(entry) => runs.push(entry),
            _ => families.push((plan::family(entry), vec![entry])),
        }
    }
    families.sort_by_key(|(_, runs)| runs.iter().all(|entry| entry.passed));
    let left_out = summary.left_out.iter().filter(|_| summary.part.is_some());
    html! {
        table.rows {
            tr { th { "result" } th { "test" } th.number { "passed" } th.number { "runs" } th.number { "cycles" } th style="width:50%" {} }
            @for (name, runs) in families.iter().take(MOST_ITEMS) {
                @let failed = Vec::from_iter(runs.iter().filter(|entry| !entry.passed));
                tr {
                    td { (badge(Some(failed.is_empty()))) }
                    td { (name) }
                    td.number { (count(runs.len() - failed.len())) }
                    td.number { (count(runs.len())) }
                    td.number { (count(runs.iter().map(|entry| u128::from(entry.cycles_compared)).sum::<u128>())) }
                    td.names {
                        @for entry in failed.iter().take(3) { (reports.link(entry)) " " }
                        (runs[0].remark.as_deref().unwrap_or_default())
                    }
                }
            }
            @for test in left_out { tr { td { (badge(None)) } td { (test.name) } td colspan="3" {} td { (test.reason) } } }
        }
        @if families.len() > MOST_ITEMS { p.faint { (count(families.len() - MOST_ITEMS)) " more tests are left out." } }
    }
}
