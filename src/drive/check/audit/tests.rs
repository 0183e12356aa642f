use crate::base::units::Nanos;
use crate::bench::timing::TimingTable;
use crate::drive::ftl::Scheme;
use crate::drive::results::RunResult;
use crate::drive::simulation::Simulation;
use crate::drive::testing::{Case, Listed};

const EVERY_FEATURE: &str = "die.planes=2 controller.read_priority=true controller.multi_plane=true controller.fsp=true \
                             controller.cache=true controller.copyback=true controller.suspend=true buffer.bytes=0 \
                             drive.channels=1 drive.chips=1 drive.fill=0.9";

/// A busy run, charged from a timing table that `tamper` has changed.
fn audited(overrides: &str, seed: u64, tamper: fn(&mut TimingTable)) -> RunResult {
    let page = Scheme::named("page").unwrap();
    let mut case =
        (seed..).find_map(|seed| Case::new(page, &format!("{EVERY_FEATURE} {overrides}"), seed)).unwrap();
    case.requests.truncate(200);
    let mut table = TimingTable::measure(&case.profile.die).unwrap();
    tamper(&mut table);
    let mut simulation = Simulation::of_scheme(case.profile, page).unwrap();
    simulation.timings = Some(vec![table]);
    simulation.queue_depth(Some(4)).audit(true).run(&mut Listed(case.requests.into_iter())).unwrap()
}

#[test]
fn every_kind_of_operation_replays_as_it_was_charged() {
    let clocks = [
        "",
        "die.clock_ps=1875",
        "die.interface.ddr=false",
        "die.phases.transfer_ns=900 die.phases.resume_ns=3000",
    ];
    for (seed, overrides) in (0..).zip(clocks) {
        // GC takes copyback only where joined programs are not quicker, so each die also runs without those.
        let [joined, single] = ["", "controller.multi_plane=false controller.fsp=false mapping.unit_bytes=0"]
            .map(|keys| {
                let result = audited(&format!("{overrides} {keys}"), seed, |_| {});
                assert!(result.failure().is_none(), "{overrides} {keys}: {}", result.failure().unwrap());
                result
            });
        let (audit, flash) = (joined.audit.unwrap(), joined.flash);
        let counts = [
            audit.suspends,
            audit.multi_plane_operations,
            flash.cache_operations,
            single.flash.copybacks,
            flash.erases,
        ];
        assert!(!counts.contains(&0), "{overrides}: {counts:?}");
    }
}

#[test]
fn a_time_that_the_rtl_does_not_take_is_a_mismatch() {
    let tampers: [fn(&mut TimingTable); 10] = [
        |table| table.bus.data_in.byte_ps += 100,
        |table| table.bus.data_out.byte_ps -= 100,
        |table| table.bus.read_command_ns += Nanos(100),
        |table| table.bus.erase_command_ns += Nanos(100),
        |table| table.bus.status_ns += Nanos(100),
        |table| table.busy.read_ns[3][1] += Nanos(1),
        |table| table.busy.program_ns[3][1] += Nanos(1),
        |table| table.busy.erase_ns[0] += Nanos(50),
        |table| table.busy.suspend_ns = table.busy.suspend_ns.map(|time| time + Nanos(50)),
        |table| table.busy.program_resume_ns = table.busy.program_resume_ns.map(|time| time + Nanos(50)),
    ];
    for (index, tamper) in tampers.into_iter().enumerate() {
        let failure = audited("controller.status_polls=2", 0, tamper)
            .failure()
            .unwrap_or_else(|| panic!("tamper {index} passed"));
        assert!(failure.to_string().contains("were charged"), "{failure}");
    }
}
