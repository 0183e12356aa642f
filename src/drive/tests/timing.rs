//! Latencies against sums of the timing table's entries.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{PAGE, nanos, page_ftl, plain, play, read, write};
use crate::bench::timing::TimingTable;
use crate::drive::testing::{Listed, drive, request, simulation};
use crate::drive::trace::RequestKind::Write;

const LATER: u64 = 1_000_000_000;

fn table() -> TimingTable {
    TimingTable::measure(&plain("").die).unwrap()
}

fn page_in() -> u64 {
    table().bus.data_in.time(PAGE).0
}

fn program(level: usize) -> u64 {
    table().busy.program_ns[0][level].0
}

fn lone_read() -> u64 {
    let table = table();
    (table.bus.read_command_ns + table.busy.read_ns[0][0] + table.bus.data_out.time(PAGE)).0
}

fn write_time(overrides: &str, pages: u32) -> u64 {
    nanos(play(&plain(overrides), vec![write(0, 0, pages)]).latency_us.write.max)
}

#[test]
fn a_lone_read_and_write_take_the_bus_time_and_the_busy_time() {
    let result = play(&plain(""), vec![write(0, 0, 1), read(LATER, 0, 1)]);
    assert_eq!(nanos(result.latency_us.write.mean), page_in() + program(0));
    assert_eq!(nanos(result.latency_us.read.mean), lone_read());
    let split = result.latency_split_us.write;
    assert_eq!([split.queueing, split.gc, split.bus, split.array].map(nanos), [0, 0, page_in(), program(0)]);
}

#[test]
fn dies_share_a_channel_and_channels_work_apart() {
    assert_eq!(write_time("", 2), 2 * page_in() + program(0) + program(1));
    assert_eq!(write_time("drive.chips=2", 2), 2 * page_in() + program(0));
    assert_eq!(write_time("drive.channels=2", 2), page_in() + program(0));
}

#[test]
fn planes_and_levels_are_programmed_together() {
    let (table, both) = (
        table(),
        TimingTable::measure(&plain("die.planes=2").die).unwrap().multi_plane_extra.program_ns[1].0,
    );
    assert_eq!(write_time("die.planes=2", 2), 2 * page_in() + program(0) + both);
    assert_eq!(write_time("die.planes=2 controller.multi_plane=false", 2), 2 * (page_in() + program(0)));
    let stores = 2 * table.busy.level_store_ns.unwrap().0;
    let unit = 6 * page_in() + 3 * table.bus.command_ns.0 + stores + table.busy.fsp_ns[0].0 + both;
    assert_eq!(write_time("die.planes=2 controller.fsp=true", 6), unit);
}

#[test]
fn a_cache_program_hides_the_array_behind_the_next_transfer() {
    let cache = table().busy.cache_ns.unwrap().0;
    assert_eq!(write_time("controller.cache=true", 2), 2 * page_in() + cache + program(1));
}

#[test]
fn a_read_passes_queued_programs_and_takes_its_data_from_its_own() {
    let wait = |overrides, page| {
        let requests = vec![write(0, 0, 1), write(LATER, 1, 2), read(LATER, page, 1)];
        play(&plain(overrides), requests).latency_split_us.read.queueing
    };
    let (first, second) = (page_in() + program(1), page_in() + program(2));
    assert_eq!(nanos(wait("", 0)), first);
    assert_eq!(nanos(wait("", 2)), 0);
    assert_eq!(nanos(wait("controller.read_priority=false", 0)), first + second);
}

#[test]
fn a_suspended_program_resumes_with_the_time_left() {
    let requests = vec![write(0, 0, 1), write(LATER, 1, 1), read(LATER + page_in() + 500, 0, 1)];
    let (result, table) = (play(&plain("controller.suspend=true"), requests), table());
    let (command, settling) = (table.bus.command_ns.0, table.busy.suspend_ns.unwrap().0);
    assert_eq!(nanos(result.latency_us.read.max), command + settling + lone_read());
    let pause = settling + lone_read() + command + table.busy.program_resume_ns.unwrap().0;
    assert_eq!(nanos(result.latency_us.write.max), page_in() + program(1) + pause);
}

#[test]
fn a_small_write_reads_the_rest_of_its_page_first() {
    let result = play(&plain(""), vec![write(0, 0, 1), request(Write, LATER, 0, 100)]);
    assert_eq!(nanos(result.latency_us.write.max), lone_read() + page_in() + program(1));
    assert_eq!(result.flash.read_modify_writes, 1);
}

#[test]
fn a_longer_erase_phase_lengthens_gc() {
    let gc = |pulse: u32| {
        let profile = plain(&format!("drive.fill=1.0 die.phases.erase_pulse_ns={pulse}"));
        play(&profile, (0..2000).map(|n| write(u64::from(n) * LATER, n * 7 % 400, 1)).collect()).gc
    };
    let (short, long) = (gc(6_000), gc(16_000));
    assert!(short.runs > 0);
    // The die takes two erase loops.
    assert_eq!(nanos(long.mean_latency_us - short.mean_latency_us), 2 * 10_000);
}

#[test]
fn one_die_under_poisson_reads_matches_the_md1_wait() {
    let one_die = "drive.channels=1 drive.chips=1 die.planes=1 drive.precondition=fill die.blocks=32";
    let (profile, load) = (drive("demo", one_die), 0.6);
    let (table, bytes) =
        (crate::bench::timing::TimingTable::measure(&profile.die).unwrap(), profile.die.page_bytes);
    let service =
        (table.bus.read_command_ns + table.busy.read_ns[0][0] + table.bus.data_out.time(bytes)).0 as f64;
    let (mut random, mut now) = (ChaCha8Rng::seed_from_u64(1), 0.0);
    let mut next = || {
        now -= service / load * (1.0 - random.random::<f64>()).ln();
        read(now as u64, random.random_range(0..1000) * (bytes / PAGE), bytes / PAGE)
    };
    let requests: Vec<_> = (0..600_000).map(|_| next()).collect();
    let result =
        simulation(&profile, page_ftl()).check(false).run(&mut Listed(requests.into_iter())).unwrap();
    let (wait, expected) =
        (result.latency_us.read.mean * 1e3 - service, load * service / (2.0 * (1.0 - load)));
    println!("mean wait {wait:.0} ns, M/D/1 {expected:.0} ns");
    assert!((wait / expected - 1.0).abs() < 0.02);
}
