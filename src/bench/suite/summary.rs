//! A regression's results, as `verify --json` prints them, and their merge across shards.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::bench::coverage::Points;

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
    pub tests: Vec<Entry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Points>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// Its place among the tests of all the shards.
    pub index: usize,
    pub name: String,
    pub passed: bool,
    pub cycles_compared: u64,
    pub cycles_skipped: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report: Option<String>,
}

impl Summary {
    pub fn new(selection: String, shard: Shard, tests: Vec<Entry>, coverage: Option<Points>) -> Self {
        let passed = tests.iter().filter(|entry| entry.passed).count();
        let total = |cycles: fn(&Entry) -> u64| tests.iter().map(cycles).fold(0, u64::saturating_add);
        Self {
            passed,
            failed: tests.len() - passed,
            cycles_compared: total(|entry| entry.cycles_compared),
            cycles_skipped: total(|entry| entry.cycles_skipped),
            rtl_hash: crate::bench::rtl::rtl_hash().into(),
            selection,
            shard,
            tests,
            coverage,
        }
    }

    /// Joins the shards of one run, each with the name of its file.
    pub fn merge(parts: &[(Self, String)]) -> Result<Self> {
        let Some((first, first_file)) = parts.first() else {
            return Err(Error::input("there is nothing to merge"));
        };
        let run = |part: &Self| {
            (part.rtl_hash.clone(), part.selection.clone(), part.coverage.as_ref().map(Points::len))
        };
        if let Some((_, file)) = parts.iter().find(|(part, _)| run(part) != run(first)) {
            let cause = format!("its RTL, tests or coverage are not those of {first_file}");
            return Err(Error::input(cause).at(file).mend("run every shard with the same build and flags"));
        }
        Shard::check_whole(
            &parts.iter().map(|(part, file)| (part.shard, file.as_str())).collect::<Vec<_>>(),
        )?;
        let mut tests: Vec<Entry> = parts.iter().flat_map(|(part, _)| part.tests.clone()).collect();
        tests.sort_by_key(|entry| entry.index);
        let mut coverage = first.coverage.as_ref().map(|_| Points::new());
        for (point, hits) in parts.iter().flat_map(|(part, _)| part.coverage.iter().flatten()) {
            let total = coverage.get_or_insert_default().entry(point.clone()).or_default();
            *total = total.saturating_add(*hits);
        }
        Ok(Self {
            rtl_hash: first.rtl_hash.clone(),
            ..Self::new(first.selection.clone(), Shard::WHOLE, tests, coverage)
        })
    }

    pub fn junit(&self) -> Result<String> {
        let mut suite = TestSuite::new("wordline verify");
        suite.add_property(("rtl_hash", self.rtl_hash.as_str()));
        for Entry { name, report, .. } in &self.tests {
            let status = report.as_ref().map_or_else(TestCaseStatus::success, |report| {
                let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
                status.set_message(report.lines().next().unwrap_or_default()).set_description(report);
                status
            });
            suite.add_test_case(TestCase::new(name, status));
        }
        let xml = Report::new("wordline").add_test_suite(suite).to_string();
        xml.map_err(|cause| Error::check(format!("cannot write JUnit XML: {cause}")))
    }
}
