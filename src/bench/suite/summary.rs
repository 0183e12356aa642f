//! A regression's results, as `verify --json` prints them, and their merge across shards.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::bench::CycleCounts;
use crate::bench::coverage::Points;
use crate::bench::dut::{Design, Level};
use crate::bench::page::Picture;
use crate::bench::timing::Moved;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub passed: usize,
    pub failed: usize,
    pub cycles_compared: u64,
    pub cycles_skipped: u64,
    pub rtl_hash: String,
    /// A hash of the tests of all the shards.
    pub selection: String,
    pub shard: Shard,
    /// The `dut.toml` or folder that the RTL came from, unless it is built in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dut: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<Level>,
    pub tests: Vec<Entry>,
    /// Tests that this RTL cannot take. They count neither as passed nor as failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    /// How many tests were not started, after a failure or several hangs.
    #[serde(default)]
    pub not_run: usize,
    /// Outputs that no test compared, each with the reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_compared: Vec<String>,
    /// At the level of the contract: the dies whose timing was compared with the reference's, and what moved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub timed_on: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub moved: Vec<Moved>,
    /// What a die at its pins says of itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Points>,
    /// A user's goals for coverage, which take the place of the test plan's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goals: Option<BTreeMap<String, f64>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// Its place among the tests of all the shards.
    pub index: usize,
    pub name: String,
    /// The kind of test, such as `script` or `random`.
    #[serde(default)]
    pub class: String,
    pub passed: bool,
    pub cycles_compared: u64,
    pub cycles_skipped: u64,
    /// Its wall time. Only a shard's JSON has it, so that two whole runs give the same document.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f32>,
    /// Expectations of an exact time or cycle, which the level of the contract does not hold a die to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub passed_over: Vec<String>,
    /// What a test of conformance checks, or what it measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LeftOut {
    pub name: String,
    pub reason: String,
}

impl Entry {
    /// A test that passed.
    pub fn new(name: &str, class: &str, counts: CycleCounts) -> Self {
        Self {
            index: 0,
            name: name.into(),
            class: class.into(),
            passed: true,
            cycles_compared: counts.compared,
            cycles_skipped: counts.skipped,
            seconds: None,
            passed_over: Vec::new(),
            remark: None,
            report: None,
            picture: None,
        }
    }

    /// Why it failed, in one line.
    pub fn cause(&self) -> &str {
        let first = self.report.as_deref().and_then(|report| report.lines().next()).unwrap_or_default();
        first.strip_prefix(&format!("FAIL {}: ", self.name)).unwrap_or(first)
    }
}

impl Summary {
    pub fn new(design: &Design, selection: String, shard: Shard, tests: Vec<Entry>) -> Self {
        let (left_out, not_compared, timed_on, moved) = Default::default();
        let mut summary = Self {
            passed: 0,
            failed: 0,
            cycles_compared: 0,
            cycles_skipped: 0,
            rtl_hash: design.hash.clone(),
            selection,
            shard,
            dut: None,
            sources: design.sources.iter().map(|file| file.display().to_string()).collect(),
            level: None,
            tests,
            left_out,
            not_run: 0,
            not_compared,
            timed_on,
            moved,
            part: None,
            coverage: None,
            goals: None,
        };
        summary.count();
        summary
    }

    fn count(&mut self) {
        let total = |cycles: fn(&Entry) -> u64| self.tests.iter().map(cycles).fold(0, u64::saturating_add);
        (self.cycles_compared, self.cycles_skipped) =
            (total(|entry| entry.cycles_compared), total(|entry| entry.cycles_skipped));
        self.passed = self.tests.iter().filter(|entry| entry.passed).count();
        self.failed = self.tests.len() - self.passed;
    }

    pub fn leave_out_for_other_dies(&mut self, names: &[String]) {
        let reason = "it is written for a die that the RTL is not built for";
        self.left_out.extend(names.iter().map(|name| LeftOut { name: name.clone(), reason: reason.into() }));
    }

    /// As `--json` prints it. A shard always keeps its pictures, for the page of the merge.
    pub fn for_json(&self, keeps_pictures: bool) -> Self {
        let mut summary = self.clone();
        for entry in summary.tests.iter_mut().filter(|_| self.shard == Shard::WHOLE) {
            entry.seconds = None;
            entry.picture.take_if(|_| !keeps_pictures);
        }
        summary
    }

    /// Joins the shards of one run, each with the name of its file.
    pub fn merge(parts: &[(Self, String)]) -> Result<Self> {
        let Some((first, first_file)) = parts.first() else {
            return Err(Error::input("there is nothing to merge"));
        };
        let run = |part: &Self| {
            (part.rtl_hash.clone(), part.selection.clone(), part.level, part.coverage.is_some())
        };
        if let Some((_, file)) = parts.iter().find(|(part, _)| run(part) != run(first)) {
            let cause = format!("its RTL, tests or coverage are not those of {first_file}");
            return Err(Error::input(cause).at(file).mend("run every shard with the same build and flags"));
        }
        Shard::check_whole(
            &parts.iter().map(|(part, file)| (part.shard, file.as_str())).collect::<Vec<_>>(),
        )?;
        let mut whole = Self { shard: Shard::WHOLE, ..first.clone() };
        for (part, _) in &parts[1..] {
            whole.tests.extend(part.tests.clone());
            whole.left_out.extend(part.left_out.clone());
            whole.moved.extend(part.moved.clone());
            whole.timed_on.extend(part.timed_on.clone());
            whole.not_run += part.not_run;
            // An output that one shard never found valid may have been compared in another.
            whole.not_compared.retain(|gap| part.not_compared.contains(gap));
            for (point, hits) in part.coverage.iter().flatten() {
                let total = whole.coverage.get_or_insert_default().entry(point.clone()).or_default();
                *total = total.saturating_add(*hits);
            }
        }
        whole.tests.sort_by_key(|entry| entry.index);
        whole.left_out.sort();
        whole.left_out.dedup();
        whole.count();
        Ok(whole)
    }
}
