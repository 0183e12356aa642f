//! `wordline decode`, on captures in the styles of several tools.

#[path = "../common/mod.rs"]
mod common;
mod formats;
mod parts;
mod wiring;

use std::fmt::Write;
use std::process::Command;

use common::{Run, Sandbox};
use serde_json::{Value, json};

const NAMES: [&str; 7] = ["ce_n", "cle", "ale", "we_n", "re_n", "wp_n", "rb_n"];
const CODES: [char; 7] = ['c', 'l', 'a', 'w', 'r', 'p', 'y'];

/// A session in timing mode 0: changes by nanosecond, on the codes above and `d` for DQ.
#[derive(Default)]
struct Session {
    changes: Vec<(u64, char, String)>,
    now: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Plant {
    Nothing,
    ShortPulse,
    CommandWhileBusy,
    NoReset,
}

impl Session {
    fn new(plant: Plant) -> Self {
        let mut session = Self::default();
        for (code, value) in CODES.into_iter().zip(["1", "x", "x", "1", "1", "1", "z"]) {
            session.set(0, code, value);
        }
        session.set(0, 'd', "z").set(100, 'c', "0");
        if plant != Plant::NoReset {
            session.write("10", 0xFF, 50).set(0, 'y', "0").set(500, 'y', "z");
        }
        session.write("10", 0x90, 50).write("01", 0x20, 50).read(b'O').read(b'N').write("10", 0x60, 50);
        session.write("01", 0x40, if plant == Plant::ShortPulse { 40 } else { 50 });
        session.write("01", 0x02, 50).write("01", 0x00, 50).write("10", 0xD0, 50).set(0, 'y', "0");
        if plant == Plant::CommandWhileBusy {
            session.write("10", 0x90, 50);
        }
        session.set(3000, 'y', "z").write("10", 0x70, 50).read(0xE0).set(100, 'c', "1");
        session
    }

    fn set(&mut self, delay: u64, code: char, value: &str) -> &mut Self {
        self.now += delay;
        self.changes.push((self.now, code, value.to_owned()));
        self
    }

    fn write(&mut self, cle_ale: &str, byte: u8, pulse: u64) -> &mut Self {
        self.set(200, 'l', &cle_ale[..1]).set(0, 'a', &cle_ale[1..]).set(0, 'd', &format!("{byte:b}"));
        self.set(20, 'w', "0").set(pulse, 'w', "1").set(30, 'd', "z").set(0, 'l', "x").set(0, 'a', "x")
    }

    fn read(&mut self, byte: u8) -> &mut Self {
        self.set(200, 'r', "0").set(30, 'd', &format!("{byte:b}")).set(30, 'r', "1").set(20, 'd', "z")
    }

    /// `dq` writes a change of DQ.
    fn body(&self, ticks: impl Fn(u64) -> u64, dq: impl Fn(&str) -> String) -> String {
        let mut text = String::from("$enddefinitions $end\n");
        for (time, code, value) in &self.changes {
            let change = if *code == 'd' { dq(value) } else { format!("{value}{code}") };
            writeln!(text, "#{}\n{change}", ticks(*time)).unwrap();
        }
        text
    }

