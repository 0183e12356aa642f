//! `wordline sim`, as a user runs it.

mod common;

use std::io::Write;
use std::process::{Command, Stdio};

use common::{Sandbox, wordline};
use rayon::prelude::*;
use serde_json::Value;

const TINY: &str = "sim --drive tiny --workload mixed --requests 2000";

fn count(result: &Value, pointer: &str) -> u64 {
    result.pointer(pointer).and_then(Value::as_u64).unwrap_or_else(|| panic!("no count at {pointer}"))
}

#[test]
fn the_summary_of_the_default_drive_shows_gc() {
    let summary = wordline("sim --workload mixed --requests 2000").ok();
    for words in ["mixed (synthetic)", "2000 completed", "write amplification", "pages copied"] {
        assert!(summary.contains(words), "`{words}` is not in:\n{summary}");
    }
    assert!(!summary.contains(" 0 runs"), "{summary}");
}

#[test]
fn json_has_the_stable_keys_and_follows_the_seed() {
    let [first, again, other] =
        [1, 1, 2].map(|seed| wordline(&format!("{TINY} --check --json --seed {seed}")).json());
    assert_eq!(first, again);
    assert_ne!(first["latency_us"], other["latency_us"]);
    let keys = "schema seed iops write_amplification requests/trims requests/flushes host/bytes_read \
        host/bytes_written latency_us/read/p999 latency_us/write/mean flash/partial_erases flash/subpage_programs \
        gc/copied_pages gc/mean_latency_us wear/spent_lifetime wear/erases_per_page_mean \
        wear/erases_per_page_variance check/reads_checked profile/drive/spare";
    for key in keys.split_whitespace() {
        assert!(first.pointer(&format!("/{key}")).is_some_and(Value::is_number), "{key}");
    }
    assert_eq!([count(&first, "/requests/completed"), count(&first, "/check/mismatches")], [2000, 0]);
}

#[test]
fn a_deeper_queue_gives_more_iops() {
    let iops = |depth: u32| {
        wordline(&format!("{TINY} --json --queue-depth {depth}")).json()["iops"].as_f64().unwrap()
    };
    assert!(iops(8) > iops(1));
}

#[test]
fn the_log_has_a_row_for_each_request_whose_parts_add_up() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{TINY} --log each.csv")).ok();
    let log = sandbox.read("each.csv");
    assert_eq!(log.lines().count(), 2001);
    for row in log.lines().skip(1) {
        let times: Vec<u64> = row.split(',').skip(4).map(|time| time.parse().unwrap()).collect();
        assert_eq!(times[0], times[1..].iter().sum::<u64>());
    }
}

#[test]
fn the_log_never_replaces_the_trace() {
    let sandbox = Sandbox::new();
    sandbox.write("t", "0 0 0 8 0\n").run("sim t --drive tiny --log ./t").fails(2, &["an input"]);
    assert_eq!(sandbox.read("t"), "0 0 0 8 0\n");
}

#[test]
fn a_drive_that_cannot_work_is_refused() {
    let cases = [
        ("--set drive.spare=0", "nowhere to copy"),
        ("--set drive.spare=nan", "drive.spare"),
        ("--set gc.threshold=0.5", "could never reach"),
        ("--set drive.spare=0.11", "needs at least 0.1875"),
        ("--set die.blocks=2", "too few blocks"),
        ("--set drive.channels=0", "from 1 to 256"),
        ("--set drive.chips=2048 --set die.blocks=60000", "the limit is"),
        ("--set drive.fill=1.5", "from 0 to 1"),
        ("--set buffer.bytes=100", "less than a page"),
        ("--set gc.victim=gredy", "did you mean `greedy`"),
        ("--set drive.die2_count=1", "[die2]"),
        ("--set drive.die2_count=1 --set die2.preset=tiny", "one kind of die"),
        ("--set drive.die2_count=1 --set die2.preset=tiny", "an FTL for this one, such as --ftl centaur"),
        ("--set mapping.unit_bytes=100", "a power of two from 256"),
        ("--set drive.ftl=pgae", "did you mean `page`"),
        ("--set buffer.dirty_percent=101", "from 0 to 100"),
        ("--set firmwar.read_ns=1", "did you mean `firmware`"),
        ("--ftl pgae", "did you mean `page`"),
        ("--queue-depth 0", "--queue-depth"),
        ("--log missing/each.csv", "cannot write"),
    ];
    for (flags, words) in cases {
        wordline(&format!("{TINY} {flags}")).fails(2, &[words]);
    }
}

