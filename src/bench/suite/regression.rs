//! Runs a selection of tests on all cores.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::summary::{Entry, Summary};
use super::{Options, Selection, diagnosis};
use crate::base::error::Result;
use crate::base::shard::Shard;
use crate::bench::coverage::{Bins, verilator};
use crate::bench::rtl;

/// One fault fails many tests alike, so only the first few scripts and the first seed are looked into.
const DIAGNOSED_SCRIPTS: usize = 2;

pub struct Regression<'a> {
    pub selection: Selection,
    pub shard: Shard,
    pub no_skip: bool,
    pub cover: bool,
    /// Starts no test after one has failed, and does not look into the failure.
    pub fail_fast: bool,
    /// For the first test that fails, or else the first test.
    pub vcd: Option<&'a Path>,
}

impl Regression<'_> {
    pub fn run(&self) -> Result<Summary> {
        let tests = self.selection.tests()?;
        let indices: Vec<usize> = (0..tests.len()).filter(|&index| self.shard.takes(index)).collect();
        let options = Options { no_skip: self.no_skip, ..Options::default() };
        let (progress, bins, stop) =
            (ProgressBar::new(indices.len() as u64), Mutex::new(Bins::default()), AtomicBool::new(false));
        let run = |&index: &usize| -> Result<Entry> {
            let test = tests.get(index)?;
            let outcome = test.run(Options { cover: self.cover, ..options })?;
            if let (Some(hit), Ok(mut bins)) = (&outcome.bins, bins.lock()) {
                bins.add(hit);
            }
            stop.fetch_or(self.fail_fast && outcome.failure.is_some(), Ordering::Relaxed);
            progress.inc(1);
            Ok(Entry {
                index,
                name: test.name.clone(),
                passed: outcome.failure.is_none(),
                cycles_compared: outcome.counts.compared,
                cycles_skipped: outcome.counts.skipped,
                report: outcome.failure.as_ref().map(|failure| diagnosis::brief(&test, &outcome, failure)),
            })
        };
        let wanted = indices.par_iter().with_max_len(1).filter(|_| !stop.load(Ordering::Relaxed));
        let mut entries: Vec<Entry> = wanted.map(run).collect::<Result<_>>()?;
        progress.finish_and_clear();

        let mut coverage = bins.lock().ok().filter(|_| self.cover).map(|bins| bins.points());
        if let Some(points) = &mut coverage {
            rtl::take_coverage()?.iter().for_each(|text| verilator::add(text, points));
        }
        let mut vcd = self.vcd;
        let (scripts, seeds): (Vec<_>, Vec<_>) = entries
            .iter_mut()
            .filter(|entry| !entry.passed && !self.fail_fast)
            .partition(|entry| tests.is_script(entry.index));
        for entry in scripts.into_iter().take(DIAGNOSED_SCRIPTS).chain(seeds.into_iter().take(1)) {
            let details = diagnosis::details(&tests.get(entry.index)?, options, vcd.take())?;
            entry.report.get_or_insert_default().push_str(&details);
        }
        if let (Some(path), Some(entry)) = (vcd, entries.iter().min_by_key(|entry| entry.passed)) {
            tests.get(entry.index)?.run(Options { waves: Some((path, 0)), ..options })?;
        }
        Ok(Summary::new(tests.fingerprint(), self.shard, entries, coverage))
    }
}
