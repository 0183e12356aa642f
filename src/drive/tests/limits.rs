//! Throughput against closed forms, which use the timing table and nothing of the scheduler.
//! `docs/controller.md` lists them.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::base::units::Nanos;
use crate::bench::timing::TimingTable;
use crate::drive::config::Precondition;
use crate::drive::profile::DriveProfile;
use crate::drive::simulation::Simulation;
use crate::drive::testing::{Listed, drive, request};
use crate::drive::trace::RequestKind::{self, Flush, Read, Write};
use crate::profile::Kind;

const FEATURES: [&str; 4] = ["multi_plane", "fsp", "cache", "copyback"];

/// Nanoseconds for a page.
struct Times {
    read: f64,
    write: f64,
    /// The least: its read and its program are as quick as sequential ones.
    copy: f64,
    /// A write and a copy where pages are read singly and the cache finds nothing to overlap.
    lone_write: f64,
    lone_copy: f64,
    erase: f64,
    out: f64,
    load: f64,
}

fn mean<'a>(times: impl Iterator<Item = &'a Nanos> + Clone) -> f64 {
    times.clone().map(|time| time.0 as f64).sum::<f64>() / times.count() as f64
}

fn times(profile: &DriveProfile) -> Times {
    let (die, allowed) = (&profile.die, &profile.controller);
    let TimingTable { bus, busy, .. } = TimingTable::measure(die).unwrap();
    let bytes = if allowed.move_spare { die.columns() } else { die.page_bytes };
    let out = (bus.read_command_ns + bus.data_out.time(bytes)).0 as f64;
    let load = bus.data_in.time(bytes).0 as f64;
    let (sense, program) = (mean(busy.read_ns.iter().flatten()), mean(busy.program_ns.iter().flatten()));
    let planes = f64::from(if allowed.multi_plane { die.planes } else { 1 });
    let by_page = load + program / planes;
    let (mut read, mut write) = (out + sense / planes, by_page);
    if allowed.fsp && die.features.fsp {
        write = write.min(load + mean(busy.fsp_ns.iter()) / planes / f64::from(die.bits_per_cell));
    }
    let mut lone_write = write;
    if allowed.cache && die.features.cache {
        read = read.min(sense.max(out));
        // Where the cache is the quicker, it takes the full sequence's place.
        if load.max(program / planes) < write {
            (write, lone_write) = (load.max(program / planes), by_page);
        }
    }
    let copyback = if allowed.copyback && die.features.copyback { sense + program } else { f64::INFINITY };
    let (copy, lone_copy) = (copyback.min(read + write), copyback.min(sense + out + lone_write));
    let erase = busy.erase_ns[0].0 as f64 / planes / f64::from(die.pages_per_block());
    Times { read, write, copy, lone_write, lone_copy, erase, out, load }
}

/// In MB/s.
fn sequential_limit(profile: &DriveProfile, kind: RequestKind) -> f64 {
    let (times, config, firmware) = (times(profile), profile.config(), &profile.firmware);
    let (die, bus, unit) = match kind {
        Read => (times.read, times.out, firmware.read_unit_ns),
        _ => (times.write, times.load, firmware.write_unit_ns),
    };
    let (dies, channels) = (config.kinds().next().unwrap().1, profile.drive.channels);
    let on_channel = |channel: u32| f64::from((dies + channels - 1 - channel) / channels);
    let pages_a_ns: f64 = match kind {
        // Every die has the same share of the data, so the fullest channel sets the pace.
        Read => f64::from(dies) / die.max(bus * on_channel(0)),
        _ => (0..channels).map(|channel| (on_channel(channel) / die).min(1.0 / bus)).sum(),
    };
    let link = if profile.host.link_mb_s > 0 { profile.host.link_mb_s.into() } else { f64::INFINITY };
    let units = f64::from(config.unit_bytes()) / f64::from(unit) * 1e3;
    (pages_a_ns * f64::from(profile.die.page_bytes) * 1e3).min(link).min(units)
}

/// Requests of 48 pages in order, over whole blocks of every plane. Writes go to an empty drive, and end in a flush.
fn sequential(profile: &DriveProfile, kind: RequestKind, most_pages: u64) -> f64 {
    let (mut profile, page) = (profile.clone(), u64::from(profile.die.page_bytes));
    let row = u64::from(profile.config().planes() * profile.die.pages_per_block());
    let pages = (most_pages.min(profile.capacity_bytes() / page) / row).max(1) * row;
    profile.drive.precondition = Precondition::Fill;
    profile.drive.fill =
        if kind == Read { (pages * page) as f64 / profile.capacity_bytes() as f64 } else { 0.0 };
    let requests = (0..pages / 48).map(|n| request(kind, 0, n * 48 * page, 48 * page as u32));
    let requests = Vec::from_iter(requests.chain([request(Flush, 0, 0, 0)]));
    let ftl = if profile.die2.is_some() { "centaur" } else { "page" };
    let run = Simulation::new(profile, ftl)
        .unwrap()
        .queue_depth(Some(32))
        .run(&mut Listed(requests.into_iter()))
        .unwrap();
    (run.host.bytes_read + run.host.bytes_written) as f64 / 1e6 / run.duration_s
}

