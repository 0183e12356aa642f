//! What the kernel's tracers and fio write.

use crate::common::Sandbox;
use crate::{BLKPARSE, REQUESTS, column, on, rows};

const FTRACE: &str = "# tracer: nop
#
   Web Content-700 [001] ..... 5021.000000: block_bio_queue: 259,0 W 16 + 8 [Web Content]
   Web Content-700 [001] ..... 5021.000100: block_rq_issue: 259,0 W 4096 () 16 + 8 [Web Content]
 => blk_mq_start_request
        <idle>-0   [001] ..s1. 5021.000400: block_rq_complete: 259,0 W () 16 + 8 [0]
        <idle>-0   [001] d..2. 5021.000500: sched_switch: prev_comm=swapper/1 prev_pid=0
        <idle>-0   [001] ..s1. 5021.000600: block_rq_complete: 259,0 FF () 18446744073709551615 + 0 [0]
        smartd-90  [000] ..... 5021.500000: block_rq_issue: 259,0 N 512 (85 08 0e) 0 + 0 [smartd]
CPU:0 [LOST 12 EVENTS]
        reader-701 [000] ..... 5022.000100: block_rq_issue: 259,0 RA 16384 () 2048 + 32 be,0,4 [reader]
        writer-702 [000] ..... 5024.000100: block_rq_issue: 259,0 WM 1024 () 1 + 2 0x2,0,4 [writer]
";
const PERF: &str = "dd  700 [001] 771.000100:  block:block_rq_issue: 8,0 W 0 () 16 + 8 [dd]
\tffffffff8153a1c0 blk_peek_request ([kernel.kallsyms])

kworker/1:1H    41 [000] 772.000100:          1 block:block_rq_issue: 8,0 R 0 () 2048 + 32 [kworker/1:1H]
dd  700/701 774.000100:  block:block_rq_issue: 8,0 W 0 () 1 + 2 [dd]
";
const BLK_TRACER: &str = "dd-700 [001] .... 9.5: 8,16 D W 16 + 8 [dd]\ndd-700 [001] .... 9.6: 8,16 P N [dd]
dd-700 [001] .... 10.5: 8,16 D R 2048 + 32 [dd]\ndd-700 [001] .... 12.5: 8,16 D W 1 + 2 [dd]\n";
const BIOSNOOP: &str = "TIME(s)     COMM           PID    DISK    T SECTOR     BYTES  LAT(ms)
0.000000    Web Content    700    nvme0n1 W 16         4096      0.50
0.500000    kworker/2:1    9126           R 18446744073709551615 0 0.61
1.001500    R 1            701    nvme0n1 R 2048       16384     2.00
3.000500    jbd2/nvme0n1p3 686    nvme0n1 W 1          1024      1.00
";
const PROGRAMS: &str = "Web Content (700)
 Reads Queued:           0,        0KiB\t Writes Queued:           1,        4KiB
 Allocation wait:        0        \t Allocation wait:        0
 Dispatch wait:          0        \t Dispatch wait:          0
 Completion wait:        0        \t Completion wait:        0
7z (701, ...)
CPU0";

/// Lines of blkparse, a microsecond apart, from `device action rwbs extent`.
fn events<T: AsRef<str>>(events: impl IntoIterator<Item = T>) -> String {
    let line = |(number, event): (usize, T)| {
        let (device, rest) = event.as_ref().split_once(' ').unwrap();
        format!("{device} 0 {number} 0.{number:06} 700 {rest} [dd]\n")
    };
    events.into_iter().enumerate().map(line).collect()
}

#[track_caller]
fn counts(trace: impl AsRef<[u8]>, flags: &str) -> [u64; 2] {
    let stats = on(trace, &format!("stats --json {flags}")).json();
    ["writes", "reads"].map(|key| stats[key].as_u64().unwrap())
}