#[test]
fn a_worn_out_drive_gives_a_message_and_its_results() {
    wordline(&format!("{TINY} --set die.endurance=1"))
        .fails(1, &["wore out", "PARTIAL", "write amplification"]);
}

#[test]
fn ctrl_c_gives_partial_results() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordline"));
    command.args(["sim", "-", "--drive", "tiny", "--json"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let mut rows = (1..).map(|n: u64| format!("{} 0 0 4 1\n", n * 100_000));
    // A pipe holds little, so once these are written the run is under way.
    pipe.write_all(rows.by_ref().take(400_000).collect::<String>().as_bytes()).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    assert!(rows.take(10_000_000).any(|row| pipe.write_all(row.as_bytes()).is_err()), "it ran on");
    let output = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), result["partial"].as_bool()), (Some(130), Some(true)));
    assert!(count(&result, "/requests/reads") > 0);
    assert_eq!(result["requests"]["completed"], result["requests"]["reads"]);
}

#[test]
#[ignore = "needs the TRACES folder"]
fn real_traces_complete_with_gc_and_no_mismatch() {
    let folder =
        std::fs::canonicalize(std::env::var("TRACES").expect("set TRACES to the folder of traces")).unwrap();
    let expected = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(expected.lines().count() > 1, "expected.tsv lists no trace");
    expected.lines().skip(1).par_bridge().for_each(|line| {
        let (name, counts) = line.split_once('\t').unwrap();
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(folder.join(name), sandbox.path("t")).unwrap();
        // The dies fill the host's blocks in step, so GC comes once in 48 MiB. Shared blocks bring it sooner.
        let is_short = counts.rsplit('\t').next().unwrap().parse::<u64>().unwrap() < 48 << 20;
        let result =
            sandbox.run(&format!("sim t --check --audit --json --set gc.separate={}", !is_short)).json();
        let keys = ["/requests/reads", "/requests/writes", "/host/bytes_read", "/host/bytes_written"];
        let found = keys.map(|key| count(&result, key));
        assert_eq!(found.map(|value| value.to_string()).join("\t"), counts, "{name}");
        assert_eq!(count(&result, "/requests/completed"), found[0] + found[1], "{name}");
        assert!(count(&result, "/gc/runs") > 0 && count(&result, "/audit/operations") > 0, "{name}");
    });
}

#[test]
fn an_audit_shows_a_gc_as_a_waveform() {
    let sandbox = Sandbox::new();
    let operations = |flags: &str| {
        let run = format!(
            "sim --workload uniform --requests 400 --drive tiny --set drive.fill=1 --audit --vcd a.vcd {flags}"
        );
        let notes = sandbox.run(&run);
        assert_eq!(notes.status, 0, "{}", notes.stderr);
        let decoded = sandbox.run("decode a.vcd --die tiny --timing-mode 5 --ddr --json").json();
        let transactions = decoded["transactions"].as_array().unwrap().iter();
        let name_and_time =
            |it: &serde_json::Value| (it["operation"].to_string(), it["start_ps"].as_u64().unwrap());
        (transactions.map(name_and_time).collect::<Vec<_>>(), notes.stderr)
    };
    let (first_gc, _) = operations("");
    assert!(first_gc.iter().any(|(name, _)| name == "\"erase\""), "{first_gc:?}");
    let (window, _) = operations("--window 0.1s..200ms");
    assert!(!window.is_empty() && window.iter().all(|(_, ps)| (100..201).contains(&(ps / 1_000_000_000))));
    assert!(operations("--window 900..901").1.contains("began nothing in the window"));
    sandbox.run("sim --workload uniform --audit --vcd a.vcd --window 2..1").fails(2, &["the earlier first"]);
}

fn number(result: &Value, pointer: &str) -> f64 {
    result.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number at {pointer}"))
}

fn megabytes_a_second(result: &Value) -> f64 {
    (number(result, "/host/bytes_read") + number(result, "/host/bytes_written"))
        / 1e6
        / number(result, "/duration_s")
}