#[track_caller]
fn assert_near(measured: f64, limit: f64, within: f64, context: &str) {
    assert!(
        (1.0 - within..1.01).contains(&(measured / limit)),
        "{measured:.1} against {limit:.1}: {context}"
    );
}

/// A small drive whose limit may be any of die, channel and link.
fn random_drive(random: &mut ChaCha8Rng) -> String {
    let choices: [(&str, &[&str]); 7] = [
        ("drive.channels", &["1", "2"]),
        ("drive.chips", &["1", "2", "4"]),
        ("die.planes", &["1", "2", "4"]),
        (
            "die.phases.program_pulse_ns",
            &["800 die.phases.read_sense_ns=1000", "40000 die.phases.read_sense_ns=30000"],
        ),
        ("controller.move_spare", &["true", "false"]),
        ("host.link_mb_s", &["0", "0", "0", "120"]),
        ("buffer.bytes", &["0", "1048576"]),
    ];
    let keys = choices.map(|(key, values)| format!("{key}={} ", values.choose(random).unwrap())).concat();
    let features =
        FEATURES.map(|feature| format!("controller.{feature}={} ", random.random_bool(0.6))).concat();
    keys + &features + "die.layer_ratio=1.0 die.blocks=256 die.strings=4 drive.spare=0.25 gc.threshold=0.01"
}

#[test]
fn every_preset_comes_within_5_percent_of_its_sequential_limits() {
    for name in Kind::Drive.names() {
        // Centaur's stealer would add the 2D dies to the limit.
        let profile = drive(name, "centaur.steal=false");
        for kind in [Read, Write] {
            let limit = sequential_limit(&profile, kind);
            assert_near(sequential(&profile, kind, 50_000), limit, 0.05, &format!("{name}, {kind:?}"));
        }
    }
}

#[test]
fn random_drives_reach_their_sequential_limits_and_no_feature_slows_them() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..24 {
        let keys = random_drive(&mut random);
        for (feature, kind) in FEATURES[..3].iter().flat_map(|feature| [(feature, Read), (feature, Write)]) {
            let [off, on] = [false, true].map(|on| {
                let keys = format!("{keys} controller.{feature}={on}");
                let profile = drive("tiny", &keys);
                let measured = sequential(&profile, kind, 9000);
                assert_near(measured, sequential_limit(&profile, kind), 0.05, &format!("{kind:?} {keys}"));
                measured
            });
            assert!(on > 0.98 * off, "{feature} slows {kind:?} from {off:.1} to {on:.1}: {keys}");
        }
    }
}

#[test]
fn gc_reaches_the_limit_for_its_write_amplification_and_its_features_never_slow_it() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..8 {
        // With a channel for each die and no link, the dies are the limit.
        let keys = random_drive(&mut random)
            + " drive.chips=1 host.link_mb_s=0 buffer.bytes=0 die.blocks=48 drive.fill=1.0";
        for feature in FEATURES {
            let [off, on] = [false, true].map(|on| {
                let keys = format!("{keys} controller.{feature}={on}");
                let (profile, mut random) = (drive("tiny", &keys), ChaCha8Rng::seed_from_u64(3));
                let (times, pages, dies) =
                    (times(&profile), profile.capacity_bytes() / 2048, profile.drive.channels);
                let writes = Vec::from_iter(
                    (0..12_000).map(|_| request(Write, 0, random.random_range(0..pages) * 2048, 2048)),
                );
                let simulation = Simulation::new(profile, "page").unwrap().queue_depth(Some(64));
                let run = simulation.run(&mut Listed(writes.into_iter())).unwrap();
                let amplification = run.write_amplification;
                assert!(amplification > 2.0, "{keys}");
                let rate = |write: f64, copy: f64| {
                    f64::from(dies) * 1e9
                        / (write + (amplification - 1.0) * copy + amplification * times.erase)
                };
                // How many of a victim's valid pages lie side by side is chance, so there are two forms.
                let (least, most) = (rate(times.lone_write, times.lone_copy), rate(times.write, times.copy));
                assert!(
                    (0.9 * least..1.02 * most).contains(&run.iops),
                    "{:.0} against {least:.0} to {most:.0}: {keys}",
                    run.iops
                );
                run.iops * amplification
            });
            // The cache is for runs of reads or of programs, and GC alternates them.
            assert!(
                feature == "cache" || on > 0.98 * off,
                "{feature} slows GC from {off:.0} to {on:.0}: {keys}"
            );
        }
    }
}
