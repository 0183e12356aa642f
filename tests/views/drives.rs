//! The page of `sim` and `compare`.

use crate::HOSTILE;
use crate::browser::Browser;
use crate::common::Sandbox;

const GC: &str = "--workload uniform --requests 3000 --drive tiny --set drive.fill=1";

#[test]
fn the_page_tells_why_the_slowest_request_was_slow_and_changes_no_result() {
    let sandbox = Sandbox::new();
    let result = sandbox.run(&format!("sim {GC} --html a.html --log a.csv --json")).json();
    assert_eq!(result, sandbox.run(&format!("sim {GC} --json")).json());
    let (log, page) = (sandbox.read("a.csv"), sandbox.read("a.html"));
    let rows = log.lines().skip(1).map(|row| Vec::from_iter(row.split(',')));
    let slowest = rows.min_by_key(|row| -row[4].parse::<i64>().unwrap()).unwrap();
    let story = page.split(&format!("<p>A {} of ", slowest[1])).nth(1).unwrap().split("</p>").next().unwrap();
    assert!(story.replace(',', "").contains(&format!("at byte {} arrived", slowest[2])), "{story}");

    // What the scheduler charged to GC is what the diary saw the die do.
    let word_after =
        |start: &str| story.split(start).nth(1).unwrap().split([',', ' ']).next().unwrap().parse::<f64>();
    assert_eq!(word_after("waiting for GC ").unwrap(), word_after("went to: GC ").unwrap(), "{story}");
    assert!(page.contains("reads measured") && page.contains("Warning: "));
}

#[test]
fn an_overloaded_drives_page_stays_small() {
    let sandbox = Sandbox::new();
    sandbox.run("sim --workload uniform --requests 60000 --rate 1000000 --drive tiny --html a.html").ok();
    let page = sandbox.read("a.html");
    assert!(page.len() < 2_000_000 && page.contains(" steps\\nthe longest"), "{}", page.len());
}

#[test]
#[ignore = "needs Chromium"]
fn external_tools_a_comparison_opens_with_values_on_hover_and_a_time_line_for_each_ftl() {
    let sandbox = Sandbox::new();
    let trace = sandbox.run("trace generate --workload uniform --requests 3000 --capacity 8MiB").ok();
    let command = format!("compare {HOSTILE} --drive tiny --set drive.fill=1 --ftl page,nftl --html a.html");
    sandbox.write(HOSTILE, trace.replace("# synthetic workload\n", "")).run(&command).ok();
    let mut browser = Browser::open(&sandbox, "a.html");
    assert!(browser.texts(".facts").contains(HOSTILE));
    assert!(browser.texts("#latency-tails circle title").contains("reads (1"));
    browser.click("nav a[href='#the-slowest-request']");
    assert!(browser.shows("#the-slowest-request .span.slowest"));
    let drawn = browser.texts("#the-slowest-request .span title");
    assert!(drawn.contains("for this request") && drawn.contains("program, for GC"));
    browser.click("#the-slowest-request details:last-of-type summary");
    assert!(browser.shows("#the-slowest-request details:last-of-type .span.slowest"));
    browser.assert_sound();
}
