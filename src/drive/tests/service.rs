//! What the host sees of the controller: its costs, its turns with GC, idle time, and the warnings.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{PAGE, nanos, page_ftl, plain, play, read, write};
use crate::bench::timing::TimingTable;
use crate::drive::ftl::Scheme;
use crate::drive::profile::DriveProfile;
use crate::drive::results::RunResult;
use crate::drive::testing::{Listed, drive, request, run, simulation};
use crate::drive::trace::Request;
use crate::drive::trace::RequestKind::{Flush, Read, Trim, Write};

const MILLISECOND: u64 = 1_000_000;
const SECOND: u64 = 1000 * MILLISECOND;

fn closed(profile: &DriveProfile, depth: u32, requests: impl Iterator<Item = Request>) -> RunResult {
    let requests = Vec::from_iter(requests).into_iter();
    simulation(profile, page_ftl()).queue_depth(Some(depth)).run(&mut Listed(requests)).unwrap()
}

fn warns(result: &RunResult, kind: &str) -> bool {
    result.warnings.iter().any(|warning| warning.kind == kind)
}

/// Writes of a page anywhere on the drive, `gap` apart.
fn scattered(profile: &DriveProfile, count: u64, gap: u64) -> Vec<Request> {
    let (page, mut random) = (u64::from(profile.die.page_bytes), ChaCha8Rng::seed_from_u64(1));
    let pages = profile.capacity_bytes() / page;
    (0..count).map(|n| request(Write, n * gap, random.random_range(0..pages) * page, page as u32)).collect()
}

#[test]
fn on_every_ftl_an_unwritten_read_costs_a_read_or_a_warning_unless_it_was_trimmed() {
    for (name, _) in crate::drive::ftl::names() {
        let latency = |keys: &str, requests| {
            let result =
                run(&plain(&format!("die.blocks=64 {keys}")), Scheme::named(name).unwrap(), requests);
            (nanos(result.latency_us.read.mean), warns(&result, "unwritten_reads"))
        };
        let written = latency("drive.fill=0.5", vec![read(0, 0, 1)]);
        assert!(written.0 > 0 && !written.1, "{name}");
        assert_eq!(latency("", vec![read(0, 0, 1)]), written, "{name}");
        assert_eq!(latency("drive.unwritten_reads=free", vec![read(0, 0, 1)]), (0, true), "{name}");
        assert_eq!(latency("", vec![request(Trim, 0, 0, PAGE), read(0, 0, 1)]), (0, false), "{name}");
    }
}

#[test]
fn each_of_the_controllers_costs_adds_its_time() {
    let table = TimingTable::measure(&plain("").die).unwrap();
    let latencies = |keys: &str| {
        let all = play(&plain(&format!("drive.fill=0.5 {keys}")), vec![write(0, 0, 1), read(SECOND, 9, 1)])
            .latency_us;
        [all.read.mean, all.write.mean].map(nanos)
    };
    let (polls, spare) = (2 * table.bus.status_ns.0, 64 * table.bus.data_in.byte_ps / 1000);
    for (keys, added) in [
        ("firmware.read_ns=700 firmware.write_ns=300", [700, 300]),
        ("firmware.command_ns=500 firmware.read_ns=700", [700, 500]),
        ("firmware.read_unit_ns=90 firmware.write_unit_ns=40", [90, 40]),
        ("host.link_mb_s=1024", [2000, 2000]),
        // A read's units go on to the host as they arrive, so only the last adds time.
        ("host.link_mb_s=1024 mapping.unit_bytes=512", [500, 2000]),
        ("controller.status_polls=2", [polls, polls]),
        ("controller.move_spare=true", [spare, spare]),
    ] {
        assert_eq!([0, 1].map(|at| latencies(keys)[at] - latencies("")[at]), added, "{keys}");
    }
}

#[test]
fn buffer_hits_go_at_the_rate_of_the_buffer_or_the_processor_and_never_at_0() {
    let hits = |keys: &str| {
        closed(&plain(&format!("buffer.bytes=65536 {keys}")), 8, (0..1000).map(|n| write(0, n % 4, 1)))
    };
    assert_eq!(hits("buffer.access_ns=1000").iops.round(), 1e6);
    assert_eq!(hits("buffer.access_ns=0 firmware.command_ns=4000").iops.round(), 250e3);
    let free = hits("buffer.access_ns=0");
    assert!(free.iops > 1e9 && warns(&free, "no_time"));
}

#[test]
fn requests_beyond_the_drives_queue_wait_at_the_host() {
    let reads = |keys: &str| closed(&plain(keys), 8, (0..4000).map(|n| read(0, n % 400, 1)));
    let (wide, narrow) = (reads("drive.channels=4"), reads("drive.channels=4 controller.queue_entries=1"));
    assert!(narrow.iops < 0.3 * wide.iops);
    // Little's law.
    assert!((narrow.iops * narrow.latency_us.read.mean / 1e6 - 8.0).abs() < 0.05);
}

#[test]
fn the_buffer_drains_while_the_drive_is_idle() {
    let slowest = |keys: &str| {
        let bursts = (0..160).map(|n| write(u64::from(n / 32) * SECOND, n, 1)).collect();
        nanos(
            play(&plain(&format!("buffer.bytes=65536 buffer.access_ns=0 {keys}")), bursts)
                .latency_us
                .write
                .max,
        )
    };
    assert_eq!(slowest(""), 0);
    assert!(slowest("buffer.drain_idle=false") > 0);
}

