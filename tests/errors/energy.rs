//! The energy of operations and of drives.

use crate::common::{Sandbox, wordline};
use crate::drive::{ONE_DIE, figure, flags, play, trace};

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-3, "{value} is not {expected}");
}

#[test]
fn a_run_takes_the_energy_of_its_operations() {
    let requests = trace([(0, 'R', 0, 16384), (1_000_000, 'W', 0, 16384)]);
    let run = play(&requests, "", &format!("{ONE_DIE} drive.fill=0.0 die.currents.program_ma=40"));
    let die = flags("die.layer_ratio=1 die.page_bytes=16384 die.phases.read_sense_ns=50000");
    let timing = wordline(&format!("timing --die tiny --json{die}")).json();
    let seconds = |path: &str| figure(&timing, path) * 1e-9;
    assert_near(figure(&run, "energy.read_j"), 3.0 * 10e-3 * seconds("busy.read_ns.0.0"));
    assert_near(figure(&run, "energy.program_j"), 3.0 * 40e-3 * seconds("busy.program_ns.0.0"));
    assert_near(figure(&run, "energy.standby_j"), 3.0 * 10e-6);
    let on_bus =
        (figure(&run, "latency_split_us.read.bus") + figure(&run, "latency_split_us.write.bus")) * 1e-6;
    assert_near(figure(&run, "energy.bus_j"), 3.0 * 10e-3 * on_bus);
    let parts = ["read", "program", "bus", "standby"].map(|part| figure(&run, &format!("energy.{part}_j")));
    assert_near(figure(&run, "energy_j"), parts.iter().sum());
    assert_near(figure(&run, "energy.peak_ma"), 40.01);
}

#[test]
fn the_peak_counts_only_dies_that_work_at_the_same_time() {
    // A program is much shorter than its transfer, so on one channel no two overlap.
    let write = trace([(0, 'W', 0, 4 * 16384)]);
    for (layout, peak_ma) in [("drive.chips=4", 10.04), ("drive.channels=4", 40.04)] {
        let run = play(&write, "", &format!("{ONE_DIE} drive.fill=0.0 controller.fsp=false {layout}"));
        assert_near(figure(&run, "energy.peak_ma"), peak_ma);
    }
}

#[test]
fn each_command_reports_energy_unless_the_profile_has_no_currents() {
    assert!(wordline("timing --die pen").ok().contains("27.00 µJ"));
    assert!(wordline("sim --drive tiny --workload mixed --requests 100").ok().contains("peak"));
    let compared = wordline("compare --drive tiny --workload mixed --requests 100 --ftl page,fgm").ok();
    assert!(compared.contains("energy, J") && compared.contains("peak current"), "{compared}");

    let shown = wordline("show tiny").ok();
    let sandbox = Sandbox::new();
    sandbox.write("bare.toml", shown.split_once("[die.currents]").unwrap().0);
    assert!(!sandbox.run("timing --die bare.toml").ok().contains("Energy"));
    assert!(
        sandbox
            .run("sim --drive bare.toml --workload mixed --requests 100 --json")
            .json()
            .get("energy_j")
            .is_none()
    );
}
