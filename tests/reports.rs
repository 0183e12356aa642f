//! `wordline compare`.

mod common;

use common::Sandbox;

const RUN: &str = "compare --workload mixed --requests 1500 --drive tiny --ftl page,fgm,nftl-pen";
const HOSTILE: &str = "=<img>&'\";=1.trace";

fn with_a_hostile_name() -> Sandbox {
    let sandbox = Sandbox::new();
    let rows: String =
        (0..3000).map(|n| format!("{} 0 {} 4 {}\n", n * 90_000, n * 7919 % 20_000, n % 3 / 2)).collect();
    sandbox
        .write(HOSTILE, rows)
        .run(&format!("compare {HOSTILE} --drive tiny --ftl page,paragc --html a.html --csv a.csv"))
        .ok();
    sandbox
}

#[test]
fn each_run_equals_sims_and_ratios_are_to_the_first() {
    let sandbox = Sandbox::new();
    let compared = sandbox.run(&format!("{RUN} --json")).json();
    let mut alone = sandbox.run("sim --workload mixed --requests 1500 --drive tiny --ftl fgm --json").json();
    alone.as_object_mut().unwrap().remove("schema");
    assert_eq!(compared["runs"][1], alone);
    let amplification = |part: &str, run: usize| compared[part][run]["write_amplification"].as_f64().unwrap();
    let ratio = amplification("runs", 2) / amplification("runs", 0);
    assert_eq!(amplification("ratios", 2), ratio);
    let text = sandbox.run(RUN).ok();
    assert!(text.contains("synthetic") && text.contains(&format!("(×{ratio:.2})")), "{text}");
    assert_eq!(sandbox.run(&format!("{RUN} --csv -")).ok().lines().count(), 4);
}

#[test]
fn each_ftl_gets_the_log_and_the_waveform_that_sim_would_write() {
    let (sandbox, run) = (Sandbox::new(), "--workload uniform --requests 300 --drive tiny --audit");
    sandbox.run(&format!("compare {run} --ftl page,fgm,page --log each.csv --vcd gc.vcd")).ok();
    for (ftl, label) in [("page", "page"), ("fgm", "fgm"), ("page", "page-3")] {
        sandbox.run(&format!("sim {run} --ftl {ftl} --log one.csv --vcd one.vcd")).ok();
        assert_eq!(sandbox.read(&format!("each.{label}.csv")), sandbox.read("one.csv"));
        assert!(sandbox.read(&format!("gc.{label}.vcd")) == sandbox.read("one.vcd"), "{label}");
    }
    sandbox
        .write("t.fgm", "0 0 0 8 0\n")
        .run("compare t.fgm --drive tiny --ftl page,fgm --log t")
        .fails(2, &["an input"]);
}

#[test]
fn warnings_stand_beside_the_figures() {
    let sandbox = Sandbox::new();
    let text = sandbox.run(&format!("{RUN} --set gc.victim=cost-benefit --html a.html")).ok();
    for shown in [text, sandbox.read("a.html")] {
        for words in ["nftl-pen: This FTL does not use gc.victim", "too few for the tail", "reads measured"] {
            assert_eq!(shown.matches(words).count(), 1, "`{words}` in:\n{shown}");
        }
    }
}

#[test]
fn one_run_has_a_page_too() {
    let sandbox = Sandbox::new();
    sandbox.run("sim --drive tiny --workload uniform --requests 50 --html a.html").ok();
    let page = sandbox.read("a.html");
    assert!(page.contains("<svg") && page.contains("too few for the tail") && !page.contains("ratios"));
    sandbox.write("t", "0 0 0 8 0\n").run("sim t --drive tiny --html t").fails(2, &["an input"]);
}

#[test]
fn a_pipe_serves_every_ftl() {
    let runs =
        Sandbox::new().pipe("compare - --drive tiny --ftl page,fgm --json", "0 0 0 8 0\n9 0 8 8 1\n").json();
    assert_eq!([0, 1].map(|run| runs["runs"][run]["requests"]["completed"].clone()), [2, 2]);
}

#[test]
fn an_ftl_that_cannot_run_is_refused_before_any_does() {
    let sandbox = Sandbox::new();
    sandbox
        .run("compare --workload mixed --drive pen --ftl page,subftl")
        .fails(2, &["subpage program", "--drive esp"]);
    sandbox
        .run("compare --workload mixed --drive esp --ftl nftl-pen")
        .fails(2, &["partial erase", "--drive pen"]);
    sandbox
        .run("compare --workload mixed --drive esp --ftl centaur")
        .fails(2, &["full-sequence program", "--drive centaur"]);
    sandbox.run("compare --workload mixed --ftl page,pgae").fails(2, &["did you mean `page`"]);
    let idle = sandbox.run(
        "compare --workload mixed --requests 9 --set drive.channels=1 --set drive.fill=0 --ftl paragc,ppb",
    );
    idle.fails(0, &["paragc: This drive has one channel", "ppb: This die's layers are equally fast"]);
}

#[test]
fn names_stay_text_in_html_and_in_csv() {
    let sandbox = with_a_hostile_name();
    let html = sandbox.read("a.html");
    assert!(
        html.contains("=&lt;img&gt;&amp;") && !html.contains("<img") && html.contains(wordline::rtl_hash())
    );
    assert_eq!((html.matches("<svg class=\"plot\"").count(), html.matches("class=\"bars\"").count()), (6, 3));
    let csv = sandbox.read("a.csv");
    let cells: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(&cells[0][2], "'=<img>&'\";'=1.trace");
}
