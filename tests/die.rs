//! The die, as a host sees it through `wordline bus` and through scripts.

mod common;

use std::fmt::Write;
use std::io::{BufRead, BufReader, Write as _};
use std::process::{Command, Stdio};

use common::{Sandbox, wordline};
use wordline::onfi::parameter_crc;

/// The replies to `lines`, which `;` separates, without the plain `ok`s.
fn bus(die: &str, lines: &str) -> Vec<String> {
    let replies = Sandbox::new().pipe(&format!("bus --die {die}"), lines.replace(';', "\n")).ok();
    assert_eq!(replies.lines().count(), lines.split(';').count());
    replies.lines().filter(|reply| *reply != "ok").map(str::to_owned).collect()
}

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn each_partial_erase_clears_its_own_pages_and_no_other() {
    let program = |script: &mut String, page: u32| writeln!(script, "program 1/5/{page} r{page}*2").unwrap();
    let sandbox = Sandbox::new();
    for depth in 0..=6 {
        let mut script = String::from("die pen die.disturb_tolerance=250\nstart\n");
        (0..576).for_each(|page| program(&mut script, page));
        for position in 0..1 << depth {
            let size = 576 >> depth;
            let erased = position * size..(position + 1) * size;
            writeln!(script, "erase 1/5 {}\nstatus = e0", (1 << depth) + position).unwrap();
            for page in 0..576 {
                let data = if erased.contains(&page) { "ff".into() } else { format!("r{page}") };
                writeln!(script, "read-page 1/5/{page} 2 = {data}*2").unwrap();
            }
            erased.for_each(|page| program(&mut script, page));
        }
        sandbox.write(&format!("depth-{depth}.wl"), script);
    }
    assert_eq!(sandbox.run("verify . --json").json()["passed"], 7);
}

#[test]
fn a_second_subpage_reads_back_and_the_first_no_longer_does() {
    let replies = bus(
        "esp",
        "cmd ff;wait;cmd 80;addr 00 00 05 00 00;write de ad;cmd 10;wait;cmd 80;addr 00 10 05 00 00;write be ef;\
         cmd 10;wait;cmd 00;addr 00 10 05 00 00;cmd 30;wait;read 2;cmd 05;addr 00 00;cmd e0;read 2;\
         sleep 29d;read-page 0/0/5+4096 2;sleep 2d;read-page 0/0/5+4096 2",
    );
    assert_eq!(replies[1..3], ["busy_ns 1300005"; 2]);
    assert_eq!([&replies[4], &replies[6]], ["be ef"; 2]);
    assert_ne!(replies[5], "de ad");
    assert_ne!(replies[7], "be ef");
}

#[test]
fn six_full_sequence_pages_on_two_planes_read_back() {
    let mut lines = String::from("cmd ff;wait");
    let pages = || (1..=3).flat_map(|level| [(level, 0), (level, 1)]);
    for (level, plane) in pages() {
        let confirm = if plane == 0 { "11" } else { ["1a", "1a", "10"][level - 1] };
        let row = format!("07 0{} 00", plane * 4);
        write!(lines, ";cmd 0{level};cmd 80;addr 00 00 {row};write {level}{plane};cmd {confirm};wait")
            .unwrap();
    }
    for (level, plane) in pages() {
        write!(lines, ";cmd 0{level};cmd 00;addr 00 00 07 0{} 00;cmd 30;wait;read 1", plane * 4).unwrap();
    }
    let replies = bus("fsp", &lines);
    assert_eq!(replies[6], "busy_ns 900005");
    assert_eq!(replies[8..].iter().step_by(2).collect::<Vec<_>>(), ["10", "11", "20", "21", "30", "31"]);
}