#[test]
fn small_writes_are_joined_into_pages_with_no_read() {
    for (page_bytes, programs) in [(8192, 32), (16_384, 16), (32_768, 8)] {
        let profile = plain(&format!(
            "die.page_bytes={page_bytes} mapping.unit_bytes=4096 buffer.bytes=65536 drive.fill=1.0"
        ));
        let result =
            play(&profile, (0..64).map(|n| request(Write, n, n * 37 % 64 * 3 * 4096, 4096)).collect());
        assert_eq!((result.flash.programs, result.flash.reads), (programs, 0), "{page_bytes}");
        let lone = play(&profile, vec![request(Read, 0, 4096, 4096)]);
        assert_eq!(lone.utilisation.channels[0].bytes_read, 4096);
    }
}

#[test]
fn a_flush_has_a_latency() {
    let result = play(&plain("buffer.bytes=65536"), vec![write(0, 0, 1), request(Flush, MILLISECOND, 0, 0)]);
    let unbuffered = play(&plain(""), vec![write(0, 0, 1)]).latency_us.write;
    assert_eq!(result.flush_latency_us, unbuffered);
}

#[test]
fn write_through_serves_reads_on_every_ftl() {
    for (name, _) in crate::drive::ftl::names() {
        let profile = plain("die.blocks=64 buffer.bytes=65536 buffer.mode=write-through");
        let result =
            run(&profile, Scheme::named(name).unwrap(), vec![write(0, 0, 1), read(MILLISECOND, 0, 1)]);
        assert_eq!((result.buffer.read_hits, result.flash.reads), (1, 0), "{name}");
        assert!(result.latency_split_us.write.array > 0.0, "{name}");
    }
}

#[test]
fn on_every_ftl_a_read_waits_for_one_erase_at_most_and_never_for_a_run_of_gc() {
    let profile = drive(
        "demo",
        "drive.channels=1 drive.chips=1 drive.fill=1.0 die.blocks=40 drive.spare=0.5 die.subpages=4 die.features.fsp=true",
    );
    for (name, _) in crate::drive::ftl::names() {
        let writes = scattered(&profile, 4000, 75 * MILLISECOND);
        let reads =
            scattered(&profile, 60_000, 5 * MILLISECOND).into_iter().map(|it| Request { kind: Read, ..it });
        let mut requests = Vec::from_iter(writes.into_iter().chain(reads));
        requests.sort_by_key(|it| it.arrival);
        let result = simulation(&profile, Scheme::named(name).unwrap())
            .check(false)
            .run(&mut Listed(requests.into_iter()))
            .unwrap();
        // NFTL searches an update block's spare areas, and an erase takes 10 ms.
        assert!(result.gc.max_latency_us > 25e3, "{name}: {:?}", result.gc);
        assert!(result.latency_us.read.max < 15e3, "{name}: {:?}", result.latency_us.read);
    }
}

#[test]
fn gc_yields_to_writes_between_its_pages() {
    let slowest = |keys: &str| {
        let profile = drive("demo", &format!("drive.channels=1 drive.chips=1 drive.fill=1.0 {keys}"));
        play(&profile, scattered(&profile, 2000, 20 * MILLISECOND)).latency_us.write.max
    };
    let (yielding, holding) = (slowest(""), slowest("gc.yields=false"));
    assert!(yielding < 13e3 && holding > 100e3, "{yielding} and {holding}");
}

#[test]
fn idle_gc_spares_the_next_burst() {
    let burst = |keys: &str| {
        let profile = plain(&format!("die.blocks=64 drive.fill=1.0 drive.precondition=steady {keys}"));
        let mut requests = scattered(&profile, 200, 0);
        requests.iter_mut().for_each(|it| it.arrival.0 = 10 * SECOND);
        play(&profile, requests).latency_split_us.write.gc
    };
    assert!(burst("") > 0.0);
    assert_eq!(burst("gc.idle_threshold=0.2"), 0.0);
}

#[test]
fn blocks_of_its_own_lower_gcs_work_on_skewed_writes() {
    let amplification = |keys: &str| {
        let profile =
            plain(&format!("die.blocks=128 drive.spare=0.2 gc.threshold=0.02 drive.fill=1.0 {keys}"));
        let mut requests = scattered(&profile, 40_000, 0);
        requests
            .iter_mut()
            .enumerate()
            .filter(|(n, _)| n % 10 > 0)
            .for_each(|(_, it)| it.offset %= 250 * u64::from(PAGE));
        closed(&profile, 8, requests.into_iter()).write_amplification
    };
    let (apart, shared) = (amplification(""), amplification("gc.separate=false"));
    assert!(apart < 0.9 * shared, "{apart} and {shared}");
}

#[test]
fn a_setting_that_has_no_effect_is_named() {
    for (ftl, keys, words) in [
        ("nftl", "gc.victim=cost-benefit", "gc.victim"),
        ("subftl", "mapping.unit_bytes=512", "mapping.unit_bytes"),
        ("centaur", "gc.idle_threshold=0.2", "gc.idle_threshold"),
        ("page", "buffer.mode=write-through", "buffer.bytes is 0"),
        ("page", "mapping.unit_bytes=4096", "more than a page"),
        ("page", "drive.spare=0.19", "too little spare"),
    ] {
        let warnings = |keys: &str| {
            run(&plain(&format!("drive.spare=0.5 {keys}")), Scheme::named(ftl).unwrap(), Vec::new()).warnings
        };
        let found = warnings(keys);
        assert!(
            found.len() == 1 && found[0].kind == "ignored_setting" && found[0].message.contains(words),
            "{found:?}"
        );
        assert_eq!(warnings(""), []);
    }
}
