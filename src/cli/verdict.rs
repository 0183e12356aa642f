//! Prints a regression's results, and judges them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::common::{print, print_json, refuse_overwrite};
use crate::base::error::{Error, Result};
use crate::base::output;
use crate::base::shard::Shard;
use crate::bench::coverage;
use crate::bench::dut::Level;
use crate::bench::page::{self, Evidence};
use crate::bench::suite::Summary;

/// Failures that are named after those that get a whole report.
const FAILURES_NAMED: usize = 10;
const LEFT_OUT_NAMED: usize = 6;

/// Where a regression's results go.
#[derive(clap::Args)]
pub struct Outputs {
    /// Write the tests' results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write one page: the test plan, coverage, and each failure with its waveform
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// A JSON table of results from another tool, such as proofs, that joins the verdict, the page and JUnit
    #[arg(long, value_name = "FILE")]
    pub evidence: Vec<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
}

impl Outputs {
    /// Before the run: RTL that does not build must not leave the last run's results standing.
    pub fn prepare<'a>(&'a self, inputs: impl Iterator<Item = &'a Path> + Clone) -> Result<()> {
        let inputs = inputs.chain(self.evidence.iter().map(PathBuf::as_path));
        for path in self.junit.iter().chain(&self.html) {
            refuse_overwrite(path, inputs.clone())?;
            output::remove_stale(path)?;
        }
        self.evidence.iter().try_for_each(|path| Evidence::read(path).map(drop))
    }

    /// Prints the results. It fails if a test did, or if a whole run compared nothing or its coverage falls short.
    pub fn deliver(&self, summary: &Summary) -> Result<()> {
        let Summary { passed, failed, cycles_compared, cycles_skipped, rtl_hash, .. } = summary;
        let is_whole = summary.shard == Shard::WHOLE;
        let coverage = summary.coverage.as_ref().filter(|_| is_whole);
        let (table, covered) =
            coverage.map(|points| coverage::report(points, summary.goals.as_ref())).transpose()?.unzip();
        let mut verdicts: Vec<(&str, Result<()>)> =
            covered.map(|verdict| ("coverage", verdict)).into_iter().collect();
        if is_whole && *cycles_compared == 0 && *failed == 0 {
            verdicts.push((
                "compared",
                Err(Error::check("nothing was compared").mend("see what was left out or ignored")),
            ));
        }
        let evidence = self.evidence.iter().map(|path| Evidence::read(path)).collect::<Result<Vec<_>>>()?;
        let remarks = [contract(summary), gaps(summary)].concat();
        let page =
            self.html.as_ref().map(|path| (path, page::regression(summary, &verdicts, &evidence, &remarks)));
        verdicts.extend(evidence.iter().map(|table| (table.title.as_str(), table.verdict())));
        if self.json {
            print_json(&summary.for_json(self.html.is_some()))?;
        } else {
            print_failures(summary)?;
            let lines = [conformance(summary), table.into_iter().collect(), remarks];
            lines.concat().iter().try_for_each(print)?;
            evidence
                .iter()
                .try_for_each(|table| print(format_args!("{}: {}", table.title, table.summary())))?;
            let origin = summary.dut.as_ref().map(|dut| format!(" of {dut}")).unwrap_or_default();
            let checked = if summary.level == Some(Level::Contract) || summary.part.is_some() {
                "checked at the pins"
            } else {
                "compared"
            };
            let skipped = if *cycles_skipped > 0 || summary.dut.is_none() {
                format!(", {cycles_skipped} skipped in waits")
            } else {
                String::new()
            };
            print(format_args!("RTL {rtl_hash}{origin}: {cycles_compared} cycles {checked}{skipped}"))?;
            print(format_args!("verify: {passed} passed, {failed} failed"))?;
        }
        if let Some(path) = &self.junit {
            output::write(path, summary.junit(&verdicts))?;
        }
        if let Some((path, page)) = page {
            output::write(path, page?)?;
        }
        match failed {
            0 => verdicts.into_iter().rev().try_for_each(|(_, verdict)| verdict),
            _ => Err(Error::check(format!("{failed} of {} tests failed", passed + failed))),
        }
    }
}

fn print_failures(summary: &Summary) -> Result<()> {
    let reports = summary.tests.iter().filter_map(|entry| entry.report.as_deref());
    let (whole, others): (Vec<_>, Vec<_>) =
        reports.enumerate().partition(|(index, report)| *index == 0 || report.contains("\n  waveform"));
    for (_, report) in others.iter().take(FAILURES_NAMED) {
        print(report.lines().next().unwrap_or_default())?;
    }
    if others.len() > FAILURES_NAMED {
        print(format_args!("and {} more, which --json and --junit list", others.len() - FAILURES_NAMED))?;
    }
    whole.iter().try_for_each(|(_, report)| print(report))
}

/// For a die at its pins: a row for each point.
fn conformance(summary: &Summary) -> Vec<String> {
    let Some(part) = &summary.part else { return Vec::new() };
    let row = |name: &str, result: &str, remark: &str| format!("  {name:<29}{result:<6}{remark}");
    let tested = summary.tests.iter().map(|entry| {
        row(&entry.name, if entry.passed { "pass" } else { "FAIL" }, entry.remark.as_deref().unwrap_or(""))
    });
    let others = summary.left_out.iter().map(|test| row(&test.name, "-", &test.reason));
    [format!("Conformance of {part}")].into_iter().chain(tested).chain(others).collect()
}

/// At the level of the contract: the expectations that were passed over, and the times that moved.
fn contract(summary: &Summary) -> Vec<String> {
    let mut passed_over: Vec<&String> = summary.tests.iter().flat_map(|entry| &entry.passed_over).collect();
    passed_over.dedup();
    let mut lines: Vec<String> = passed_over.iter().map(|text| format!("passed over: {text}")).collect();
    lines.extend(summary.moved.iter().map(|time| format!("moved: {time}")));
    if summary.moved.is_empty() && !summary.timed_on.is_empty() {
        lines.push(format!("no busy or bus time moved on {}", summary.timed_on.join(", ")));
    }
    lines
}

/// What the run did not check.
fn gaps(summary: &Summary) -> Vec<String> {
    let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for test in summary.left_out.iter().filter(|_| summary.part.is_none()) {
        by_reason.entry(&test.reason).or_default().push(&test.name);
    }
    let left_out = by_reason.into_iter().map(|(reason, names)| {
        let more = names
            .len()
            .checked_sub(LEFT_OUT_NAMED)
            .filter(|more| *more > 0)
            .map(|more| format!(" and {more} more"));
        format!(
            "left out: {}{} ({reason})",
            names[..names.len().min(LEFT_OUT_NAMED)].join(", "),
            more.unwrap_or_default()
        )
    });
    let not_run = (summary.not_run > 0)
        .then(|| format!("not run: {} tests, as the run stopped early", summary.not_run));
    left_out
        .chain(not_run)
        .chain(summary.not_compared.iter().map(|gap| format!("not compared: {gap}")))
        .collect()
}
