//! Trace readers, through `wordline trace`. `generate` prints the very requests that a drive would get.

#[path = "../common/mod.rs"]
mod common;
mod guesses;
mod tools;
mod workloads;

use std::io::Write;

use common::{Run, Sandbox};

/// What each of the samples below means.
const REQUESTS: [&str; 3] =
    ["0,write,8192,4096,0", "1000000000,read,1048576,16384,0", "3000000000,write,512,1024,0"];

const MSR: &str = "128166000000000000,web,2,Write,8192,4096,11
128166000010000000,web,2,Read,1048576,16384,12
128166000030000000,web,2,Write,512,1024,13
";
const SYSTOR: &str = "Timestamp,Response,IOType,LUN,Offset,Size
1456000001.000000001,0.0002,R,1,1048576,16384
1456000000.000000001,1.0003,W,1,8192,4096
1456000003.000000001,0.0001,W,1,512,1024
";
const SPC: &str = "3,16,4096,w,0.100000\n3,2048,16384,r,1.100000\n3,1,1024,w,3.100000\n";
const ASCII: &str = "7 0 16 8 0\n1000000007 0 2048 32 1\n3000000007 0 1 2 0\n";
const DISKSIM: &str = "0.500000 0 16 8 0\n1000.500000 0 2048 32 1\n3000.500000 0 1 2 0\n";
const TENCENT: &str = "1538000000,16,8,1,77\n1538000001,2048,32,0,77\n1538000003,1,2,1,77\n";
const ALIBABA: &str =
    "5,W,8192,4096,1577000000000000\n5,R,1048576,16384,1577000001000000\n5,W,512,1024,1577000003000000\n";
const CLOUDPHYSICS: &str =
    "version,time,op,size,lbn\n1,9,2a,4096,16\n1,1000009,28,16384,2048\n1,3000009,8a,1024,1\n";
const CSV: &str =
    "Size (KiB),note,LBA,is_write,Time [ms]\n4,a,16,1,5\n16,\"b, c\",2048,0,1005\n1,,1,1,3005\n";
const BLKPARSE: &str = "Input file sdb.blktrace.0 added
  8,16   0        1     0.000000000   700  Q   W 16 + 8 [dd]
  8,16   0        2     0.500000000   700  D   W 16 + 8 [dd]
  8,16   0        3     0.600000000     0  C   W 16 + 8 [0]
  8,16   1        1     1.400000000   700  F  RA 2048 + 8 [Web Content]
  8,16   1        2     1.500000000   700  D  RA 2048 + 32 [Web Content]
  8,16   1        0     1.600000000     0  m   N cfq700 dispatched
  8,16   1        3     1.700000000   701  D   R 36 (12 01 00 00) [scsi_id]
  8,16   1        4     3.500000000   700  D  WM 1 + 2 [dd]
CPU0 (8,16):
 Reads Queued:           0,        0KiB	 Writes Queued:           1,        4KiB
";
const FIO_3: &str =
    "fio version 3 iolog\n1 f add\n2 f open\n9 f write 8192 4096\n1000009 f read 1048576 16384
3000009 f write 512 1024\n3000010 f close\n";
const FIO_2: &str = "fio version 2 iolog\nf add\nf write 8192 4096\nf wait 1000000 0\nf read 1048576 16384
f wait 2000000 0\nf write 512 1024\n";

const SAMPLES: [(&str, &str); 12] = [
    ("msr", MSR),
    ("systor", SYSTOR),
    ("spc", SPC),
    ("ascii", ASCII),
    ("ascii", DISKSIM),
    ("tencent", TENCENT),
    ("alibaba", ALIBABA),
    ("cloudphysics", CLOUDPHYSICS),
    ("csv", CSV),
    ("blkparse", BLKPARSE),
    ("fio", FIO_3),
    ("fio", FIO_2),
];

fn on(trace: impl AsRef<[u8]>, command: &str) -> Run {
    Sandbox::new().write("t", trace).run(&format!("trace {command} t"))
}

#[track_caller]
fn rows(run: Run) -> Vec<String> {
    run.ok().lines().skip(1).map(String::from).collect()
}

#[track_caller]
fn column(run: Run, index: usize) -> Vec<u64> {
    rows(run).iter().map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

/// Sequential 4 KiB writes to `device`, a microsecond apart.
fn five_columns(device: u32, range: std::ops::Range<u64>) -> String {
    range.map(|n| format!("{} {device} {} 8 0\n", n * 1000, n * 8)).collect()
}

fn archives(text: &str) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let xz = liblzma::encode_all(text.as_bytes(), 0).unwrap();
    [gzip.finish().unwrap(), xz, zstd::encode_all(text.as_bytes(), 1).unwrap()]
}

