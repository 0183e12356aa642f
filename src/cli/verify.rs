//! `wordline verify`.

use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;

use super::common::{note, print, print_json};
use crate::error::{Error, Result};
use crate::verify::suite::{Outcome, Selection, Test};

/// One fault fails many tests alike, so only the first few get a full report and a waveform.
const FULL_REPORTS: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// Script files, folders of them, or names of built-in ones. Without any, the whole regression
    #[arg(value_name = "SCRIPT")]
    scripts: Vec<String>,
    /// Run on this die alone: a preset or a TOML file
    #[arg(long)]
    die: Option<String>,
    /// Override a key of the profile, such as die.blocks=64
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Step through every cycle of a wait
    #[arg(long)]
    no_skip: bool,
    /// Write the waveform of the first test that fails, or else of the first test
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Summary {
    passed: usize,
    failed: usize,
    cycles_compared: u64,
    cycles_skipped: u64,
    rtl_hash: &'static str,
    tests: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    passed: bool,
    cycles_compared: u64,
    cycles_skipped: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let selection =
        Selection { scripts: args.scripts.clone(), die: args.die.clone(), overrides: args.overrides.clone() };
    let tests = selection.tests()?;
    let progress = ProgressBar::new(tests.len() as u64);
    let outcomes: Vec<Outcome> = tests
        .par_iter()
        .map(|test| test.run(!args.no_skip))
        .inspect(|_| progress.inc(1))
        .collect::<Result<_>>()?;
    progress.finish_and_clear();

    let summary = summarise(args, &tests, &outcomes)?;
    if args.json {
        print_json(&summary)?;
    } else {
        summary.tests.iter().filter_map(|entry| entry.report.as_ref()).try_for_each(print)?;
        let Summary { passed, failed, cycles_compared, cycles_skipped, rtl_hash, .. } = summary;
        print(format_args!(
            "RTL {rtl_hash}: {cycles_compared} cycles compared, {cycles_skipped} skipped in waits"
        ))?;
        print(format_args!("verify: {passed} passed, {failed} failed"))?;
    }
    match summary.failed {
        0 => Ok(()),
        failed => Err(Error::check(format!("{failed} of {} tests failed", tests.len()))),
    }
}

fn summarise(args: &Args, tests: &[Test], outcomes: &[Outcome]) -> Result<Summary> {
    let (mut entries, mut failed) = (Vec::new(), 0);
    for (test, outcome) in tests.iter().zip(outcomes) {
        let report = test.report(outcome).map(|report| {
            failed += 1;
            match failed {
                ..=FULL_REPORTS => report + &waveform_line(args, test, outcome, failed == 1),
                _ => report.lines().next().unwrap_or_default().to_owned(),
            }
        });
        let (cycles_compared, cycles_skipped) = (outcome.counts.compared, outcome.counts.skipped);
        entries.push(Entry {
            name: test.name.clone(),
            passed: report.is_none(),
            cycles_compared,
            cycles_skipped,
            report,
        });
    }
    if let (0, Some(path), Some(test)) = (failed, &args.vcd, tests.first()) {
        test.record(!args.no_skip, path, None)?;
        note(format_args!("{} holds the waveform of {}", path.display(), test.name));
    }
    Ok(Summary {
        passed: tests.len() - failed,
        failed,
        cycles_compared: entries.iter().map(|entry| entry.cycles_compared).sum(),
        cycles_skipped: entries.iter().map(|entry| entry.cycles_skipped).sum(),
        rtl_hash: crate::rtl_hash(),
        tests: entries,
    })
}

/// Writes a failure's VCD. If that fails too, the report must still get out.
fn waveform_line(args: &Args, test: &Test, outcome: &Outcome, is_first: bool) -> String {
    let asked = args.vcd.clone().filter(|_| is_first);
    let lead_up = asked.is_none().then_some(outcome);
    let path = asked.unwrap_or_else(|| Path::new("waves").join(format!("{}.vcd", test.name)));
    match test.record(!args.no_skip, &path, lead_up) {
        Ok(_) => format!("\n  waveform   {}", path.display()),
        Err(error) => format!("\n  waveform   none: {error}"),
    }
}
