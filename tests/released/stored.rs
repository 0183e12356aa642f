//! Profiles, scripts, plans and results.

use serde_json::Value;
use wordline::profile::{DieProfile, DriveProfile};
use wordline::ssd::RunResult;

use crate::common::Sandbox;
use crate::{files, losses, unpacked};

/// Scripts that expect something which was wrong, each with what was corrected. They must still parse and run.
const CORRECTED_SCRIPTS: &[(&str, &str)] = &[
    ("cache", "31h goes on after a block's last page"),
    ("features", "21h is NV-DDR2's mode 1, and feature 02h exists"),
    (
        "identification",
        "the parameter page announces ONFI 3.2 and NV-DDR2, and no partial page that ESP's subpages are not",
    ),
];

fn json(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

#[track_caller]
fn assert_whole(old: &Value, new: &Value, name: &str) {
    let equal =
        |old: &Value, new: &Value| old == new || old.as_f64().is_some_and(|old| new.as_f64() == Some(old));
    let lost = losses(old, Some(new), "", equal);
    assert!(lost.is_empty(), "{name}: {lost:?}");
}

/// These files name no preset, so a key that is added without a default fails here.
#[test]
fn profiles_open_by_file_and_presets_by_name() {
    let sandbox = unpacked();
    for (name, path) in files(&sandbox, "presets/dies") {
        for die in [path.to_str().unwrap(), name.trim_end_matches(".toml")] {
            DieProfile::load(die, &[]).unwrap_or_else(|error| panic!("{error}"));
        }
    }
    for (name, path) in [files(&sandbox, "presets/drives"), files(&sandbox, "shown")].concat() {
        for drive in [path.to_str().unwrap(), name.trim_end_matches(".toml")] {
            DriveProfile::load(drive, &[]).unwrap_or_else(|error| panic!("{error}"));
        }
    }
}

/// A result holds its profile with every table written out, those of the FTLs too.
#[test]
fn a_profile_with_every_released_key_keeps_each_value() {
    let sandbox = unpacked();
    let mut old = json(&sandbox, "json/sim own.trace --drive tiny --ftl centaur --json")["profile"].take();
    for table in old.as_object_mut().unwrap().values_mut() {
        table.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    }
    let path = sandbox.write("all.toml", toml::to_string(&old).unwrap()).path("all.toml");
    let new = DriveProfile::load(path.to_str().unwrap(), &[]).unwrap_or_else(|error| panic!("{error}"));
    assert_whole(&old, &serde_json::to_value(new).unwrap(), "all.toml");
}

#[test]
fn scripts_run_by_file_and_by_name() {
    let sandbox = unpacked();
    for (file, _) in files(&sandbox, "testbenches") {
        let name = file.trim_end_matches(".wl");
        let is_corrected = CORRECTED_SCRIPTS.iter().any(|(corrected, _)| *corrected == name);
        sandbox.run(&format!("verify testbenches/{file}")).fails(is_corrected.into(), &["verify: "]);
        sandbox.run(&format!("verify {name}")).ok();
    }
}

#[test]
fn plans_open_with_every_point() {
    let sandbox = unpacked();
    for (name, _) in files(&sandbox, "reproduce") {
        // This share holds no point, so the plan is read and nothing runs.
        sandbox
            .run(&format!("sweep reproduce/{name} --out out --shard 9999/9999"))
            .fails(0, &["0 points run"]);
        assert!(json(&sandbox, "out/manifest.json")["points"].as_array().unwrap().len() > 10, "{name}");
    }
}

#[test]
fn results_of_runs_open_whole() {
    let sandbox = unpacked();
    for (name, _) in files(&sandbox, "json").into_iter().filter(|(name, _)| name.starts_with("sim ")) {
        let mut old = json(&sandbox, &format!("json/{name}"));
        old.as_object_mut().unwrap().remove("schema");
        let result: RunResult = serde_json::from_value(old.clone()).unwrap();
        assert_whole(&old, &serde_json::to_value(result).unwrap(), &name);
    }
}

#[test]
fn shards_of_a_sweep_merge_to_the_released_results() {
    let sandbox = unpacked();
    let merged = sandbox.run("merge sweep-1 sweep-2 --out merged --json").json();
    assert_whole(&json(&sandbox, "sweep-whole/results.json"), &merged, "results.json");
    let heading = |name| sandbox.read(name).lines().next().unwrap().to_owned();
    let columns = heading("merged/results.csv");
    assert!(
        heading("sweep-whole/results.csv").split(',').all(|old| columns.split(',').any(|new| new == old))
    );
}

#[test]
fn shards_of_a_regression_merge() {
    let sandbox = unpacked();
    let merged = sandbox.run("merge regression-1.json regression-2.json --json --junit junit.xml").json();
    let parts = [1, 2].map(|shard| json(&sandbox, &format!("regression-{shard}.json")));
    for key in ["passed", "cycles_compared"] {
        assert_eq!(merged[key], parts.iter().map(|part| part[key].as_u64().unwrap()).sum::<u64>());
    }
    assert!(sandbox.read("junit.xml").contains("random-3"));
    // Two random tests are far from the plan's goals.
    sandbox.run("merge coverage-1.json coverage-2.json").fails(1, &["2 passed, 0 failed"]);
}