#[test]
fn every_format_is_detected_and_gives_the_same_requests() {
    for (format, text) in SAMPLES {
        assert_eq!(rows(on(text, "generate")), REQUESTS, "{text}");
        assert_eq!(rows(on(text, &format!("generate --format {format}"))), REQUESTS, "{text}");
        let run = on(text, "stats --json");
        assert!(run.stderr.contains(&format!("Read as {format}: ")), "{}", run.stderr);
        let stats = run.json();
        assert_eq!(stats["format"], format);
        let counts =
            ["reads", "writes", "trims", "flushes", "bytes_read", "bytes_written"].map(|key| &stats[key]);
        assert_eq!(counts, [1, 2, 0, 0, 16384, 5120]);
        assert_eq!(stats["duration_s"], 3.0);
    }
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    for (format, text) in SAMPLES {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{text}");
        let mut variants = vec![
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ];
        let mut texts = vec![
            marked,
            text.trim_end().into(),
            text.to_uppercase(),
            format!("Nightly run 7\n\n# of db\n{text}"),
        ];
        texts.extend(["\r\n", "\r", "\n\n", " \n"].map(|end| text.replace('\n', end)));
        if format == "ascii" {
            texts.extend(["\t", "   ", ",", ";"].map(|separator| text.replace(' ', separator)));
        } else if !["fio", "blkparse"].contains(&format) {
            texts.extend([";", "\t", " , "].map(|separator| text.replace(',', separator)));
            texts.extend([text.replace(',', ";").replace('.', ","), text.replace('\n', ",,\n,,,,\n")]);
        }
        variants.extend(texts.into_iter().map(String::into_bytes));
        for variant in variants {
            assert_eq!(rows(on(&variant, "generate")), REQUESTS, "{}", variant.escape_ascii());
        }
    }
}

#[test]
fn a_header_keeps_its_formats_units() {
    let headed = [
        ("Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime", MSR),
        ("time,host,disk,op,offset,size,latency", MSR),
        ("ASU,LBA,Size,Opcode,Timestamp", SPC),
        ("# time device sector size type", ASCII),
        ("Timestamp,Offset,Size,IOType,VolumeID", TENCENT),
        ("Timestamp,Offset,Size,IOType,VolumeID", &TENCENT.replace(",77", ".0,77.0")),
        ("device_id,opcode,offset,length,timestamp", ALIBABA),
    ];
    for (header, text) in headed {
        assert_eq!(rows(on(format!("{header}\n{text}"), "generate")), REQUESTS, "{header}");
    }
}

#[test]
fn tencents_first_volumes_are_not_taken_for_a_type() {
    assert_eq!(rows(on(TENCENT.replace(",77", ",1"), "generate")), REQUESTS);
}

#[test]
fn archives_are_read_from_files_and_pipes_and_refused_when_cut() {
    let (first, rest) = ASCII.split_at(15);
    for (first, rest) in archives(first).into_iter().zip(archives(rest)) {
        let joined = [first, rest].concat();
        assert_eq!(rows(on(&joined, "generate")), REQUESTS);
        assert_eq!(rows(Sandbox::new().pipe("trace generate -", joined)), REQUESTS);
    }
    for archive in archives(&five_columns(0, 0..30_000)) {
        for kept in [20, archive.len() / 2, archive.len() - 1] {
            on(&archive[..kept], "stats").fails(2, &["t:", "cut short"]);
        }
    }
}

