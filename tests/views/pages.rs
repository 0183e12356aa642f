//! The pages of a regression and of a capture.

use serde_json::{Value, json};

use crate::HOSTILE;
use crate::browser::Browser;
use crate::common::Sandbox;

const MOST_BYTES: usize = 5_000_000;
const WRONG: &str = "die tiny\nstart\nerase 0/1\nprogram 0/1/0 r1*4\nstatus = 00\n";

fn proofs(passed: bool) -> String {
    let rows = json!([
        { "name": "erase_stays_inside", "passed": passed, "values": [1234] },
        { "name": HOSTILE, "detail": HOSTILE, "values": [HOSTILE] },
    ]);
    json!({ "schema": 1, "title": "Proofs", "columns": ["depth"], "rows": rows }).to_string()
}

#[test]
fn evidence_joins_the_verdict_the_plan_and_junit() {
    let sandbox = Sandbox::new();
    let command = "verify partial-erase --evidence e.json --html a.html --junit j.xml";
    let result_of_the_point = || {
        let page = sandbox.read("a.html");
        page.split("<b>partial erase</b>").next().unwrap().rsplit("<tr>").next().unwrap().to_owned()
    };
    assert!(sandbox.write("e.json", proofs(true)).run(command).ok().contains("Proofs: 1 passed, 0 failed"));
    assert!(!sandbox.read("a.html").contains("badge fail") && result_of_the_point().contains("partial"));
    sandbox.write("e.json", proofs(false)).run(command).fails(1, &["FAIL erase_stays_inside"]);
    assert!(result_of_the_point().contains("FAIL") && sandbox.read("j.xml").contains("failures=\"1\""));
    assert!(sandbox.read("a.html").contains("die <span class=\"badge fail\">"));

    // A misspelt key must not hide a failure, nor leave the last page standing.
    sandbox
        .write("e.json", proofs(false).replace("passed", "pased"))
        .run(command)
        .fails(2, &["e.json", "pased"]);
    assert!(!sandbox.path("a.html").exists());
    sandbox
        .write("e.json", proofs(true).replace("[1234]", "[1,2]"))
        .run(command)
        .fails(2, &["2 values for 1"]);
    sandbox.run("verify page --evidence e.json --html e.json").fails(2, &["an input of the run"]);
}

#[test]
fn merged_shards_give_the_page_of_the_whole_run() {
    let sandbox = Sandbox::new();
    let tests = "verify page wrong.wl subpage --coverage";
    sandbox.write("wrong.wl", WRONG).run(&format!("{tests} --html whole.html")).fails(1, &[]);
    for shard in [1, 2] {
        sandbox.write(
            &format!("{shard}.json"),
            sandbox.run(&format!("{tests} --shard {shard}/2 --json")).stdout,
        );
    }
    sandbox.run("merge 1.json 2.json --html merged.html").fails(1, &[]);
    let page = sandbox.read("merged.html");
    assert!(page == sandbox.read("whole.html") && page.contains("data-timeline="));
    assert!(page.contains("Holes in function coverage"));
}

#[test]
fn a_page_stays_small_though_twenty_thousand_seeds_fail() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("verify random --seeds 8 --die tiny --set die.endurance=1 --json --html one.html");
    let mut summary: Value = serde_json::from_str(&run.stdout).unwrap();
    let failed =
        summary["tests"].as_array().unwrap().iter().find(|test| test["passed"] == false).unwrap().clone();
    let mut plain = failed.clone();
    assert!(plain["picture"].take().is_object());
    let entry = |seed: usize| {
        let (mut entry, name) =
            (if seed < 1000 { &failed } else { &plain }.clone(), format!("random-{seed}"));
        entry["report"] = failed["report"]
            .as_str()
            .unwrap()
            .replacen(&format!("{}:", failed["name"].as_str().unwrap()), &format!("{name}: {seed}"), 1)
            .into();
        (entry["index"], entry["name"]) = (seed.into(), name.into());
        entry
    };
    summary["tests"] = (0..20_000).map(entry).collect();
    sandbox
        .write("all.json", summary.to_string())
        .run("merge all.json --html all.html")
        .fails(1, &["20000 of"]);
    let page = sandbox.read("all.html");
    assert!(page.len() < MOST_BYTES && page.matches("data-timeline=").count() > 100, "{}", page.len());
    assert!(page.contains("random-19999") && page.contains("failures have no report here"));
}