#[test]
fn every_tracer_gives_the_same_requests() {
    let (programs, queue) = (BLKPARSE.replace("CPU0", PROGRAMS), BIOSNOOP.replace("4096  ", "4096 0.07"));
    let of_day = [
        ("0.000000", "23:59:59.000"),
        ("0.500000", "23:59:59.5"),
        ("1.001500", "00:00:00.0015"),
        ("3.000500", "00:00:02.0005"),
    ];
    let of_day = of_day
        .iter()
        .fold(BIOSNOOP.replace("TIME(s)", "TIMESTAMP"), |text, (old, new)| text.replace(old, new));
    let samples = [
        ("ftrace", FTRACE),
        ("perf", PERF),
        ("ftrace", BLK_TRACER),
        ("biosnoop", BIOSNOOP),
        ("biosnoop", &queue),
        ("biosnoop", &of_day),
        ("blkparse", &programs),
    ];
    for (format, text) in samples {
        for text in
            [text.to_owned(), text.replace('\n', "\r\n"), text.to_uppercase(), format!("cpus=2\n{text}")]
        {
            assert_eq!(rows(on(&text, "generate")), REQUESTS, "{text}");
        }
        assert_eq!(rows(Sandbox::new().pipe(&format!("trace generate - --format {format}"), text)), REQUESTS);
    }
    on(FTRACE, "stats").fails(0, &["line 10: the tracer lost events"]);
    on(FTRACE.replace("+ 2 0x2,0,4 [writer]", "+ 2"), "stats").fails(2, &["t:12:", "not a whole event"]);
    on(PERF.replace(".000100", "000100"), "stats").fails(2, &["t:1:", "--time-unit"]);
    on(BIOSNOOP.replace("1024      1.00", "10"), "stats").fails(2, &["t:5:", "biosnoop"]);
}

#[test]
fn a_requeued_request_counts_once() {
    let writes =
        |actions: &str| counts(events(actions.split(' ').map(|it| format!("8,16 {it} W 64 + 16"))), "")[0];
    assert_eq!(["Q I D R D C", "D R I D R D", "I R I"].map(writes), [1; 3]);
    // The first was never issued, and the second is written again.
    assert_eq!(["Q R D C", "D R D C D C", "D R C D"].map(writes), [1, 2, 2]);
    let partial = ["8,0 D W 64 + 16", "8,0 C W 64 + 8", "8,0 R W 72 + 8", "8,1 D W 72 + 8", "8,0 D W 72 + 8"];
    assert_eq!(counts(events(partial), ""), [2, 0]);
}

#[test]
fn the_event_is_chosen_for_each_device_over_the_whole_trace() {
    let stacked =
        ["8,16 Q W 8 + 8", "8,16 D W 8 + 8", "253,2 Q R 8 + 8", "8,16 C W 8 + 8", "253,2 C R 8 + 8"];
    assert_eq!(counts(events(stacked), ""), [1, 1]);
    Sandbox::new().pipe("trace stats -", events(stacked)).fails(0, &["Q (queued) event of 253,2"]);
    let many = |event: &'static str, count| (0..count).map(move |n| format!("{event} {} + 8", n * 8));
    // The first D, and the second device, come long after the lines from which the format is detected.
    let merged = many("8,0 Q W", 5000).chain(["8,0 D W 0 + 40000".into()]).chain(many("9,0 C R", 3));
    assert_eq!(Sandbox::new().pipe("trace stats - --json", events(merged)).json()["writes"], 1);
    assert_eq!(counts(events(many("8,0 Q W", 5000).chain(many("8,0 D W", 1))), ""), [5000, 0]);
    let fading = events(many("8,0 D W", 1).chain(many("8,0 Q W", 5000)));
    on(&fading, "stats").fails(0, &["Requests may be missing", "--event"]);
    assert_eq!(counts(&fading, "--event queue"), [5000, 0]);
}

