//! Runs a suite of tests on all cores.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::{Entry, LeftOut, Summary, labelled, pictures};
use crate::base::error::Result;
use crate::base::shard::Shard;
use crate::bench::coverage::{Bins, Points, verilator};
use crate::bench::dut::Design;
use crate::bench::page::Stack;
use crate::bench::{Cause, Failure, layout};

/// One fault fails many tests alike, so only the first few scripts and the first test of each other class are looked into.
const DIAGNOSED_SCRIPTS: usize = 2;
/// Each hang takes a second, so the run ends after this many.
const MOST_HANGS: usize = 3;

/// Lines of a report, each with its label.
type Lines = Vec<(&'static str, String)>;

/// A steered run looks at its holes after this many tests.
const ROUND: usize = 48;

/// The tests of one design.
pub trait Suite: Sync {
    fn design(&self) -> &'static Design;

    fn len(&self) -> usize;

    /// Equal for two runs of the same tests.
    fn fingerprint(&self) -> String;

    fn run(&self, index: usize, cover: bool) -> Result<Ran>;

    /// Tells it what the tests before `next` have covered.
    fn steer(&self, _next: usize, _bins: &Bins) {}

    /// Runs a failed test again, and gives more lines for its report. `vcd` asks for its whole waveform, in that file.
    fn look_into(&self, index: usize, vcd: Option<&Path>) -> Result<String>;

    fn record(&self, index: usize, vcd: &Path) -> Result<()>;

    /// Writes the waves that lead to a test's failure, and gives the layers that it concerns.
    fn replay(&self, index: usize, vcd: &Path) -> Result<Vec<Stack>> {
        self.record(index, vcd).map(|()| Vec::new())
    }

    /// Adds what holds for the run as a whole, such as what it did not compare.
    fn conclude(&self, summary: &mut Summary) -> Result<()>;
}

#[expect(clippy::large_enum_variant, reason = "one is made for each test, and few tests are left out")]
pub enum Ran {
    Test {
        entry: Entry,
        /// With more lines for its report.
        failure: Option<(Box<Failure>, Lines)>,
        /// What follows `wordline verify` to run just this.
        arguments: String,
        bins: Option<Box<Bins>>,
    },
    LeftOut(LeftOut),
}

pub struct Regression<'a> {
    pub shard: Shard,
    pub cover: bool,
    /// Leans later seeds toward the holes in functional coverage.
    pub steers: bool,
    /// Starts no test after one has failed, and does not look into the failure.
    pub fail_fast: bool,
    /// Gives the failures their pictures, for a page.
    pub draws: bool,
    /// For the first test that fails, or else the first test.
    pub vcd: Option<&'a Path>,
    /// The command that runs one test of this run again: what stands before the test's own arguments, and after.
    pub command: (String, String),
}

impl Regression<'_> {
    pub fn run(&self, suite: &dyn Suite) -> Result<Summary> {
        let indices: Vec<usize> = (0..suite.len()).filter(|&index| self.shard.takes(index)).collect();
        let (progress, bins) = (ProgressBar::new(indices.len() as u64), Mutex::new(None::<Bins>));
        let patience = AtomicUsize::new(if self.fail_fast { 1 } else { MOST_HANGS });
        let run = |&index: &usize| -> Result<std::result::Result<Entry, LeftOut>> {
            let start = Instant::now();
            let ran = suite.run(index, self.cover || self.steers)?;
            progress.inc(1);
            let (mut entry, failure, arguments, hit) = match ran {
                Ran::Test { entry, failure, arguments, bins } => (entry, failure, arguments, bins),
                Ran::LeftOut(left_out) => return Ok(Err(left_out)),
            };
            if let (Some(hit), Ok(mut bins)) = (hit, bins.lock()) {
                bins.get_or_insert_default().add(&hit);
            }
            if let Some((failure, mut lines)) = failure {
                if self.fail_fast || matches!(failure.cause, Cause::Hang(_)) {
                    let _ = patience
                        .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
                }
                lines.push(("reproduce", format!("{} {arguments}{}", self.command.0, self.command.1)));
                (entry.passed, entry.report) =
                    (false, Some(format!("FAIL {}: {failure}{}", entry.name, labelled(&lines))));
            }
            Ok(Ok(Entry { index, seconds: Some(start.elapsed().as_secs_f32()), ..entry }))
        };
        let mut results = Vec::new();
        for round in indices.chunks(if self.steers { ROUND } else { usize::MAX }) {
            bins.lock().iter().flat_map(|bins| bins.as_ref()).for_each(|bins| suite.steer(round[0], bins));
            let wanted = round.par_iter().with_max_len(1).filter(|_| patience.load(Ordering::Relaxed) > 0);
            results.extend(wanted.map(run).collect::<Result<Vec<_>>>()?);
        }
        progress.finish_and_clear();
        let not_run = indices.len() - results.len();
        let (mut entries, mut left_out) = (Vec::new(), Vec::new());
        results
            .into_iter()
            .for_each(|result| result.map_or_else(|test| left_out.push(test), |entry| entries.push(entry)));

        let mut coverage = self.cover.then(|| {
            bins.lock().ok().and_then(|bins| bins.as_ref().map(Bins::points)).unwrap_or_else(Points::new)
        });
        if let Some(points) = &mut coverage {
            suite.design().take_coverage()?.iter().for_each(|text| verilator::add(text, points));
        }
        self.look_into(suite, &mut entries)?;
        if self.draws {
            pictures::add(suite, &mut entries);
        }
        let mut summary = Summary::new(suite.design(), suite.fingerprint(), self.shard, entries);
        (summary.coverage, summary.left_out, summary.not_run) = (coverage, left_out, not_run);
        suite.conclude(&mut summary).map(|()| summary)
    }

    fn look_into(&self, suite: &dyn Suite, entries: &mut [Entry]) -> Result<()> {
        let (mut vcd, mut classes) = (self.vcd, Vec::new());
        for entry in entries.iter_mut().filter(|entry| !entry.passed && !self.fail_fast) {
            let most = if entry.class == "script" { DIAGNOSED_SCRIPTS } else { 1 };
            if classes.iter().filter(|class| **class == entry.class).count() < most {
                classes.push(entry.class.clone());
                entry.report.get_or_insert_default().push_str(&suite.look_into(entry.index, vcd.take())?);
            }
        }
        match (vcd, entries.iter().min_by_key(|entry| entry.passed)) {
            (Some(path), Some(entry)) => suite.record(entry.index, path).and_then(|()| layout::add(path)),
            _ => Ok(()),
        }
    }
}
