//! `testbenches/plan.toml`: each feature with what verifies it, and the coverage waivers.

use serde::Deserialize;

use crate::base::error::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    version: u32,
    #[serde(rename = "feature")]
    pub features: Vec<Feature>,
    #[serde(rename = "waiver", default)]
    pub waivers: Vec<Waiver>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub name: String,
    pub goal: String,
    /// What the tests send.
    pub stimulus: String,
    /// What must then hold.
    pub check: String,
    pub tests: Vec<String>,
    /// Groups of functional coverage.
    #[serde(default)]
    pub covers: Vec<String>,
    #[serde(default)]
    pub assertions: Vec<String>,
    #[serde(default)]
    pub proofs: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Waiver {
    /// Patterns with `*` and `?`.
    pub points: Vec<String>,
    pub reason: String,
}

impl Plan {
    const FILE: &str = "testbenches/plan.toml";

    pub fn built_in() -> Result<Self> {
        let refuse = |cause: String| Error::input(cause).at(Self::FILE).mend("see docs/verification.md");
        let plan: Self = toml::from_str(include_str!("../../../testbenches/plan.toml"))
            .map_err(|cause| refuse(cause.to_string()))?;
        match plan.waivers.iter().find(|waiver| waiver.reason.trim().is_empty()) {
            Some(waiver) => Err(refuse(format!("the waiver of {:?} has no reason", waiver.points))),
            None if plan.version != 1 => Err(refuse("this release reads plans of version 1".into())),
            None => Ok(plan),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::bench::coverage::Bins;
    use crate::bench::suite::built_in_names;

    fn planned(names: fn(&Feature) -> &Vec<String>) -> BTreeSet<String> {
        let features = Plan::built_in().unwrap().features;
        assert!(features.iter().all(|feature| {
            [&feature.goal, &feature.stimulus, &feature.check].iter().all(|text| !text.is_empty())
                && !feature.tests.is_empty()
        }));
        features.iter().flat_map(names).cloned().collect()
    }

    fn files(folder: &str) -> impl Iterator<Item = std::path::PathBuf> {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path())
    }

    #[test]
    fn the_plan_names_each_test_and_no_other() {
        assert_eq!(planned(|feature| &feature.tests), built_in_names().map(str::to_owned).collect());
    }

    #[test]
    fn the_plan_names_each_cover_group_and_no_other() {
        let points = Bins::default().points();
        let groups = points.keys().map(|point| point.split(' ').nth(1).unwrap().to_owned());
        assert_eq!(planned(|feature| &feature.covers), groups.collect());
    }

    #[test]
    fn the_plan_names_each_assertion_and_no_other() {
        let rtl: String = include_str!("../../../rtl/nand_assertions.sv").into();
        let words: Vec<&str> = rtl.split_whitespace().collect();
        let labels =
            words.windows(2).filter(|pair| pair[1] == "assert").filter_map(|pair| pair[0].strip_suffix(':'));
        assert_eq!(planned(|feature| &feature.assertions), labels.map(str::to_owned).collect());
    }

    #[test]
    fn the_plan_names_each_proof_and_no_other() {
        let proofs =
            files("testbenches/formal").filter(|file| file.extension().is_some_and(|found| found == "sv"));
        let names = proofs.map(|file| file.file_stem().unwrap().to_str().unwrap().to_owned());
        assert_eq!(planned(|feature| &feature.proofs), names.collect());
    }
}
