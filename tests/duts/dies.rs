//! Whole dies, in lockstep and against the contract.

use crate::common::Sandbox;

const LENGTHS: &str = "d/sequencer/nand_phase_length.sv";
const STRETCHED: &str = "length_o = timer_t'(trim_length_i) + ";
const THREE_MORE: &str = "length_o = timer_t'(trim_length_i) + (phase_i == PhaseReadSetup ? 3 : 0) + ";

#[test]
fn a_longer_read_set_up_keeps_only_the_contract_and_lengthens_the_drives_reads() {
    let sandbox = Sandbox::with_copy("rtl");
    sandbox.edit(LENGTHS, STRETCHED, THREE_MORE);
    let run = sandbox.run("verify page --rtl d");
    run.fails(1, &["diverge on timer_o"]);
    sandbox.reproduce(&run.stdout).fails(1, &["diverge on timer_o"]);
    sandbox.run("timing --die tiny --rtl d").fails(1, &["--level contract"]);

    let verdict =
        sandbox.run("verify layers cache random --seeds 10 --die tiny --rtl d --level contract").ok();
    assert!(
        verdict.contains("passed over: testbenches/cache.wl:")
            && verdict.contains("moved: tiny: busy.read_ns[0][0]"),
        "{verdict}"
    );
    assert!(verdict.contains("(+15)") && !verdict.contains("program_ns"), "{verdict}");

    let sim = "sim --drive tiny --workload uniform --read-share 1 --queue-depth 1 --requests 200 --size 512 --set drive.fill=1 --json";
    let [before, after] =
        ["", "--rtl d --level contract"].map(|flags| sandbox.run(&format!("{sim} {flags}")).json());
    let mean = |result: &serde_json::Value| 1000.0 * result["latency_us"]["read"]["mean"].as_f64().unwrap();
    assert!(before["rtl_hash"].as_str().unwrap() != after["rtl_hash"].as_str().unwrap());
    let more = mean(&after) - mean(&before);
    assert!((more - 15.0).abs() < 0.01, "{more}");

    sandbox.write("plan.toml", "rtl = \"d\"\nlevel = \"contract\"\ndrives = [\"tiny\"]\nftls = [\"page\"]\ntraces = [{ workload = \"uniform\", requests = 50 }]\n");
    assert_eq!(sandbox.run("sweep plan.toml --out out --json").json()["rtl_hash"], after["rtl_hash"]);
}

/// The lockstep leaves out the clock's fall only for a design that cannot tell.
#[test]
#[ignore = "builds RTL many times"]
fn planted_faults_that_need_the_clocks_fall_are_seen() {
    let verify_with = |logic: &str, writable: &str| {
        let (sandbox, file) = (Sandbox::with_copy("rtl"), "d/interface/nand_front_end.sv");
        sandbox.edit(file, "logic [7:0] dq_q;", &format!("logic [7:0] dq_q;\n{logic}"));
        sandbox.edit(file, "rst_n_i && wp_n_i", &format!("rst_n_i && {writable}"));
        sandbox.run("verify page --die tiny --rtl d")
    };
    let latch = "logic was_low; always_latch if (!clk_i || !rst_n_i) was_low = rst_n_i;";
    verify_with(latch, "wp_n_i && !was_low").fails(1, &["diverge on writable_o"]);
    let assertion = "logic [3:0] ones, ones_q;
        always_comb begin ones = 0; for (int i = 0; i < 8; i++) if (dq_i[i]) ones++; end
        always_ff @(posedge clk_i) ones_q <= ones;
        NeverChanges: assert property (@(posedge clk_i) rst_n_i |-> ones == ones_q);";
    verify_with(assertion, "wp_n_i").fails(1, &["NeverChanges"]);
}

#[test]
fn a_program_says_so_in_a_checkout_with_other_rtl() {
    let sandbox = Sandbox::with_copy("rtl");
    std::fs::rename(sandbox.path("d"), sandbox.path("rtl")).unwrap();
    assert_eq!(sandbox.run("verify page").stderr, "");
    sandbox.edit("rtl/sequencer/nand_phase_length.sv", STRETCHED, THREE_MORE);
    for command in ["verify page", "timing --die tiny", "dut new sbpi d"] {
        sandbox
            .run(command)
            .fails(0, &["rtl/ differs from the RTL that is built into this program", "--rtl rtl"]);
    }
}

