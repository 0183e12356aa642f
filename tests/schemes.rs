//! The papers' FTLs on their own drives, scaled down, with the data check and the audit.

mod common;

use common::Sandbox;
use rayon::prelude::*;
use serde_json::Value;

const PEN: &str = "--drive pen --set drive.chips=1 --set die.blocks=20 --set drive.spare=0.21";
const PARAGC: &str = "--drive paragc --set die.blocks=24 --set die.strings=1 --set drive.fill=1";
const PPB: &str =
    "--drive ppb --set drive.chips=4 --set die.blocks=72 --set die.layers=16 --set drive.fill=1";
const ESP: &str = "--drive esp --set die.blocks=40 --set die.layers=16 --sync-share 0.5";
const CENTAUR: &str = "--drive centaur --set die.blocks=24 --set drive.spare=0.31 --set die.strings=1 --set die2.blocks=16 --set buffer.bytes=1048576 \
                       --set drive.precondition=steady";

/// A missing count fails the test.
#[track_caller]
fn count(figure: &Value) -> u64 {
    figure.as_u64().expect("the result has this count")
}

/// Gives the result of a run that must have collected, been audited, and found no mismatch.
fn checked(sandbox: &Sandbox, source: &str, drive: &str, ftl: &str) -> Value {
    let result = sandbox.run(&format!("sim {source} {drive} --ftl {ftl} --check --audit --json")).json();
    assert!(
        count(&result["gc"]["runs"]) > 0 && count(&result["audit"]["operations"]) > 0,
        "{ftl} on {source}"
    );
    assert!(
        result["check"]["mismatches"] == 0
            && result["audit"]["mismatches"] == 0
            && result["partial"] == false
    );
    result
}

fn on_real_traces(drive: &str, ftls: &[&str], audited: &str) {
    let folder =
        std::fs::canonicalize(std::env::var("TRACES").expect("set TRACES to the folder of traces")).unwrap();
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(folder, sandbox.path("traces")).unwrap();
    let traces = std::env::var("TRACE_FILES").unwrap_or("msr-rsrch_1.csv.xz ascii-tpcc.trace".into());
    ftls.par_iter().for_each(|ftl| {
        let runs =
            traces.split_whitespace().map(|trace| checked(&sandbox, &format!("traces/{trace}"), drive, ftl));
        assert!(runs.filter(|run| count(&run["audit"][audited]) > 0).count() > 0, "{ftl} has no {audited}");
    });
}

#[test]
#[ignore = "needs the TRACES folder"]
fn real_traces_run_on_the_merging_ftls() {
    on_real_traces(PEN, &["nftl", "superblock"], "operations");
    on_real_traces(PEN, &["nftl-pen", "superblock-pen"], "partial_erases");
}

#[test]
#[ignore = "needs the TRACES folder"]
fn real_traces_run_on_the_page_policies() {
    on_real_traces(PARAGC, &["gc-z", "paragc", "paragc-exact"], "operations");
    on_real_traces(PPB, &["ppb", "paragc+ppb"], "operations");
}

#[test]
#[ignore = "needs the TRACES folder"]
fn real_traces_run_on_the_ftls_for_small_writes() {
    on_real_traces(ESP, &["fgm"], "operations");
    on_real_traces(ESP, &["subftl"], "subpage_programs");
    on_real_traces(CENTAUR, &["centaur"], "multi_plane_full_sequence_programs");
}

#[test]
fn the_audits_waveform_shows_an_m_merges_partial_erases() {
    let sandbox = Sandbox::new();
    let source = "--workload sequential --footprint 1MiB --read-share 0 --requests 80 --vcd merge.vcd --set pen.stripe_planes=1";
    assert!(checked(&sandbox, source, PEN, "nftl-pen")["scheme"]["m_merges"] == 1);
    let listing = sandbox.run("decode merge.vcd --die pen --timing-mode 5 --ddr").ok();
    assert!(listing.contains("partial block 8"), "{listing}");
}

#[test]
fn forty_days_of_subpages_lose_nothing_on_the_rtl() {
    let source = "--workload mixed --requests 3000 --duration 40d";
    let result = checked(&Sandbox::new(), source, ESP, "subftl");
    assert!(
        count(&result["scheme"]["evictions_for_age"]) > 0 && count(&result["audit"]["subpage_programs"]) > 0
    );
    let run = Sandbox::new().run(&format!("sim {source} {ESP} --ftl subftl --check --set subftl.evict_s=0"));
    run.fails(1, &["expired data", "subftl.evict_s"]);
}

#[test]
fn centaurs_audit_covers_both_kinds_of_die_and_the_two_plane_full_sequence() {
    let audit = &checked(&Sandbox::new(), "--workload mixed --requests 2000", CENTAUR, "centaur")["audit"];
    assert!(
        audit["dies"].as_array().unwrap().len() == 2
            && count(&audit["multi_plane_full_sequence_programs"]) > 0
    );
}