/// The steps by which Linux's raw NAND core detects an ONFI chip.
#[test]
fn a_standard_host_detects_every_preset() {
    const SMALL_PAGE_IDS: &str = "33 35 36 39 43 45 46 49 53 55 56 59 6b 71 72 73 74 75 76 78 79 d6 e3 e5 e6";
    for die in ["pen", "paragc", "esp", "ppb", "fsp", "slc", "tiny", "onfi-slc", "onfi-tlc"] {
        let replies = bus(
            die,
            "cmd ff;wait;cmd 90;addr 00;read 2;cmd 90;addr 00;read 8;cmd 90;addr 20;read 4;cmd ec;addr 00;wait;\
             read 768;cmd ef;addr 01;write 05 00 00 00;wait;cmd ee;addr 01;wait;read 4",
        );
        assert!(replies[2].starts_with(&replies[1]) && !SMALL_PAGE_IDS.contains(&replies[1][3..]));
        assert_eq!(bytes(&replies[3]), b"ONFI");
        assert_eq!(replies[8], "05 00 00 00");

        let copies = bytes(&replies[5]);
        let page = &copies[..256];
        assert_eq!(copies, page.repeat(3));
        assert_eq!(parameter_crc(&page[..254]).to_le_bytes(), page[254..]);
        assert!(page[4] & 0x3E != 0 && page[6] & 1 == 0 && page[8] & 4 != 0 && page[129] == 0x3F);

        let profile = &wordline(&format!("timing --json --die {die}")).json()["die"];
        let key = |name: &str| profile[name].as_u64().unwrap() as u32;
        let word = |at: usize| u32::from_le_bytes(page[at..at + 4].try_into().unwrap());
        let pages = key("layers") * key("strings") * key("bits_per_cell") - key("unused_pages");
        // The core rounds both counts down, and takes its row cycles from the chip's size.
        let is_usable = pages.is_power_of_two() && word(96).is_power_of_two() && pages * word(96) > 65_536;
        assert_eq!(is_usable, ["slc", "onfi-slc", "onfi-tlc"].contains(&die), "{die}");
        // NV-DDR is not announced, and ESP's subpages are no partial pages.
        assert_eq!([page[6] & 0x20, page[141], page[7] & 4], [0, 0, 4]);
        assert_eq!(u32::from(page[110]), if die.starts_with("onfi") { 4 } else { 1 });
        assert_eq!([80, 92, 96].map(word), [key("page_bytes"), pages, key("blocks") * key("planes")]);
    }
}

/// Micron's MT29F8G08ABACAWP and MT29F16G08CBACAWP, as their owners published them.
#[test]
fn the_crc_matches_two_real_parameter_pages() {
    let page = |rows: &[(usize, &str)], model: &str| {
        let mut page = [0; 254];
        page[32..65].copy_from_slice(format!("MICRON      {model:<20},").as_bytes());
        for (at, hex) in rows {
            page[*at..at + bytes(hex).len()].copy_from_slice(&bytes(hex));
        }
        parameter_crc(&page)
    };
    let slc = [
        (0x00, "4f 4e 46 49 02 00 18 00 3f"),
        (
            0x50,
            "00 10 00 00 e0 00 00 04 00 00 38 00 40 00 00 00 00 10 00 00 01 23 01 50 00 06 04 01 00 00 04",
        ),
        (0x70, "08 01 0e"),
        (0x80, "0a 3f 00 3f 00 58 02 10 27 19 00 64"),
        (0xA4, "01 00 01 00 00 02 04 80 01 81 04 01 02 01 0a"),
    ];
    let mlc = [
        (0x00, "4f 4e 46 49 1e 00 d8 01 ff 03 00 00 03 00 03"),
        (
            0x50,
            "00 10 00 00 e0 00 00 00 00 00 00 00 00 01 00 00 00 08 00 00 01 23 02 32 00 03 03 01 00 00 01",
        ),
        (0x70, "ff 01 1e"),
        (0x80, "05 3f 00 00 00 28 0a 10 27 4b 00 c8"),
        (0x96, "06 07 4b 00 46"),
        (0xA4, "01 00 01 00 00 00 04 10 01 81 04 02 02 01 1e 90"),
        (0xFD, "05"),
    ];
    assert_eq!([page(&slc, "MT29F8G08ABACAWP"), page(&mlc, "MT29F16G08CBACAWP")], [0x3D8E, 0xB494]);
}