#[test]
#[ignore = "needs Chromium, and builds a whole die"]
fn external_tools_a_click_leads_from_a_failure_to_its_waveform_and_its_layers() {
    let sandbox = Sandbox::with_a_faulty_die();
    sandbox.write(&format!("{HOSTILE}.wl"), WRONG).write("e.json", proofs(true));
    sandbox
        .run(&format!("verify {HOSTILE}.wl page disturbance --rtl d --evidence e.json --html a.html"))
        .fails(1, &[]);
    let mut browser = Browser::open(&sandbox, "a.html");
    assert_eq!(browser.texts("#failures td a"), format!("{HOSTILE}|disturbance"));
    assert!(browser.texts("#proofs").contains(&HOSTILE.repeat(3)));

    let report = "#failures details.failure:last-of-type";
    assert!(!browser.shows(&format!("{report} svg")));
    browser.click("#failures tr:last-child a");
    assert!(browser.shows(&format!("{report} svg")));
    let drawn = browser.texts(&format!("{report} svg text"));
    for text in ["RTL layers", "ground 2-4", "ground 2-3", "partial erase 0/1 index 5", "divergence"] {
        assert!(drawn.contains(text), "{text} is not in {drawn}");
    }
    assert_eq!(browser.texts(&format!("{report} .differs th")), "4|4");
    assert_eq!(browser.texts(&format!("{report} .differs td:nth-child(2)")), "grounded|erased");
    assert!(browser.shows(&format!("{report} .command")));
    let command = browser.texts(&format!("{report} .command"));
    sandbox.run(&command[command.find("verify ").unwrap()..]).fails(1, &["layer 4 is grounded"]);
    browser.click(&format!("{report} button:nth-child(3)"));
    assert!(browser.texts(&format!("{report} svg title")).contains("program 0/1/"));
    browser.assert_sound();
}

#[test]
#[ignore = "needs Chromium"]
fn external_tools_a_click_leads_from_a_hole_to_its_source() {
    let sandbox = Sandbox::with_a_faulty_decoder();
    let file = "d/stand_in/nand_page_decoder.sv";
    sandbox.write(
        file,
        sandbox
            .read(file)
            .replace("PhaseEraseVerify: begin", &format!("PhaseEraseVerify: begin // {HOSTILE}")),
    );
    sandbox.run("verify disturbance --dut d --coverage --html a.html").fails(1, &[]);
    let mut browser = Browser::open(&sandbox, "a.html");
    assert!(browser.texts("#coverage tr.hole").contains(HOSTILE) && !browser.shows("#coverage tr.hole"));
    browser.value("document.querySelector('#coverage details').open = true");
    browser.click("#coverage li a");
    assert!(browser.shows("tr.hole:target") && browser.texts("tr:target em").contains("missed: line nand_"));
    browser.assert_sound();
}

/// A reset and then `count` commands to read the ID, each a microsecond apart. The one at `short` breaks tWP.
fn capture(count: u64, short: u64) -> String {
    let pins = ["CE#", "CLE", "ALE", "WE#", "RE#"].iter().zip('a'..);
    let mut vcd = format!("$timescale 1ns $end $scope module {HOSTILE} $end\n");
    vcd.extend(pins.map(|(pin, code)| format!("$var wire 1 {code} {pin} $end\n")));
    vcd += "$var wire 8 q DQ $end $upscope $end $enddefinitions $end\n#0 0a 0b 0c 1d 1e b0 q\n";
    let latch = |at: u64, pin: char, byte: u8, low: u64| {
        format!("#{at} 1{pin} b{byte:b} q\n#{} 0d\n#{} 1d\n#{} 0{pin}\n", at + 200 - low, at + 200, at + 300)
    };
    vcd += &latch(1000, 'b', 0xff, 100);
    for (number, at) in (0..count).map(|number| (number, 2_000_000 + 1000 * number)) {
        vcd += &(latch(at, 'b', 0x90, if number == short { 5 } else { 100 }) + &latch(at + 400, 'c', 0, 100));
    }
    vcd
}

#[test]
fn a_long_captures_page_is_small_and_keeps_what_is_near_a_violation() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.vcd", capture(40_000, 30_000))
        .run("decode a.vcd --die tiny --html a.html")
        .fails(1, &["1 violation"]);
    let page = sandbox.read("a.html");
    assert!(
        page.len() < MOST_BYTES / 5 && page.contains("40,001") && page.contains("1 of tWP"),
        "{}",
        page.len()
    );
    assert!(page.contains("32,000,200.000 ns") && page.contains("those near a violation"));
    let row = page.split("read id&quot;,&quot;shape").nth(1).unwrap().split('}').next().unwrap();
    assert_eq!(row.split("spans").nth(1).unwrap().matches(',').count(), 5999 + 7);

    sandbox.write("a.vcd", "not a capture").run("decode a.vcd --html a.html").fails(2, &[]);
    assert!(!sandbox.path("a.html").exists());
    sandbox.run("decode a.vcd --html a.vcd").fails(2, &["an input of the run"]);
}

#[test]
#[ignore = "needs Chromium"]
fn external_tools_a_click_leads_from_a_violation_to_its_place_in_time() {
    let sandbox = Sandbox::new();
    sandbox
        .write(HOSTILE, capture(500, 300))
        .run(&format!("decode {HOSTILE} --die tiny --html a.html"))
        .fails(1, &[]);
    let mut browser = Browser::open(&sandbox, "a.html");
    assert!(browser.texts("h1").contains(HOSTILE) && browser.texts("#pins").contains(HOSTILE));
    assert_eq!(browser.texts(".span text"), "");
    browser.click("#violations a");
    assert!(browser.shows(".span.violation") && browser.texts(".span text").starts_with("read id 00"));
    assert!(browser.texts(".span.violation title").starts_with("tWP: "));
    browser.assert_sound();
}
