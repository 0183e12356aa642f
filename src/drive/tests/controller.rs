//! The controller's properties, its buffer, wear levelling and the observer hook.

use std::ops::ControlFlow;

use super::{PAGE, page_ftl, plain, play, read, write};
use crate::base::error::Result;
use crate::drive::check::{Execution, Observations, Observer, Shadow, Step};
use crate::drive::ftl::Scheme;
use crate::drive::media::{Block, Geometry};
use crate::drive::results::RunResult;
use crate::drive::stats::figures::{Ending, FlashCounts};
use crate::drive::testing::{Case, Listed, check_properties, request, run, simulation};
use crate::drive::trace::Request;
use crate::drive::trace::RequestKind::{Flush, Trim};

const SECOND: u64 = 1_000_000_000;

#[test]
fn page_keeps_the_controllers_properties_with_every_feature_in_use() {
    let results = check_properties(page_ftl(), "");
    let features: [fn(&FlashCounts) -> u64; 6] = [
        |flash| flash.multi_plane_operations,
        |flash| flash.full_sequence_programs,
        |flash| flash.cache_operations,
        |flash| flash.copybacks,
        |flash| flash.suspends,
        |flash| flash.read_modify_writes,
    ];
    assert!(features.iter().all(|count| results.iter().any(|result| count(&result.flash) > 0)));
    assert!(results.iter().any(|result| result.wear.levelling_runs > 0 && result.wear.bad_blocks > 0));
}

#[test]
fn the_buffer_absorbs_rewrites_until_a_flush() {
    let rewrites = || (0..10).map(|n| write(n * SECOND, 0, 1)).chain([read(10 * SECOND, 0, 1)]);
    let programs = |overrides: &str, requests| {
        play(&plain(&format!("buffer.bytes=8192 buffer.drain_idle=false {overrides}")), requests).flash
    };
    let flash = programs("", rewrites().collect());
    assert_eq!((flash.programs, flash.reads), (1, 0));
    assert_eq!(programs("buffer.mode=write-through", rewrites().collect()).programs, 10);
    assert_eq!(programs("buffer.flush_s=5", rewrites().collect()).programs, 2);
    assert_eq!(programs("", rewrites().map(|it| Request { sync: true, ..it }).collect()).programs, 10);
    assert_eq!(
        programs("", rewrites().flat_map(|it| [it, request(Flush, it.arrival.0, 0, 0)]).collect()).programs,
        10
    );
}

#[test]
fn a_flush_waits_for_programs_under_way() {
    let requests = Listed(vec![write(0, 0, 3), request(Flush, 0, 0, 0), read(0, 50, 1)].into_iter());
    let two_at_once = simulation(&plain(""), page_ftl()).queue_depth(Some(2)).run(&mut { requests }).unwrap();
    let finished = two_at_once.series.intervals.iter().position(|interval| interval.reads > 0);
    assert_eq!(finished, Some(two_at_once.series.intervals.len() - 1));
    assert_ne!(finished, Some(0));
}

fn hot_writes(count: u32) -> Vec<Request> {
    (0..count).map(|n| write(u64::from(n) * 100_000, n * 7 % 40, 1)).collect()
}

#[test]
fn trimmed_pages_are_not_copied() {
    let profile = plain("drive.fill=1.0 drive.precondition=steady");
    let trim = request(Trim, 0, 0, profile.capacity_bytes() as u32);
    assert!(play(&profile, hot_writes(1000)).gc.copied_pages > 0);
    assert_eq!(play(&profile, [vec![trim], hot_writes(1000)].concat()).gc.copied_pages, 0);
}

#[test]
fn each_kind_of_wear_levelling_evens_the_wear() {
    let variance = |keys: &str| {
        play(&plain(&format!("drive.fill=0.9 {keys}")), hot_writes(20_000)).wear.erases_per_page_variance
    };
    let [none, dynamic, both] = ["wear.dynamic=false", "", "wear.static_threshold=4"].map(variance);
    assert!(both * 4.0 < dynamic && dynamic <= none, "{none} {dynamic} {both}");
}

