//! `wordline sweep`, its merge, and the Slurm targets.

mod common;

use std::process::{Command, Stdio};

use common::{Run, Sandbox};

const PLAN: &str = r#"
version = 1
drives = ["tiny"]
ftls = ["page", "fgm"]
traces = ["own.trace", { workload = "mixed", requests = 2000 }]
seeds = [1, 2]
keys = { gc.threshold = [0.1, 0.2] }
"#;

fn planned(plan: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plan.toml", plan).write("own.trace", "0 0 0 8 0\n900 0 8 8 1\n");
    sandbox
}

#[track_caller]
fn sweeps(sandbox: &Sandbox, flags: &str, tally: &str) {
    sandbox.run(&format!("sweep plan.toml {flags}")).fails(0, &[tally]);
}

#[test]
fn a_result_is_used_again_only_while_its_inputs_hold() {
    let sandbox = planned(PLAN);
    sweeps(&sandbox, "--out a", "16 points run, 0 used again");
    let summary = sandbox.read("a/summary.md");
    assert!(summary.contains("| gc.threshold=0.2 | mixed (synthetic) | fgm | ×"), "{summary}");
    assert_eq!(sandbox.read("a/results.csv").lines().count(), 17);
    sweeps(&sandbox, "--out a", "0 points run, 16 used again");
    sweeps(sandbox.write("own.trace", "0 0 0 8 0\n900 0 9 8 1\n"), "--out a", "8 points run, 8 used again");
    sweeps(sandbox.write("plan.toml", PLAN.replace("0.2", "0.25")), "--out a", "8 points run, 8 used again");

    // Another build, as after a change to the RTL.
    let other = sandbox.path("other");
    let copy = format!("cp '{}' other && echo >> other", env!("CARGO_BIN_EXE_wordline"));
    assert!(Command::new("sh").args(["-c", &copy]).current_dir(sandbox.path("")).status().unwrap().success());
    let rerun = Command::new(other)
        .args(["sweep", "plan.toml", "--out", "a"])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&rerun.stderr).contains("16 points run"));
}

