//! Tables whose units or types have to be worked out, and whose later rows may speak against that.

use crate::{REQUESTS, column, five_columns, on, rows};

/// A header, 8,000 rows of `early`, and 100 of `late`. `@` stands for the row's number.
fn changing(header: &str, early: &str, late: &str) -> String {
    let row = |number: u32| if number < 8000 { early } else { late }.replace('@', &number.to_string()) + "\n";
    format!("{header}\n{}", String::from_iter((0..8100).map(row)))
}

#[test]
fn a_guess_from_the_first_rows_is_held_against_the_rest() {
    let sizes = changing("time_us,op,lba,size", "@,write,0,512", "@,write,0,8");
    on(&sizes, "stats").fails(2, &["t:8002:", "taken as bytes", "size_sectors"]);
    let named = on(sizes.replacen("size", "size_sectors", 1), "stats --json").json();
    assert_eq!(named["bytes_written"], 8000 * 512 * 512 + 100 * 8 * 512);
    let header = "time,op,offset,size";
    on(changing(header, "@,w,0,512", "@.5,w,0,512"), "stats")
        .fails(2, &["t:8002:", "taken as us", "--time-unit"]);
    on(changing(header, "1700000000000,w,0,512", "1700000001,w,0,512"), "stats")
        .fails(2, &["t:8002:", "no date in ms"]);
}

#[test]
fn a_header_that_is_not_whole_is_blamed_and_not_overruled() {
    let blocks = "time_us,op,lba,blocks\n0,write,10,1\n100,write,11,1\n";
    on(blocks, "stats").fails(2, &["t:1:", "names no size", "`blocks`", "size_sectors", "--sector-bytes"]);
    assert_eq!(column(on(blocks, "generate --sector-bytes 4096"), 2), [40_960, 45_056]);
    // These rows have Alibaba's shape, whose offsets are bytes.
    on("id,op,lba,extent,time\n1,W,16,8,0\n", "stats").fails(2, &["t:1:", "names no size"]);
    on("time,way,offset,size\n0,w,0,512\n", "stats").fails(2, &["t:1:", "names no type", "`way`"]);
    assert_eq!(rows(on(format!("Time and size of each op\n{}", crate::ASCII), "generate")), REQUESTS);
    let agreeing = "time_ms dev lba extent type\n0 0 16 8 0\n1000 0 2048 32 1\n3000 0 1 2 0\n";
    assert_eq!(rows(on(agreeing, "generate")), REQUESTS);
}

#[test]
fn disksim_counts_milliseconds_and_has_a_word_of_flags() {
    let flags = "0.500000 0 16 8 2\n1000.500000 0 2048 32 1b\n3000.500000 0 1 2 10\n";
    let whole = flags.replace(".500000", "");
    assert_eq!(rows(on(flags, "generate")), REQUESTS);
    assert_eq!(rows(on(&whole, "generate --format disksim")), REQUESTS);
    assert_eq!(column(on(five_columns(0, 0..9), "generate --format disksim"), 0)[1], 1_000_000_000);
    let kinds = |types: [&str; 3], flags: &str| {
        let rows = types.map(|kind| format!("0.5 0 16 8 {kind}\n")).concat();
        let stats = on(rows, &format!("stats --json {flags}")).json();
        ["reads", "writes", "trims", "flushes"].map(|key| stats[key].as_u64().unwrap())
    };
    assert_eq!([kinds(["a", "d", "f"], ""), kinds(["0", "d", "F"], "--format disksim")], [[2, 1, 0, 0]; 2]);
    assert_eq!(kinds(["w", "d", "r"], "--format disksim"), [1, 1, 1, 0]);
    on("0 0 16 8 0\n1 0 16 8 3\n", "stats").fails(2, &["t:2:", "--format disksim"]);
}

#[test]
fn sectors_may_be_larger() {
    for text in ["0 0 3 2 0\n", "op,lba,size\nw,3,8192\n", "op,lba,size\nw,3,2\n", "0,3,8192,w,0.1\n"] {
        assert_eq!(rows(on(text, "generate --sector-bytes 4k")), ["0,write,12288,8192,0"], "{text}");
    }
    for text in [crate::MSR, crate::BLKPARSE, crate::FIO_3] {
        on(text, "stats --sector-bytes 4096").fails(2, &["--sector-bytes", "leave it out"]);
    }
    on("0 0 3 2 0\n", "stats --sector-bytes 520").fails(2, &["--sector-bytes", "power of two"]);
}

#[test]
fn a_type_may_be_the_kernels_letters_or_a_truth_value() {
    let text = "time_us,rwbs,sector,sectors\n0,WFS,2048,8\n1,RA,64,8\n2,FWS,18446744073709551615,0\n3,N,0,0\n4,DE,8,8\n";
    let meant =
        ["0,write,1048576,4096,1", "1000,read,32768,4096,0", "2000,flush,0,0,0", "4000,trim,4096,4096,0"];
    assert_eq!(rows(on(text, "generate")), meant);
    let text = "is_write,offset,size\nT,0,512\nF,0,512\n";
    assert_eq!(rows(on(text, "generate")), ["0,write,0,512,0", "0,read,0,512,0"]);
}

#[test]
fn a_quoted_cell_may_hold_line_ends_and_a_stray_quote_holds_nothing() {
    let text = "\"time\n(s)\",op,note,offset,size,sync\n0,w,\"two\n1,r,,0,512\n\"\"lines\"\"\",8192,4096,0
1,r,3.5\" disk,1048576,16384,0\n3,w,2.5\" disk,512,1024,0\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(rows(on(text.replace('\n', end), "generate")), REQUESTS);
    }
    assert_eq!(rows(on(text.replace("0\n", "0\r").replace("sync\n", "sync\r"), "generate")), REQUESTS);
    on(text.replace("1024", "x"), "stats").fails(2, &["t:7:"]);
}

#[test]
fn appended_runs_follow_one_another_but_joined_devices_do_not() {
    let run = |device: u8| format!("time_us,dev,op,offset,size\n0,{device},w,0,512\n10,{device},r,0,512\n");
    assert_eq!(column(on(run(1) + &run(1), "generate"), 0), [0, 10_000, 10_000, 20_000]);
    assert_eq!(column(on(run(1) + &run(2), "generate"), 0), [0, 0, 10_000, 10_000]);
}