#[test]
fn a_worn_out_drive_stops_with_its_results() {
    let result = run(&plain("drive.fill=0.9 die.endurance=3"), page_ftl(), hot_writes(20_000));
    assert_eq!((result.ending, result.partial, result.wear.erases_max), (Ending::WornOut, true, 3));
    assert_eq!(result.requests.completed, result.requests.writes);
    assert_eq!(result.check.unwrap().mismatches, 0);
}

#[test]
fn a_cancelled_run_completes_what_it_took() {
    let mut watch = |progress: crate::drive::Progress| match progress.completed {
        0..500 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let mut source = Listed(hot_writes(5000).into_iter());
    let result = simulation(&plain(""), page_ftl()).run_with(&mut source, &mut watch).unwrap();
    assert_eq!(
        (result.ending, result.requests.writes, result.requests.completed),
        (Ending::Interrupted, 512, 512)
    );
    let stored: RunResult = serde_json::from_str(&serde_json::to_string(&result).unwrap()).unwrap();
    assert_eq!(stored, result);
}

struct Diary(Vec<String>);

impl Observer for Diary {
    fn start(&mut self, _: &Geometry, cells: &Shadow) -> Result<()> {
        self.0.push(format!("holds {}", cells.page(Block(0).page(1)).tags[0].unwrap().grain.0));
        Ok(())
    }

    fn execute(&mut self, execution: &Execution) -> Result<()> {
        let verb = if matches!(execution.step, Step::Read { .. }) { "read" } else { "program" };
        let access = execution.accesses[0];
        let versions =
            access.tags.map(|tag| tag.map_or("-".into(), |tag| tag.version.to_string()))[..4].concat();
        self.0.push(format!("{verb} {:04b} {versions}", access.segments));
        Ok(())
    }

    fn finish(&mut self, result: &mut Observations) -> Result<()> {
        result.notes = self.0.clone();
        Ok(())
    }
}

#[test]
fn an_observer_sees_the_starting_state_and_each_step() {
    let simulation = simulation(&plain("drive.fill=0.5"), page_ftl()).observe(Box::new(Diary(Vec::new())));
    let quarter = Request { bytes: PAGE / 4, ..write(0, 1, 1) };
    let result = simulation.run(&mut Listed(vec![quarter].into_iter())).unwrap();
    assert_eq!(result.notes, ["holds 4", "read 1110 -000", "program 1111 1000"]);
}

#[test]
fn the_short_path_for_copies_changes_no_figure() {
    let mut copied = 0;
    for (ftl, keys) in [
        ("page", "controller.fsp=false controller.status_polls=0"),
        ("nftl-pen", "die.features.any_page_order=true controller.status_polls=0"),
    ] {
        let scheme = Scheme::named(ftl).unwrap();
        for case in (0..12).filter_map(|seed| Case::new(scheme, keys, seed)) {
            let [short, ordinary] = [false, true].map(|no_short_paths| {
                let mut simulation = case.simulation(scheme, 1);
                simulation.no_short_paths = no_short_paths;
                simulation.run(&mut Listed(case.requests.clone().into_iter())).unwrap()
            });
            assert_eq!(short, ordinary, "{}", case.overrides);
            copied += short.gc.copied_pages;
        }
    }
    assert!(copied > 10_000, "{copied}");
}

/// The data check keeps copies apart, so these runs have none. Their blocks are longer than a run can be.
#[test]
fn queueing_copies_as_runs_changes_no_figure() {
    let keys = "controller.fsp=false controller.multi_plane=false controller.status_polls=0 mapping.unit_bytes=0 \
        die.layers=32 drive.fill=0.9 drive.precondition=steady";
    let mut copied = 0;
    for ftl in ["page", "gc-z"] {
        let scheme = Scheme::named(ftl).unwrap();
        for case in (0..24).filter_map(|seed| Case::new(scheme, keys, seed)) {
            let [runs, singly] = [false, true].map(|no_short_paths| {
                let mut simulation = case.simulation(scheme, 1).check(false);
                simulation.no_short_paths = no_short_paths;
                simulation.run(&mut Listed(case.requests.clone().into_iter())).unwrap()
            });
            assert_eq!(runs, singly, "{}", case.overrides);
            copied += runs.gc.copied_pages;
        }
    }
    assert!(copied > 100_000, "{copied}");
}
