//! `wordline verify`.

use std::path::PathBuf;

use super::common::{note, print, print_json, refuse_overwrite};
use crate::base::error::{Error, Result};
use crate::base::output;
use crate::base::shard::Shard;
use crate::bench::coverage;
use crate::bench::suite::{MAX_SEEDS, Regression, Selection, Summary};

/// Failures that are named after those that get a whole report.
const FAILURES_NAMED: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    /// Script files, folders of them, names of built-in ones, or `random`. Without any, the whole regression
    #[arg(value_name = "SCRIPT")]
    scripts: Vec<String>,
    /// Run on this die alone: a preset or a TOML file
    #[arg(long)]
    die: Option<String>,
    /// Override a key of the profile, such as die.blocks=64
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The first seed of the random tests; the only one, without --seeds
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How many random tests to run
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=MAX_SEEDS))]
    seeds: Option<u64>,
    /// Step through every cycle of a wait
    #[arg(long)]
    no_skip: bool,
    /// Write the waveform of the first test that fails, or else of the first test
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Run one share of the tests, for `wordline merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Measure coverage, and fail below the test plan's goals
    #[arg(long)]
    coverage: bool,
    /// Stop at the first failure, with no shrinking
    #[arg(long, conflicts_with_all = ["shard", "coverage"])]
    fail_fast: bool,
    #[command(flatten)]
    outputs: Outputs,
}

/// Where a regression's results go.
#[derive(clap::Args)]
pub struct Outputs {
    /// Write the tests' results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    for output in args.vcd.iter().chain(&args.outputs.junit) {
        refuse_overwrite(output, args.scripts.iter().chain(&args.die).map(std::path::Path::new))?;
    }
    let regression = Regression {
        selection: Selection {
            scripts: args.scripts.clone(),
            die: args.die.clone(),
            overrides: args.overrides.clone(),
            seed: args.seed,
            seeds: args.seeds,
        },
        shard: args.shard.unwrap_or(Shard::WHOLE),
        no_skip: args.no_skip,
        cover: args.coverage,
        fail_fast: args.fail_fast,
        vcd: args.vcd.as_deref(),
    };
    let summary = regression.run()?;
    if let (Some(path), Some(entry)) = (&args.vcd, summary.tests.iter().min_by_key(|entry| entry.passed)) {
        note(format_args!("{} holds the waveform of {}", path.display(), entry.name));
    }
    args.outputs.deliver(&summary)
}

impl Outputs {
    /// Prints the results, and fails if a test did or if a whole run's coverage falls short.
    pub fn deliver(&self, summary: &Summary) -> Result<()> {
        let coverage = summary.coverage.as_ref().filter(|_| summary.shard == Shard::WHOLE);
        let (table, verdict) = coverage.map(coverage::report).transpose()?.unzip();
        let Summary { passed, failed, cycles_compared, cycles_skipped, rtl_hash, .. } = summary;
        if self.json {
            print_json(summary)?;
        } else {
            print_failures(summary)?;
            table.map(print).transpose()?;
            print(format_args!(
                "RTL {rtl_hash}: {cycles_compared} cycles compared, {cycles_skipped} skipped in waits"
            ))?;
            print(format_args!("verify: {passed} passed, {failed} failed"))?;
        }
        if let Some(path) = &self.junit {
            output::write(path, summary.junit()?)?;
        }
        match failed {
            0 => verdict.unwrap_or(Ok(())),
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