#[test]
fn a_refused_line_gets_one_error_line_and_the_session_goes_on() {
    let long = format!("write {}", "00 ".repeat(400_000));
    let refused = ["cmd 90", "frob", "cmd 1ff", "read 0", "wp 2", "sleep 201d", "page 4/0/0", &long];
    let replies =
        bus("tiny", &format!("{};cmd ff;cmd 00;wait;read 1;;# note;cmd 70;read 1", refused.join(";")));
    let (errors, rest) = replies.split_at(refused.len() + 1);
    assert!(errors.iter().all(|reply| reply.starts_with("error: ")), "{errors:?}");
    assert!(errors[0].contains("reset_first") && errors[8].contains("command_while_busy"));
    assert_eq!(rest, ["busy_ns 425", "error: the die did not drive DQ: it has no data to put out", "e0"]);
}

#[test]
fn each_reply_is_flushed_before_the_next_line() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordline"));
    let mut child =
        command.args(["bus", "--die", "pen"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut replies = output.lines();
    for (line, reply) in [("cmd ff", "ok"), ("wait", "busy_ns 4005"), ("wait", "busy_ns 0")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), reply);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn skipping_waits_changes_neither_cycles_nor_waveform() {
    let scripts = "identification features columns write-protect disturbance half-page full-sequence-qlc \
                   multi-plane illegal page-order cache copyback suspend reset faults layers";
    let sandbox = Sandbox::new();
    for script in scripts.split_whitespace() {
        let [skipped, stepped] = ["", "--no-skip"].map(|flag| {
            let result = sandbox.run(&format!("verify {script} --json --vcd run.vcd {flag}")).json();
            (
                ["cycles_compared", "cycles_skipped"].map(|key| result[key].as_u64().unwrap()),
                sandbox.read("run.vcd"),
            )
        });
        assert!(skipped.0[1] > 0, "{script}");
        assert_eq!(stepped.0, [skipped.0[0] + skipped.0[1], 0], "{script}");
        assert!(skipped.1 == stepped.1, "{script}");
    }
}

#[test]
fn a_wrong_expectation_fails_with_its_line() {
    let sandbox = Sandbox::new();
    for (line, complaint) in [
        ("read-page 0/0/0 2 = ff 00", "read ff, not 00, from byte 1"),
        ("read-page 0/0/0 2 != ff ff", "should be gone"),
        ("wait = 5", "low for 0 ns, not 5"),
        ("probe phase = RESET", "phase is IDLE, not RESET"),
        ("until phase = RESET", "never became RESET"),
        ("violation tWP", "did not break tWP"),
        ("cmd 42", "unknown_opcode"),
    ] {
        sandbox.write("wrong.wl", format!("start\n{line}\n"));
        sandbox
            .run("verify wrong.wl")
            .fails(1, &[complaint, "wrong.wl:2", "wordline verify wrong.wl", "waves/wrong.vcd"]);
    }
}

#[test]
fn a_bad_script_is_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    sandbox
        .write("far.wl", "start\nprogram 0/0/64 00")
        .write("empty.wl", "# nothing\n")
        .write("die.wl", "die tiny x=1\nstart");
    sandbox.run("verify far.wl").fails(2, &["far.wl:2", "cannot name"]);
    sandbox.run("verify empty.wl").fails(2, &["empty.wl", "no step"]);
    sandbox.run("verify die.wl").fails(2, &["x=1", "not a key"]);
    sandbox.run("verify absent.wl").fails(2, &["absent.wl", "cannot read"]);
    sandbox.run("verify cach").fails(2, &["did you mean `cache`"]);
}