#[test]
fn a_killed_sweep_resumes_to_the_same_results() {
    let sandbox = planned(&PLAN.replace("2000", "20000"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordline"));
    command.args(["sweep", "plan.toml", "--out", "killed", "--jobs", "1"]).current_dir(sandbox.path(""));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let points = || {
        sandbox
            .path("killed/points")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|file| file.path().extension().is_some())
    };
    while points().count() < 6 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.run("merge killed").fails(1, &["points have no result"]);
    std::fs::write(points().next().unwrap().path(), "{ \"schema\": 1, \"res").unwrap();
    let resumed = sandbox.run("sweep plan.toml --out killed --json");
    assert!(!resumed.stderr.contains(" 0 used again"), "{}", resumed.stderr);
    assert!(resumed.ok() == sandbox.run("sweep plan.toml --out whole --json").ok());
}

#[test]
fn merged_shards_equal_the_whole_and_a_missing_one_is_noticed() {
    let sandbox = planned(PLAN);
    sweeps(&sandbox, "--out whole", "16 points run");
    sweeps(&sandbox, "--out a --shard 1/3", "6 points run");
    sweeps(&sandbox, "--out b --shard 3/3", "5 points run");
    sandbox.run("merge a b").fails(1, &["missing shards: 2/3"]);
    sweeps(&sandbox, "--out b --shard 2/3", "5 points run");
    sandbox.run("merge a b --out merged").ok();
    for file in ["results.json", "results.csv", "summary.md"] {
        assert!(sandbox.read(&format!("merged/{file}")) == sandbox.read(&format!("whole/{file}")), "{file}");
    }
    sweeps(sandbox.write("plan.toml", PLAN.replace("0.2", "0.3")), "--out c --shard 2/3", "5 points run");
    sandbox.run("merge a c").fails(2, &["not those of a"]);
}

#[test]
fn a_failed_point_loses_no_other() {
    let sandbox = planned(&PLAN.replace("[0.1, 0.2]", "[0.1, 0.9]"));
    sandbox.run("sweep plan.toml --out a").fails(
        2,
        &["8 of 16 points failed", "gc.threshold=0.9, own.trace, page, seed 1", "GC could never reach it"],
    );
    let results: serde_json::Value = serde_json::from_str(&sandbox.read("a/results.json")).unwrap();
    assert_eq!(
        results["points"].as_array().unwrap().iter().filter(|point| point["result"].is_object()).count(),
        8
    );
}

#[test]
fn a_trace_replaces_the_workload_of_its_name() {
    let sandbox = planned(PLAN);
    std::fs::create_dir(sandbox.path("traces")).unwrap();
    let text = sandbox
        .write("traces/mixed.trace", "0 0 0 8 0\n")
        .run("sweep plan.toml --out a --traces traces")
        .ok();
    assert!(text.contains("2 traces") && !text.contains("synthetic"), "{text}");
}

#[test]
fn a_bad_plan_is_refused_with_its_cause() {
    for (good, bad, words) in [
        ("version = 1", "version = 2\nnews = 1", ["plan.toml", "up to version 1"]),
        ("[1, 2]", "[\"1\"]", ["plan.toml:6", "drop the quotes"]),
        ("seeds =", "seeds\u{a0}=", ["plan.toml:6", "no-break space"]),
        ("seeds", "seed", ["plan.toml:6", "unknown field `seed`"]),
        ("[1, 2]", "[1, 1]", ["plan.toml", "`1` comes twice"]),
        ("[\"page\", \"fgm\"]", "[]", ["plan.toml", "no FTL"]),
        ("requests", "request", ["plan.toml", "`request`"]),
        ("[0.1, 0.2]", "0.1", ["gc.threshold", "not a list"]),
        ("seeds", "metrics = [\"iosp\"]\nseeds", ["metrics", "`iosp`"]),
    ] {
        planned(&PLAN.replace(good, bad)).run("sweep plan.toml --out a").fails(2, &words);
    }
    let legacy = [b"# caf\xe9\nname = 'caf\xe9'", PLAN.as_bytes()].concat();
    planned("")
        .write("plan.toml", legacy)
        .run("sweep plan.toml --out a")
        .fails(2, &["plan.toml:2", "code page"]);
}

#[test]
fn every_paper_has_a_plan_that_reads() {
    for paper in ["pen", "paragc", "ppb", "esp", "centaur"] {
        let plan = std::fs::read(format!("{}/reproduce/{paper}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
        sweeps(Sandbox::new().write("plan.toml", plan), "--out a --shard 1/9999", "1 points run");
    }
}

#[test]
fn a_quoted_version_is_read_and_names_stay_text_in_the_summary() {
    let names = "version = \"1\"\nname = \"<script>a\\n# b\"\nnote = '<img src=x> ![a](b)'";
    let sandbox = planned(&(PLAN.replace("version = 1", names) + "[[study]]\nname = '<b>'\nnote = '<i>'"));
    sweeps(&sandbox, "--out a", "16 points run");
    let summary = sandbox.read("a/summary.md");
    assert!(summary.starts_with("# &lt;script>a # b\n"), "{summary}");
    assert!(!summary.contains('<') && !summary.contains("]("), "{summary}");
}

#[test]
fn a_summary_does_not_outlive_its_points() {
    let sandbox = planned(PLAN);
    sweeps(&sandbox, "--out a", "16 points run");
    sandbox.write("plan.toml", "ftl = 1").run("sweep plan.toml --out a").fails(2, &["`ftl`"]);
    assert!(sandbox.path("a/summary.md").exists(), "a typo loses nothing");
    sweeps(sandbox.write("plan.toml", PLAN.replace("0.2", "0.3")), "--out a --shard 1/2", "points run");
    assert!(!sandbox.path("a/summary.md").exists());
}

/// A farm's folder whose name needs quotes.
const FARM: &str = "Bob's farm, 2";

fn make(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let mut command = Command::new("make");
    command.args(["--silent", "--assume-old=build", "SHARDS=3"]).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.arg(format!("WORDLINE={}", env!("CARGO_BIN_EXE_wordline")));
    let output =
        command.arg(format!("FARM={}", sandbox.path(FARM).display())).args(arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

#[test]
fn a_farm_target_shows_no_result_but_its_own() {
    let sandbox = planned(PLAN);
    // It stands in for Slurm, and runs the jobs that its first argument lists.
    sandbox
        .write("sbatch", r#"for job; do :; done; for n in $1; do SLURM_ARRAY_TASK_ID=$n sh -c "$job"; done"#);
    let sbatch = |jobs: &str| format!("SBATCH=sh {} '{jobs}'", sandbox.path("sbatch").display());
    let (good, plan) = (
        sbatch("1 2 3"),
        format!("PLAN={}", sandbox.write("my plan.toml", PLAN).path("my plan.toml").display()),
    );
    let typo = format!("PLAN={}", sandbox.write("my plan.bad", "ftl = 1").path("my plan.bad").display());
    let targets = [
        ("farm-sweep", &*plan, "my plan/summary.md", [&*typo, "`ftl`"]),
        ("farm-regress", "ARGS=page", "regress/junit.xml", ["ARGS=pgae", "pgae"]),
    ];
    for (target, argument, result, mistake) in targets {
        let result = sandbox.path(FARM).join(result);
        for [fault, message] in
            [["SBATCH=false", "missing shards: 1 2 3"], [&sbatch("1 3"), "missing shards: 2"], mistake]
        {
            assert!(!make(&sandbox, &[target, argument, &good]).ok().is_empty() && result.exists());
            let run = make(&sandbox, &[target, argument, &good, fault]);
            run.fails(2, &[message]);
            assert!(run.stdout.is_empty() && !result.exists(), "{target} {fault}: {}", run.stdout);
        }
    }
}

#[test]
#[ignore = "needs a running Slurm"]
fn external_tools_slurm_arrays_give_the_local_results() {
    let sandbox = planned(PLAN);
    let plan = sandbox.path("plan.toml").display().to_string();
    assert_eq!(
        make(&sandbox, &["farm-sweep", &format!("PLAN={plan}")]).ok(),
        sandbox.run(&format!("sweep {plan} --out local")).ok()
    );
    assert!(sandbox.read(&format!("{FARM}/plan/results.json")) == sandbox.read("local/results.json"));
    assert_eq!(
        make(&sandbox, &["farm-regress", "ARGS=cache --seeds 7"]).ok(),
        sandbox.run("verify cache --seeds 7 --junit local.xml").ok()
    );
    let cases = |file: &str| sandbox.read(file).matches("<testcase ").count();
    assert!(cases("local.xml") > 0 && cases(&format!("{FARM}/regress/junit.xml")) == cases("local.xml"));
}

#[test]
fn options_are_swept_over_the_sources_and_a_row_names_its_warnings() {
    let plan =
        "drives = ['tiny']\nftls = ['page', 'fgm']\ntraces = [{ workload = 'uniform', requests = 4000 }]\n";
    let sandbox = planned(&format!("{plan}options = {{ rate = [1, 1000000] }}"));
    sweeps(&sandbox, "--out a", "4 points run");
    let (summary, csv) = (sandbox.read("a/summary.md"), sandbox.read("a/results.csv"));
    for (text, mark) in [(&summary, "overloaded in 1 of 1"), (&csv, "overloaded")] {
        let marked: Vec<&str> = text.lines().filter(|line| line.contains(mark)).collect();
        assert!(marked.len() == 2 && marked.iter().all(|line| line.contains("rate=1000000")), "{text}");
    }
    sandbox.write("plan.toml", format!("{plan}options = {{ rte = [1] }}"));
    sandbox.run("sweep plan.toml --out a").fails(2, &["rte"]);
}