/// blktrace's record of an event on device 8,16.
fn record(little_endian: bool, time: u64, action: u64, sector: u64, bytes: u64) -> Vec<u8> {
    let fields = [(0x6561_7407, 4), (1, 4), (time, 8), (sector, 8), (bytes, 4), (action, 4), (700, 4)];
    let fields = fields.into_iter().chain([(8 << 20 | 16, 4), (0, 4), (0, 2), (3, 2), (0, 3)]);
    let encode = |(value, length): (u64, usize)| match little_endian {
        true => value.to_le_bytes()[..length].to_vec(),
        false => value.to_be_bytes()[8 - length..].to_vec(),
    };
    fields.flat_map(encode).collect()
}

#[test]
fn blktraces_own_files_are_read_for_every_cpu() {
    let [write, read, requeue, note] = [0x0142_0007, 0x0141_0007, 0x0122_0006, 0x0400_0001];
    for little in [true, false] {
        let first =
            [(5, note, 0, 0), (7, write, 16, 4096), (9, write, 16, 4096), (3_000_000_007, write, 1, 1024)];
        let second = [(8, requeue, 16, 4096), (1_000_000_007, read, 2048, 16384)];
        let [first, second] = [&first[..], &second].map(|records| {
            Vec::from_iter(records.iter().flat_map(|it| record(little, it.0, it.1, it.2, it.3)))
        });
        let sandbox = Sandbox::new();
        sandbox.write("sdb.blktrace.0", "").write("sdb.blktrace.1", &first).write("sdb.blktrace.12", &second);
        sandbox.write("sdc.blktrace.0", &second);
        assert_eq!(rows(sandbox.run("trace generate sdb.blktrace.0")), REQUESTS);
        assert_eq!(rows(sandbox.pipe("trace generate -", [&first[..], &second].concat())), REQUESTS);
        on(&first[..120], "stats").fails(2, &["t, record 3", "cut"]);
    }
}

#[test]
fn fios_appended_runs_follow_one_another() {
    let run = |action| {
        format!("fio version 3 iolog\n10 f add\n100 f {action} 0 512\n1100 f {action} 0 512\n1200 f close\n")
    };
    let log = run("write") + &run("read");
    let meant = ["0,write,0,512,0", "1000000,write,0,512,0", "1200000,read,0,512,0", "2200000,read,0,512,0"];
    assert_eq!(rows(on(&log, "generate")), meant);
    on(&log, "stats").fails(0, &["A new run starts on line 6"]);
    let run = "fio version 2 iolog\nf write 0 512\nf wait 1000 0\nf read 0 512\n";
    assert_eq!(column(on(run.repeat(2), "generate"), 0), [0, 1_000_000, 1_000_000, 2_000_000]);
}

#[test]
fn fios_file_names_may_have_spaces() {
    let log =
        "fio version 3 iolog\n1 my disk 2 add\n5 my disk 2 write 0 4096\n6 my disk 2 sync_file_range 0 4096
7 read write read 0 512\n8 my disk 2 unlink\n";
    let stats = on(log, "stats --json").json();
    assert_eq!(["writes", "reads", "flushes"].map(|key| &stats[key]), [1, 1, 0]);
    assert_eq!([0, 1].map(|index| &stats["devices"][index]["name"]), ["my disk 2", "read write"]);
}

#[test]
fn a_trim_may_have_any_size() {
    let log = |offset: u64, bytes: u64| format!("fio version 3 iolog\n0 d trim {offset} {bytes}\n");
    let stats = on(log(0, 4 << 30), "stats --json").json();
    assert_eq!([&stats["trims"], &stats["bytes_trimmed"]], [1, 4_u64 << 30]);
    assert_eq!(column(on(log(0, 1 << 50), "generate --capacity 1g"), 3), [1 << 30]);
    let pieces = |index| column(on(log(1 << 30, 6 << 30), "generate --capacity 8g"), index);
    assert_eq!([pieces(2), pieces(3)], [[1 << 30, 3 << 30, 6 << 30], [2 << 30, 3 << 30, 1 << 30]]);
    Sandbox::new().write("t", log(0, 1 << 40)).run("sim t --drive tiny --ftl page --check").ok();
}