#[test]
fn damaged_and_ambiguous_traces_name_the_line_and_the_cause() {
    let cases = [
        (MSR.replace("1048576", "1.8E+11"), "t:2:", "spreadsheet"),
        (MSR.replace("128166000000000000", "1.28166E+17"), "t:1:", "spreadsheet"),
        (MSR.replace("128166000000000000", "########"), "t:1:", "not a plain number"),
        (MSR.replace("1048576", "\"1,048,576\""), "t:2:", "thousands"),
        (MSR.replace("4096", "4.000"), "t:1:", "thousands"),
        (MSR.replace("1048576", "18446744073709551616"), "t:2:", "too large"),
        (MSR.replace("16384", "2147483648"), "t:2:", "the limit is 1 GiB"),
        (MSR.replace("8192", "-8192"), "t:1:", "negative"),
        (MSR.replace("Read", "Reed"), "t:2:", "`Reed` is not a request type"),
        (MSR.replace("24,13\n", ""), "t:3:", "7 columns"),
        (MSR.replacen(",web,2,Write,8192,4096,11", ",we", 1), "t:1:", "7 columns"),
        (format!("{MSR}{}", "7".repeat(1 << 20)), "t:4:", "longer than 4096"),
        (ALIBABA.replace("5,R", "NaN,R"), "t:2:", "device `NaN`"),
        (ASCII.replace("2048", "36028797018963968"), "t:2:", "too large"),
        (five_columns(0, 0..9000) + "9.5 0 0 8 0\n", "t:9001:", "--time-unit"),
        (
            five_columns(0, 0..9000) + "9000000 0 0 8 2\n" + &five_columns(0, 9001..9100),
            "t:9001:",
            "request type",
        ),
        (BLKPARSE.replace("1 + 2 [dd]", "1"), "t:9:", "sector + count"),
        (FIO_3.replace("read", "peek"), "t:5:", "not an action"),
        ("time,op,offset,size\n0,1,0,512\n".into(), "t:1:", "is_write"),
        ("time,op,offset,lba,size\n0,r,0,0,512\n".into(), "t:1:", "could be the offset"),
        ("time,op,offset,size\n".into(), "t:1:", "no request"),
        (String::new(), "t:1:", "no request"),
        ("Dear diary\n".into(), "t:1:", "--format"),
        ("\0\0\0\0".into(), "t:1:", "not text"),
        ("BZh91AY&SY".into(), "t:", "bzcat"),
    ];
    for (text, place, cause) in cases {
        on(&text, "stats").fails(2, &[place, cause, "help:"]);
    }
    on(MSR, "stats --format csv").fails(2, &["t:1:", "not a header", "leave out --format"]);
}

#[test]
fn no_line_is_passed_over_in_silence() {
    let text = format!("Monday\n{SYSTOR}# pause\n1456000004.0,0.1,,1,0,512\n1456000005.0,0.1,R,1,0,0\n");
    let notes = [
        "line 1: a title",
        "line 6: comments",
        "line 7: no request type",
        "line 8: requests of no bytes",
        "back in order",
    ];
    on(text, "stats").fails(0, &notes);
}

#[test]
fn trims_flushes_and_synchronous_writes_are_carried() {
    let events = [
        "WS 8 + 8 [a]",
        "FWS [a]",
        "FWFS 16 + 8 [a]",
        "WF 24 + 8 [a]",
        "DS 32 + 8 [a]",
        "FF 0 + 0 [a]",
        "RS 8 + 8 [a]",
    ];
    let flush = "0,flush,0,0,0";
    let meant = [
        "0,write,4096,4096,1",
        flush,
        flush,
        "0,write,8192,4096,1",
        "0,write,12288,4096,1",
        "0,trim,16384,4096,0",
        flush,
        "0,read,4096,4096,0",
    ];
    for action in ["D", "Q", "C"] {
        let text = events.map(|event| format!("8,0 0 1 0.1 9 {action} {event}\n")).concat();
        assert_eq!(rows(on(&text, "generate")), meant);
        assert_eq!(rows(on(on(&text, "generate").ok(), "generate")), meant);
    }
    let iolog = "fio version 2 iolog\nf trim 512 512\nf sync 512 0\nf datasync\n";
    assert_eq!(rows(on(iolog, "generate")), ["0,trim,512,512,0", flush, flush]);
}

#[test]
fn a_wrapped_blkparse_time_does_not_stretch_the_trace() {
    let text = BLKPARSE.replace("CPU0", "8,16 1 9 1266874889.708668759 700 D R 8 + 8 [dd]\nCPU0");
    let stats = on(text, "stats --json").json();
    assert_eq!((&stats["reads"], &stats["duration_s"]), (&2.into(), &3.0.into()));
}

#[test]
fn times_are_exact_and_can_be_scaled() {
    assert_eq!(column(on(SYSTOR.replace("3.000000001", "3.123456789"), "generate"), 0)[2], 3_123_456_788);
    assert_eq!(column(on(TENCENT, "generate --time-unit 100ns"), 0), [0, 100, 300]);
    assert_eq!(column(on(TENCENT, "generate --time-unit us --speed 2.5"), 0), [0, 400, 1200]);
    on(TENCENT, "generate --speed 0").fails(2, &["--speed"]);
    on(ASCII, "generate --time-unit s --speed 0.5").fails(2, &["100 years"]);
}

