//! Times measured at the pins, against the papers' tables.

mod common;

use common::wordline;
use serde_json::Value;

fn timing(die: &str) -> Value {
    wordline(&format!("timing --json --die {die}")).json()
}

fn numbers(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .map_or_else(|| vec![value.as_f64().unwrap()], |list| list.iter().flat_map(numbers).collect())
}

#[track_caller]
fn assert_near(measured_ns: &Value, paper_us: f64, tolerance: f64) {
    let times = numbers(measured_ns);
    assert!(!times.is_empty());
    for ns in times {
        assert!((ns / 1e3 / paper_us - 1.0).abs() <= tolerance, "{ns} ns is not {paper_us} us");
    }
}

#[test]
fn each_preset_is_within_one_percent_of_its_paper() {
    for (die, read, program, erase) in [
        ("pen", 70.0, 900.0, 10_000.0),
        ("paragc", 66.0, 3000.0, 10_000.0),
        ("fsp", 70.0, 900.0, 10_000.0),
        ("slc", 35.0, 350.0, 1500.0),
        ("ppb --set die.layer_ratio=1", 49.0, 600.0, 4000.0),
    ] {
        let busy = &timing(die)["busy"];
        assert_near(&busy["read_ns"], read, 0.01);
        assert_near(&busy["program_ns"], program, 0.01);
        assert_near(&busy["erase_ns"][0], erase, 0.01);
    }
    assert_near(&timing("fsp")["busy"]["fsp_ns"], 900.0, 0.01);
    let esp = &timing("esp")["busy"];
    assert_near(&esp["program_ns"], 1600.0, 0.01);
    assert_near(&esp["subpage_program_ns"], 1300.0, 0.01);
}

#[test]
fn pens_seven_erase_sizes_are_within_a_tenth_of_a_percent() {
    let erases = &timing("pen")["busy"]["erase_ns"];
    assert_eq!(numbers(erases).len(), 7);
    for (depth, us) in [10_000.0, 9950.0, 9790.0, 9620.0, 9480.0, 9370.0, 9270.0].into_iter().enumerate() {
        assert_near(&erases[depth], us, 0.001);
    }
}

#[test]
fn the_layer_ratio_follows_its_setting() {
    for ratio in [2.0, 3.0, 4.0, 5.0] {
        let busy = &timing(&format!("ppb --set die.layer_ratio={ratio}"))["busy"];
        for (operation, fastest_us) in [("read_ns", 49.0), ("program_ns", 600.0)] {
            assert_near(&busy[operation][63], fastest_us, 0.01);
            assert_near(&busy[operation][0], fastest_us * ratio, 0.01);
            assert!(numbers(&busy[operation]).is_sorted_by(|slower, faster| slower >= faster));
        }
    }
}

#[test]
fn transfer_rates_follow_the_clock_and_the_mode() {
    for (die, byte_ps) in [
        ("pen", 5000),
        ("ppb", 1875),
        ("tiny --set die.interface.ddr=false", 20_000),
        ("tiny --set die.interface.ddr=false --set die.interface.timing_mode=0", 100_000),
    ] {
        let bus = &timing(die)["bus"];
        assert_eq!([&bus["data_in"]["byte_ps"], &bus["data_out"]["byte_ps"]], [byte_ps; 2], "{die}");
    }
}

#[test]
fn the_table_names_every_feature_of_the_die() {
    let table = wordline("timing --die tiny").ok();
    for row in [
        "subpage",
        "full-sequence",
        "partial erase",
        "cache",
        "copyback",
        "suspend",
        "multi-plane",
        "200 MT/s",
    ] {
        assert!(table.contains(row), "{row} is not in:\n{table}");
    }
}

#[test]
fn the_smallest_and_the_largest_die_can_be_measured() {
    for keys in [
        "layers=1 strings=1 bits_per_cell=1 planes=1 blocks=1 partial_erase_depth=0 layer_ratio=1 features.fsp=false \
         endurance=1 page_bytes=512 spare_bytes=4 features.any_page_order=false",
        "layers=128 strings=8 bits_per_cell=4 partial_erase_depth=7 layer_ratio=8 page_bytes=32768 clock_ps=1000 \
         phases.read_sense_ns=500 phases.program_verify_ns=400 phases.erase_pulse_ns=16000000",
    ] {
        let overrides: String = keys.split_whitespace().map(|key| format!(" --set die.{key}")).collect();
        assert!(
            numbers(&timing(&format!("tiny{overrides}"))["busy"]["read_ns"]).iter().all(|&ns| ns > 900.0)
        );
    }
}
