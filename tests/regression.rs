//! `wordline verify` as a regression: seeds, shards, JUnit, coverage and waveforms.

mod common;

use common::{Sandbox, wordline};

#[test]
fn the_whole_regression_passes_and_hits_every_functional_point() {
    let result = wordline("verify --coverage --json").json();
    assert!(result["passed"].as_u64().unwrap() > 250 && result["failed"] == 0);
    assert!(result["coverage"].as_object().unwrap().values().all(|hits| hits.as_u64().unwrap() > 0));
}

#[test]
fn too_few_tests_miss_the_coverage_goal() {
    let sandbox = Sandbox::new();
    sandbox
        .run("verify subpage --coverage --junit j.xml")
        .fails(1, &["missed: function command_activity", "function coverage is below its goal"]);
    assert!(sandbox.read("j.xml").contains("tests=\"2\" failures=\"1\""), "{}", sandbox.read("j.xml"));
}

#[test]
fn a_seed_gives_the_same_test_alone_and_among_others() {
    let many = wordline("verify random --seed 7 --seeds 3 --json").json();
    let one = wordline("verify random --seed 8 --json").json();
    assert_eq!((&one["passed"], &one["tests"][0]["name"]), (&1.into(), &"random-8".into()));
    assert_eq!(one["tests"][0]["cycles_compared"], many["tests"][1]["cycles_compared"]);
    assert_ne!(
        one["tests"][0]["cycles_compared"].as_u64().unwrap(),
        many["tests"][0]["cycles_compared"].as_u64().unwrap()
    );
    wordline("verify random --seeds 0").fails(2, &["no test to run"]);
}

#[test]
fn a_failing_seed_shrinks_to_a_script_that_fails_alone() {
    // A die that wears out at once breaks the contract, which expects a sound block to erase.
    let sandbox = Sandbox::new();
    sandbox
        .run("verify random --seed 6 --die tiny --set die.endurance=1")
        .fails(1, &["read e1, not e0", "shrunk to  waves/random-6.wl", "waves/random-6.vcd"]);
    let script = sandbox.read("waves/random-6.wl");
    assert_eq!(script.matches("cmd d0").count(), 2, "{script}");
    sandbox.run("verify waves/random-6.wl").fails(1, &["read e1, not e0"]);
    sandbox.run("verify waves/random-6.wl --set die.endurance=9").ok();
}

#[test]
fn merged_shards_equal_the_whole_and_a_missing_one_is_noticed() {
    let sandbox = Sandbox::new();
    sandbox.write("wrong.wl", "start\nstatus = 00\n");
    let tests = "verify cache wrong.wl --seeds 5 --coverage --json";
    let whole = sandbox.run(&format!("{tests} --junit whole.xml")).stdout;
    for shard in 1..=3 {
        sandbox.write(&format!("{shard}.json"), sandbox.run(&format!("{tests} --shard {shard}/3")).stdout);
    }
    let merged = sandbox.run("merge 3.json 1.json 2.json --json --junit merged.xml");
    assert_eq!((merged.status, merged.stdout == whole), (1, true));
    let junit = sandbox.read("merged.xml");
    let timeless = |xml: &str| {
        Vec::from_iter(xml.split(' ').filter(|word| !word.starts_with("time=")).map(str::to_owned))
    };
    assert!(
        timeless(&junit) == timeless(&sandbox.read("whole.xml"))
            && junit.contains("classname=\"wordline.random\" time=\"0.0")
            && junit.contains("failures=\"2\"")
            && junit.contains("FAIL wrong"),
        "{junit}"
    );

    sandbox.run("merge 1.json 3.json").fails(1, &["missing shards: 2/3"]);
    sandbox.run("merge 1.json 1.json").fails(2, &["1/3 is in 1.json too"]);
    sandbox
        .write("other.json", sandbox.run("verify cache --shard 2/3 --json").stdout)
        .write("cut.json", &whole[..99]);
    sandbox.run("merge 1.json other.json 3.json").fails(2, &["other.json", "not those of 1.json"]);
    sandbox.run("merge cut.json").fails(2, &["cut.json", "not JSON"]);
    sandbox.run("verify --shard 4/3").fails(2, &["write I/N"]);
}

#[test]
fn the_benchs_own_waveforms_decode_with_no_violation() {
    let sandbox = Sandbox::new();
    for (script, die, operation) in
        [("partial-erase", "pen", "partial_erase"), ("cache", "tiny", "read"), ("subpage", "esp", "program")]
    {
        sandbox.run(&format!("verify {script} --die {die} --vcd run.vcd")).ok();
        let decoded = sandbox.run(&format!("decode run.vcd --die {die} --json")).json();
        assert!(
            decoded["transactions"].as_array().unwrap().iter().any(|it| it["operation"] == operation),
            "{script}"
        );
    }
}

#[test]
fn the_version_names_verilator_and_the_rtl_and_shells_can_complete() {
    let version = wordline("--version").ok();
    assert!(version.contains("Verilator 5.") && version.contains(wordline::rtl_hash()), "{version}");
    assert!(wordline("completions bash").ok().contains("--no-skip"));
}