    fn vcd(&self) -> String {
        header("1ns", NAMES, BUS) + &self.body(|ns| ns, bus)
    }
}

const BUS: &str = "$var wire 8 d dq [7:0] $end\n";

fn bus(value: &str) -> String {
    format!("b{value} d")
}

/// DQ's eight values, bit 7 first.
fn widened(value: &str) -> String {
    if value == "z" { "z".repeat(8) } else { format!("{value:0>8}") }
}

fn single_bits(value: &str) -> String {
    let bits: Vec<_> = widened(value).chars().rev().zip(0..).map(|(bit, n)| format!("{bit}d{n}")).collect();
    bits.join(" ")
}

fn bit_variables(name: impl Fn(usize) -> String) -> String {
    (0..8).map(|bit| format!("$var wire 1 d{bit} {} $end\n", name(bit))).collect()
}

fn scope(name: &str, names: [&str; 7], rest: &str) -> String {
    let pins = CODES.iter().zip(names).map(|(code, name)| format!("$var wire 1 {code} {name} $end\n"));
    format!("$scope module {name} $end\n{}{rest}$upscope $end\n", pins.collect::<String>())
}

fn header(timescale: &str, names: [&str; 7], rest: &str) -> String {
    format!("$timescale {timescale} $end\n{}", scope("tb", names, rest))
}

fn decode(vcd: impl AsRef<[u8]>, flags: &str) -> Run {
    Sandbox::new().write("capture.vcd", vcd).run(&format!("decode capture.vcd --die tiny {flags}"))
}

fn rules(run: &Run) -> Vec<String> {
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    let violations = report["violations"].as_array().unwrap();
    assert_eq!(run.status, i32::from(!violations.is_empty()), "{}", run.stderr);
    violations.iter().map(|violation| violation["rule"].as_str().unwrap().to_owned()).collect()
}

const CLEAN: &str = "       370.000 ns  reset (FFh), busy 500 ns
      1170.000 ns  read_id (90h) address 20, 2 bytes out: 4f 4e
      2330.000 ns  erase (60h D0h) plane 1 block 2, busy 3.000 µs
      6830.000 ns  status (70h), 1 byte out: e0
4 transactions, 0 violations
";

#[track_caller]
fn assert_clean(vcd: impl AsRef<[u8]>, flags: &str) {
    assert_eq!(decode(vcd, flags).ok(), CLEAN);
}

#[test]
fn a_clean_capture_lists_its_transactions_and_no_violation() {
    let vcd = Session::new(Plant::Nothing).vcd();
    assert_clean(&vcd, "");
    assert_eq!(Sandbox::new().pipe("decode - --die tiny", vcd.as_str()).ok(), CLEAN);
    let report = decode(&vcd, "--json").json();
    assert_eq!((&report["schema"], &report["complete"]), (&json!(1), &json!(true)));
    assert_eq!((&report["violations"], &report["pins"]["we_n"]), (&json!([]), &json!("tb.we_n")));
    let erase = &report["transactions"][2];
    assert_eq!((&erase["operation"], &erase["busy_ps"]), (&json!("erase"), &json!(3_000_000)));
}

#[test]
fn a_planted_short_pulse_is_found_unless_it_is_tolerated() {
    let vcd = Session::new(Plant::ShortPulse).vcd();
    decode(&vcd, "").fails(1, &["2620.000 ns  VIOLATION tWP: WE# low time was 40 ns; the minimum is 50 ns"]);
    let report: Value = serde_json::from_str(&decode(&vcd, "--json").stdout).unwrap();
    let fields = ["kind", "rule", "limit_ps", "seen_ps"].map(|key| &report["violations"][0][key]);
    assert_eq!(json!(fields), json!(["timing", "tWP", 50_000, 40_000]));
    assert_eq!(rules(&decode(&vcd, "--json --tolerance-ps 9999")), ["tWP"]);
    decode(&vcd, "--tolerance-ps 10000").ok();
}

#[test]
fn a_planted_command_while_busy_is_found() {
    let vcd = Session::new(Plant::CommandWhileBusy).vcd();
    assert_eq!(rules(&decode(&vcd, "--json")), ["command_while_busy"]);
}

#[test]
fn a_die_that_never_goes_busy_is_found_only_where_rb_was_recorded() {
    let vcd = Session::new(Plant::Nothing).vcd();
    assert_eq!(rules(&decode(vcd.replace("\n0y", "\nzy"), "--json")), ["never_busy"; 2]);
    decode(&vcd, "--pin rb_n=high").ok();
    decode(vcd.replace("rb_n", "spare"), "").fails(0, &["no signal is rb_n"]);
}

#[test]
fn a_capture_that_starts_late_needs_its_timing_mode() {
    let vcd = Session::new(Plant::NoReset).vcd();
    decode(&vcd, "").fails(1, &["reset_first", "give --timing-mode"]);
    assert!(decode(&vcd, "--timing-mode 0").ok().ends_with("3 transactions, 0 violations\n"));
    decode(&vcd, "--timing-mode 5 --set die.interface.timing_mode=3").fails(2, &["fastest timing mode is 3"]);
}

#[test]
fn any_timescale_gives_the_same_times() {
    let session = Session::new(Plant::Nothing);
    for (timescale, femtoseconds) in [("1 fs", 1), ("100ps", 100_000), ("\n10\nNS\n", 10_000_000)] {
        let body = session.body(|ns| ns * 1_000_000 / femtoseconds, bus);
        assert_clean(header(timescale, NAMES, BUS) + &body, "");
    }
}

#[test]
fn pins_are_found_by_their_usual_names_and_dq_in_any_shape() {
    let session = Session::new(Plant::Nothing);
    let analyser = ["CE#", "CLE", "ALE", "WE#", "RE#", "WP#", "R/B#"];
    let bit_names: [fn(usize) -> String; 4] =
        [|n| format!("I/O{n}"), |n| format!("dq [{n}]"), |n| format!("DQ[{n}]"), |n| format!("io_{}", n + 1)];
    for name in bit_names {
        assert_clean(header("1ns", analyser, &bit_variables(name)) + &session.body(|ns| ns, single_bits), "");
    }
    let board = ["nand_nce0", "nand_cle", "nand_ale", "NAND_WEB", "nRE", "\\wp#", "RY/BY#"];
    let reversed = |value: &str| bus(&widened(value).chars().rev().collect::<String>());
    assert_clean(
        header("1ns", board, "$var wire 8 d nand_io[0:7] $end\n") + &session.body(|t| t, reversed),
        "",
    );
}

#[test]
fn split_buses_are_read_from_the_die_or_from_the_controller() {
    let mut session = Session::new(Plant::Nothing);
    // Only the bytes that are read go to the die's bus, `o`, and `e` enables it.
    let reads = ["1001111", "1001110", "11100000"];
    let mut changes = Vec::new();
    for (time, code, value) in session.changes {
        if code == 'd' {
            changes.push((time, 'e', u8::from(reads.contains(&value.as_str())).to_string()));
        }
        changes.push((time, code, value));
    }
    session.changes = changes;
    let body = session.body(|ns| ns, |v| format!("b{v} {}", if reads.contains(&v) { 'o' } else { 'd' }));
    let buses = |host: &str, die: &str, enable: &str| {
        format!("$var wire 8 d {host} $end\n$var wire 8 o {die} $end\n$var wire 1 e {enable} $end\n")
    };
    let die = ["ce_n_i", "cle_i", "ale_i", "we_n_i", "re_n_i", "wp_n_i", "rb_n_o"];
    let inner = "$scope module front_end $end\n$var wire 1 r we_n_i $end\n$upscope $end\n";
    let model =
        "$scope module model $end\n$var wire 8 d dq_o $end\n$var wire 1 c rb_n_o $end\n$upscope $end\n";
    let own = scope("nand_die", die, &(buses("dq_i", "dq_o", "dq_oe_o") + inner));
    assert_clean(
        format!("$timescale 1ns $end {model} $scope module TOP $end {own} $upscope $end {body}"),
        "",
    );
    let controller = ["o_ce_n", "o_cle", "o_ale", "o_we_n", "o_re_n", "o_wp_n", "i_rb_n"];
    assert_clean(header("1ns", controller, &buses("o_dq", "i_dq", "reading")) + &body, "");
}

#[test]
fn a_map_names_what_cannot_be_guessed() {
    let session = Session::new(Plant::Nothing);
    let names = ["select", "cle", "ale", "Channel 3", "re_n", "wp_n", "rb_n"];
    let body = session.body(|ns| ns, |value| bus(&(widened(value) + "0000")));
    let vcd = header("1ns", names, "$var wire 16 d probe [15:0] $end\n") + &body;
    decode(&vcd, "").fails(2, &["no signal for ce_n, we_n, dq", "--pin ce_n=low", "tb.Channel_3"]);
    let map = "--pin ce_n=0 --pin we_n=Channel_3";
    assert_clean(&vcd, &format!("{map} --pin dq=tb.probe[11:4]"));
    assert_clean(&vcd, &format!("{map} --pin dq=probe[4],probe[11:5]"));
    decode(&vcd, &format!("{map} --pin dq=probe[11:4] --pin wp_n=!wp_n")).fails(0, &["WP# is low"]);
    decode(&vcd, "--pin dq=probe").fails(2, &["--pin dq=probe", "is 8, and this gives 16"]);
    decode(&vcd, "--pin cle=probe[16]").fails(2, &["has no bit 16"]);
    decode(&vcd, "--pin cle=nothing").fails(2, &["no signal `nothing`", "tb.select"]);
    decode(&vcd, "--pin wen=x").fails(2, &["did you mean `we_n`"]);
}

#[test]
fn two_dies_are_not_guessed_between() {
    let body = Session::new(Plant::Nothing).body(|ns| ns, bus);
    let other = scope("second", NAMES, BUS).replace("1 c ce_n", "1 k ce_n");
    let vcd = header("1ns", NAMES, BUS) + &other + &body;
    decode(&vcd, "").fails(2, &["both second and tb", "--scope"]);
    assert_clean(&vcd, "--scope tb");
    decode(&vcd, "--scope second").fails(0, &["never addressed"]);
    decode(&vcd, "--scope third").fails(2, &["no scope `third`"]);
    let vcd = header("1ns", NAMES, &format!("{BUS}$var wire 1 k ce1_n $end\n")) + &body;
    decode(&vcd, "").fails(2, &["ce_n could be tb.ce_n or tb.ce1_n"]);
}

#[test]
fn other_tools_dialects_are_read() {
    let vcd = Session::new(Plant::Nothing).vcd();
    let extras = "$var real 64 v volts $end $var string 1 s state $end $attrbegin misc 02 x $end $upscope";
    let system_verilog =
        vcd.replace("module", "interface").replace("wire", "logic").replace("$upscope", extras);
    assert_clean(system_verilog.replace("#100\n", "#100\nr3.3 v\nsIDLE s\n$comment é $end\n"), "");
    assert_clean(vcd.replace("\nzy", "\nHy").replace("\nxl", "\nUl").replace("\n0w", "\nLw"), "");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::copy(&mut vcd.as_bytes(), &mut gzip).unwrap();
    assert_clean(gzip.finish().unwrap(), "");
    assert_clean(format!("META samplerate: 1000000000\n{vcd}"), "");
    assert_clean(format!("\u{feff}{}", vcd.replace('\n', "\r\n").trim_end()), "");
    assert_clean(format!("\u{feff}{vcd}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "");
}

#[test]
fn a_pause_in_the_dump_is_no_violation() {
    let pause = "#2400\n$dumpoff xc xw xr bx d $end\n#6500\n$dumpon 0c 1w 1r bz d $end\n";
    let vcd = Session::new(Plant::Nothing).vcd();
    let (before, after) = (&vcd[..vcd.find("#2560").unwrap()], &vcd[vcd.find("#6560").unwrap()..]);
    decode(format!("{before}{pause}{after}"), "").fails(0, &["the recording paused", "status (70h)"]);
}

#[test]
fn x_on_a_pin_that_is_sampled_is_a_violation() {
    let vcd = Session::new(Plant::Nothing).vcd();
    decode(vcd.replace("#2580\n", "#2570\nxr\n#2580\n"), "").fails(1, &["RE# is neither 0 nor 1"]);
    decode(vcd.replace("#6760\n0a", "#6760\nxa"), "").fails(1, &["ALE is neither 0 nor 1"]);
    decode(vcd.replace("b10 d", "bx0 d"), "").fails(1, &["unknown_level: DQ was x or z"]);
}

#[test]
fn a_cut_damaged_or_foreign_file_gets_a_clear_message() {
    let vcd = Session::new(Plant::Nothing).vcd();
    let cut = &vcd[..vcd.find("#6760").unwrap() + 3];
    let place = format!("capture.vcd:{}: the file is cut", cut.lines().count());
    decode(cut, "").fails(2, &[&place, "erase (60h D0h)", "before the error"]);
    let report: Value = serde_json::from_str(&decode(cut, "--json").stdout).unwrap();
    assert_eq!(report["complete"], false);
    let cases = [
        (vcd[..100].to_owned(), "the file is cut"),
        (vcd[..vcd.find("$enddefinitions").unwrap()].to_owned(), "cut inside its header"),
        (String::new(), "the file is empty"),
        ("Dear diary\n".to_owned(), "not a VCD, FST or CSV file"),
        ("\0".repeat(3 << 20), "not a VCD, FST or CSV file"),
        (vcd.replace("$timescale 1ns $end", ""), "no timescale"),
        (vcd.replace("1ns", "1 parsec"), "capture.vcd:1: cannot read `$timescale 1parsec $end`"),
        (vcd.replace("#6760", "#5"), "the time #5 goes back"),
        (vcd.replace("#6760", "#99999999999999999"), "past 213 days"),
        (vcd.replace("b10 d", "b12 d"), "cannot read `b12 d`"),
        (vcd.replace("b10 d", "1?"), "no $var declares the code `?`"),
        (vcd.replace("b10 d", "oops"), "`oops` is not a time or a value"),
    ];
    for (text, message) in cases {
        decode(text, "").fails(2, &[message, "help:"]);
    }
    Sandbox::new().run("decode absent.vcd --die tiny").fails(2, &["absent.vcd: cannot read"]);
}

#[test]
fn a_long_capture_loses_no_transaction_or_violation() {
    let mut session = Session::new(Plant::Nothing);
    session.set(100, 'c', "0");
    for _ in 0..3000 {
        session.write("10", 0x90, 40).write("01", 0x00, 40);
    }
    let report: Value = serde_json::from_str(&decode(session.vcd(), "--json").stdout).unwrap();
    assert_eq!(report["transactions"].as_array().unwrap().len(), 3004);
    let counts: Vec<_> =
        report["violations"].as_array().unwrap().iter().map(|v| v["count"].clone()).collect();
    assert_eq!(counts, vec![json!(2); 3000]);
    let text = decode(session.vcd(), "").stdout;
    assert!(text.lines().take(6004).map(|line| &line[..14]).is_sorted());
    assert!(text.ends_with("3004 transactions, 3000 violations\n"));
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn external_tools_icarus_writes_a_capture_that_decodes() {
    let sandbox = Sandbox::new();
    let tool = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(sandbox.path("")).output();
        let output = output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    let source = |name| format!("{}/testbenches/icarus/{name}.v", env!("CARGO_MANIFEST_DIR"));
    tool("iverilog", &["-o", "host", &source("host"), &source("stand_in_die")]);
    let cases: [(&str, &[&str]); 3] =
        [("+short_pulse", &["tWP"]), ("+impatient", &["command_while_busy"]), ("+clean", &[])];
    for (plant, expected) in cases {
        tool("vvp", &["host", plant]);
        assert_eq!(rules(&sandbox.run("decode host.vcd --die tiny --json")), expected);
    }
    let read = "read (00h 30h) plane 1 block 2 page 3 column 0, busy 1.000 µs, 4 bytes out: de ad be ef";
    sandbox.run("decode host.vcd --die tiny").fails(0, &["4f 4e 46 49", read, "6 transactions"]);
}