#[test]
fn a_pipe_can_be_repeated() {
    let times = column(Sandbox::new().pipe("trace generate - --repeat 3", five_columns(0, 0..70_000)), 0);
    assert!(times.into_iter().eq((0..210_000).map(|n| n * 1000)));
}

#[test]
fn a_share_of_writes_can_be_made_synchronous() {
    let marked: u64 = column(on(five_columns(0, 0..10_000), "generate --sync-share 25%"), 4).iter().sum();
    assert!((2350..2650).contains(&marked), "{marked}");
    assert_eq!(column(on(MSR, "generate --sync-share 1"), 4), [1, 0, 1]);
}

#[test]
fn addresses_are_folded_into_the_drive_and_counted() {
    on(MSR, "generate --capacity 1000k").fails(0, &["read,24576,16384", "Folded 1 requests"]);
    on(MSR, "generate --capacity 8k").fails(2, &["t:2:", "larger than the drive"]);
}

#[test]
fn devices_get_their_own_ranges_or_one_is_picked() {
    let text = "0 4 0 8 0\n1 9 0 8 0\n2 4 999999992 8 0\n3 9 8 8 1\n";
    let offsets = column(on(text, "generate --capacity 96m"), 2);
    assert_eq!(offsets, [0, 93 << 20, 999_999_992 * 512 % (93 << 20), (93 << 20) + 4096]);
    assert_eq!(rows(on(text, "generate --device 9")), ["0,write,0,4096,0", "2,read,4096,4096,0"]);
    on(text, "stats --device 5").fails(2, &["device `5`", "4 9"]);
    assert_eq!(rows(on(MSR, "generate --device web_2")), REQUESTS);
}

#[test]
fn a_device_that_appears_late_is_kept_apart_or_reported() {
    let text = five_columns(0, 0..70_000) + "70000000 1 0 8 0\n";
    assert!(column(on(&text, "generate"), 2)[70_000] >= 70_000 * 4096);
    on(&text, "generate --capacity 96m").fails(0, &["line 70001", "share addresses"]);
    let offsets = column(on(&text, "generate --capacity 96m --device all"), 2);
    assert!(offsets[..70_000].iter().all(|&offset| offset < offsets[70_000]));
}

#[test]
fn stats_describe_sizes_and_footprint() {
    let stats = on(five_columns(0, 0..10) + "10000 0 4 64 0\n", "stats --json").json();
    let counts = ["small_writes", "sequential", "unaligned", "write_footprint_bytes"].map(|key| &stats[key]);
    assert_eq!(counts, [10, 9, 1, 40_960]);
    assert_eq!(stats["sizes"][1], serde_json::json!({"up_to_bytes": 32768, "reads": 0, "writes": 1}));
    let estimate = on("0 0 0 2097152 1\n1 0 0 2097152 1\n", "stats --json").json()["read_footprint_bytes"]
        .as_f64()
        .unwrap();
    assert!((estimate / f64::from(1 << 30) - 1.0).abs() < 0.02, "{estimate}");
}

#[test]
#[ignore = "needs the TRACES folder"]
fn real_traces_give_their_expected_counts() {
    let folder =
        std::fs::canonicalize(std::env::var("TRACES").expect("set TRACES to the folder of traces")).unwrap();
    let expected = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let table: Vec<Vec<&str>> = expected.lines().map(|line| line.split('\t').collect()).collect();
    assert!(table.len() > 1, "expected.tsv lists no trace");
    for row in &table[1..] {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(folder.join(row[0]), sandbox.path("t")).unwrap();
        // The same counts must reach a small drive, through ordering, ranges and folding.
        sandbox.run("trace generate t --capacity 256m --out folded").ok();
        let [recorded, folded] =
            ["t", "folded"].map(|file| sandbox.run(&format!("trace stats {file} --json")).json());
        for (key, count) in table[0].iter().zip(row).skip(1) {
            assert_eq!(
                [recorded[key].to_string(), folded[key].to_string()],
                [*count; 2],
                "{key} of {}",
                row[0]
            );
        }
        assert_eq!(recorded["duration_s"].as_f64().unwrap(), folded["duration_s"]);
        assert_eq!(folded["reordered"], 0);
    }
}