#[test]
fn make_regress_skips_the_programs_build_only_if_the_rtl_alone_has_changed() {
    let sandbox = Sandbox::new();
    let holds = |line: &str| {
        let script = format!("fresh() {{ sh \"$0\" out/program \"$@\"; }}; {line}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, concat!(env!("CARGO_MANIFEST_DIR"), "/mk/freshness.sh")]);
        shell.current_dir(sandbox.path("")).output().unwrap().status.success()
    };
    let built = "mkdir -p out rtl other; touch -t 200001010000 rtl/a.sv rtl 'my model.rs' Cargo.toml Cargo.lock; \
                 printf '%s\\n' \"out/program: $(pwd -P)/rtl $(pwd -P)/rtl/a.sv my\\\\ model.rs\" > out/program.d; \
                 fresh rtl record cp /bin/sh out/program; touch -t 200101010000 out/program.built";
    for (change, skips) in [
        ("touch rtl/a.sv", true),
        ("true", false),
        ("touch rtl/a.sv 'my model.rs'", false),
        ("touch rtl/a.sv Cargo.lock", false),
        ("touch rtl/a.sv; rm 'my model.rs'", false),
        ("touch rtl/a.sv; touch -t 200201010000 out/program", false),
        ("fresh rtl record false; touch rtl/a.sv", false),
        ("fresh other record true; touch -t 200101010000 out/program.built; touch rtl/a.sv", false),
    ] {
        assert_eq!(holds(&format!("{built}; {change}; fresh rtl only-rtl-changed")), skips, "{change}");
    }
}

#[test]
#[ignore = "builds RTL many times"]
fn planted_faults_an_erase_of_one_layer_too_many_fails_at_both_levels() {
    let sandbox = Sandbox::with_template("die");
    assert_eq!(sandbox.run("verify --dut d/dut.toml --json").json()["left_out"], serde_json::Value::Null);
    sandbox.edit(
        "d/stand_in/nand_page_decoder.sv",
        "gates_below(erase_end)",
        "gates_below(erase_end + 8'd1)",
    );
    sandbox
        .run("verify --seeds 10 --dut d/dut.toml")
        .fails(1, &["diverge on gate_ground_o", "\n  cycle ", "the RTL breaks it"]);
    let run = sandbox.run("verify --seeds 10 --dut d/dut.toml --level contract");
    run.fails(1, &["read ff"]);
    sandbox.reproduce(&run.stdout).fails(1, &["--level contract"]);
}

/// Takes the ports of inner state, and `skip_i`, out of the wrapper.
fn hide_inner_state(sandbox: &Sandbox) {
    let text = sandbox.read("d/my_die.sv");
    let names = "skip_i bus_event_o writable_o decoder_state_o source_o job_o timing_mode_o ddr_o nv_ddr2_o phase_o loop_count_o suspended_o timer_o quiet_o status_o";
    let is_inner = |line: &&str| {
        line.contains(" logic ") && names.split(' ').any(|name| line.contains(&format!(" {name},")))
    };
    let text = text
        .lines()
        .filter(|line| !is_inner(line))
        .collect::<Vec<_>>()
        .join("\n")
        .replace("(skip_i)", "('0)");
    sandbox.write(
        "d/my_die.sv",
        names.split(' ').fold(text, |text, name| text.replace(&format!("({name})"), "()")),
    );
}

#[test]
#[ignore = "builds RTL many times"]
fn planted_faults_a_die_with_no_inner_ports_is_verified_and_timed() {
    let sandbox = Sandbox::with_template("die");
    hide_inner_state(&sandbox);
    let lockstep = sandbox.run("verify --seeds 30 --dut d").ok();
    assert!(
        lockstep.contains("phase_o, loop_count_o") && lockstep.contains("cannot skip waits"),
        "{lockstep}"
    );
    sandbox
        .run("verify --dut d --all-ports")
        .fails(2, &["d/my_die.sv:", "has no port `skip_i`, `bus_event_o`"]);
    let contract = sandbox.run("verify --seeds 30 --dut d --level contract").ok();
    assert!(
        contract.contains("it waits for phase_o") && contract.contains("no busy or bus time moved on tiny"),
        "{contract}"
    );

    sandbox.edit("d/stand_in/nand_timer.sv", "timer_o != '0)", "timer_o != '0 && timer_o != 90)");
    sandbox.run("verify page --dut d --level contract --fail-fast").fails(1, &["FAIL page"]);
}
