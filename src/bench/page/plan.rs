//! Each point of the test plan, with the results of the tests, the coverage and the proofs that it names.

use maud::{Markup, html};

use super::Evidence;
use super::failures::Reports;
use crate::base::page::{badge, count};
use crate::bench::coverage::{Feature, Judged};
use crate::bench::suite::{Entry, Summary};

/// The name by which the plan knows a test: `page` for `page@tiny`, and `random` for `random-7`.
pub fn family(entry: &Entry) -> &str {
    let name = entry.name.split('@').next().unwrap_or_default();
    match name.rsplit_once('-') {
        Some((family @ ("random" | "alone"), seed)) if seed.parse::<u64>().is_ok() => family,
        _ => name,
    }
}

/// `None` if the run had none of the plan's tests. Those of a die at its pins are others, whatever their names.
pub fn section(
    summary: &Summary,
    judged: &Judged,
    evidence: &[Evidence],
    reports: &Reports,
) -> Option<Markup> {
    let features = &judged.plan.features;
    let is_planned =
        |entry: &Entry| features.iter().flat_map(|it| &it.tests).any(|name| name == family(entry));
    (summary.part.is_none() && summary.tests.iter().any(is_planned)).then(|| {
        html! {
            table.rows {
                tr { th { "result" } th { "point" } th.name { "tests that passed" } th.number { "covered" } th { "proofs" } }
                @for feature in features { (point(feature, summary, judged, evidence, reports)) }
            }
            p.faint { "A point passes when all that was run of it passed. It is partial while a test was not run, or a point of its coverage was missed." }
        }
    })
}

fn point(
    feature: &Feature,
    summary: &Summary,
    judged: &Judged,
    evidence: &[Evidence],
    reports: &Reports,
) -> Markup {
    let runs = |name: &String| Vec::from_iter(summary.tests.iter().filter(|entry| family(entry) == name));
    let tests = Vec::from_iter(feature.tests.iter().map(|name| (name, runs(name))));
    let proved = |name: &String| evidence.iter().filter_map(|table| table.result_of(name)).min();
    let covered = judged.feature(feature).percent();
    let results = tests.iter().flat_map(|(_, runs)| runs).map(|entry| entry.passed);
    let passed = results.chain(feature.proofs.iter().filter_map(proved)).min();
    let is_partial =
        tests.iter().any(|(_, runs)| runs.is_empty()) || covered.is_some_and(|share| share < 100.0);
    html! {
        tr {
            td { @if passed == Some(true) && is_partial { span.badge { "partial" } } @else { (badge(passed)) } }
            td {
                b { (feature.name) } ". " (feature.goal)
                @for (label, text) in [("Stimulus", &feature.stimulus), ("Check", &feature.check)] {
                    @if !text.is_empty() { div.faint { i { (label) ": " } (text) } }
                }
                @if !feature.assertions.is_empty() { div.faint { i { "Assertions: " } (feature.assertions.join(", ")) } }
            }
            td {
                @for (name, runs) in &tests {
                    @let failed = Vec::from_iter(runs.iter().filter(|entry| !entry.passed));
                    div.name.faint[runs.is_empty()] {
                        (name) " "
                        @if runs.is_empty() { "(not run)" } @else { (count(runs.len() - failed.len())) "/" (count(runs.len())) }
                        @if let Some(first) = failed.first() { " " (reports.badge(first)) }
                    }
                }
            }
            td.number { (covered.map_or("–".into(), |share| format!("{share}%"))) }
            td { @for name in &feature.proofs { div.name { (badge(proved(name))) " " (name) } } }
        }
    }
}