fn warning(result: &Value, kind: &str) -> Option<String> {
    let found = result["warnings"].as_array().unwrap().iter().find(|warning| warning["kind"] == kind);
    found.map(|warning| warning["message"].as_str().unwrap().into())
}

#[test]
fn ordinary_workloads_take_the_times_that_their_dies_give() {
    let sim = |flags: &str| wordline(&format!("sim --json --workload {flags}")).json();
    let unwritten = sim("uniform --drive centaur-3d-only --read-share 1 --queue-depth 1 --requests 2000");
    assert_eq!(number(&unwritten, "/latency_us/read/mean").round(), 152.0);
    let sequential = "sequential --set drive.fill=0 --read-share 0 --requests 8000";
    assert!(megabytes_a_second(&sim(&format!("{sequential} --drive pen --queue-depth 64"))) > 960.0);
    assert!(
        megabytes_a_second(&sim(&format!("{sequential} --queue-depth 32 --set die.features.cache=true")))
            > 280.0
    );
    assert!(
        megabytes_a_second(&sim(&format!("{sequential} --queue-depth 32 --set die.features.fsp=true")))
            > 550.0
    );
    let slow = sim("uniform --read-share 0 --rate 10 --requests 4000 --set buffer.bytes=16777216");
    assert_eq!(number(&slow, "/latency_us/write/p99").round(), 1.0);
    assert!(number(&sim("mixed --requests 30000"), "/latency_us/read/max") < 13_000.0);
}

#[test]
fn the_real_drives_presets_stay_near_the_real_figures() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/reproduce/drives.csv");
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_path(path).unwrap().records().map(Result::unwrap).collect();
    assert!(rows.len() > 20);
    rows.par_iter().for_each(|row| {
        let [drive, _, figure, depth, real, least, most, flags] = std::array::from_fn(|at| &row[at]);
        let result = wordline(&format!("sim --json --drive {drive} --queue-depth {depth} {flags}")).json();
        let ours = if figure == "mb_s" {
            megabytes_a_second(&result)
        } else {
            number(&result, &format!("/{}", figure.replace('.', "/")))
        };
        let [real, least, most] = [real, least, most].map(|cell| cell.parse::<f64>().unwrap());
        assert!((least..most).contains(&(ours / real)), "{ours:.0} in {row:?}");
    });
}

#[test]
fn an_overloaded_run_says_so_and_keeps_up_at_the_speed_that_it_names() {
    let sandbox = Sandbox::new();
    sandbox
        .run("trace generate --workload uniform --capacity 2GiB --requests 20000 --rate 9000 --out t.csv")
        .ok();
    let message = warning(&sandbox.run("sim t.csv --json").json(), "overloaded").unwrap();
    let speed =
        message.split("keep up at ").nth(1).unwrap().split(' ').next().unwrap().parse::<f64>().unwrap();
    let is_overloaded = |flags: String| {
        warning(&sandbox.run(&format!("sim t.csv --json {flags}")).json(), "overloaded").is_some()
    };
    let others =
        [format!("--speed {speed}"), format!("--speed {}", 1.5 * speed), "--queue-depth 2000".into()];
    assert_eq!(others.map(is_overloaded), [false, true, false], "{message}");
}

#[test]
fn few_samples_are_counted_and_warned_of() {
    let run = "sim --drive tiny --workload uniform --read-share 1 --requests";
    let few = wordline(&format!("{run} 42 --json")).json();
    assert_eq!([count(&few, "/latency_us/read/count"), count(&few, "/latency_us/write/count")], [42, 0]);
    assert!(wordline(&format!("{run} 42")).ok().contains(&warning(&few, "few_samples").unwrap()));
    assert_eq!(wordline(&format!("{run} 1000 --json")).json()["warnings"], serde_json::json!([]));
}

#[test]
fn a_drive_may_name_its_ftl_and_the_flag_overrides_it() {
    let ftl = |flags: &str| wordline(&format!("{TINY} --json {flags}")).json()["ftl"].clone();
    assert_eq!(
        ["", "--set drive.ftl=fgm", "--set drive.ftl=fgm --ftl nftl"].map(ftl),
        ["page", "fgm", "nftl"]
    );
}
