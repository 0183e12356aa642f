//! Single blocks: their benches and their proofs.

use crate::common::Sandbox;

const QUICK: &str = "verify sweep alone layers suspend random --die tiny --seeds 6 --dut d/dut.toml";

/// Each block, a fault in its stand-in, and the port that shows it.
const FAULTS: [(&str, &str, &str, &str, &str); 5] = [
    (
        "partial_block",
        "nand_partial_block",
        "first_layer_o + size",
        "first_layer_o + size + 8'(index_i == 5)",
        "end_layer_o",
    ),
    (
        "page_decoder",
        "nand_page_decoder",
        "== PhaseErasePulse && writable_i",
        "== PhaseErasePulse",
        "well_erase_o",
    ),
    ("sbpi", "nand_sbpi_plane", "return wanted & enabled &", "return wanted &", "inhibit_o"),
    (
        "sequencer",
        "nand_sequencer",
        "_q && suspendable && !last_cycle_i",
        "_q && suspendable",
        "save_timer_o",
    ),
    ("command_decoder", "nand_command_decoder", "OpResume: if (suspended_i)", "OpResume:", "job_o"),
];

fn passes_and_then_catches(
    (block, module, good, bad, port): (&str, &str, &str, &str, &str),
    arguments: &str,
) {
    let sandbox = Sandbox::with_template(block);
    let passed = sandbox.run(arguments);
    assert!(!passed.stderr.contains("warning") && !passed.ok().contains("not compared"), "{block}");
    let run =
        sandbox.edit(&format!("d/stand_in/{module}.sv"), good, bad).run(&format!("{QUICK} --junit j.xml"));
    run.fails(1, &[port, "\n  cycle      ", "shrunk to  waves/", "waveform   waves/"]);
    assert!(sandbox.read("j.xml").contains(port));
    sandbox.reproduce(&run.stdout).fails(1, &["0 passed, 1 failed"]);

    // The shrunk stimulus fails alone, and passes once the fault is gone.
    let shrunk = run.stdout.split("shrunk to  ").nth(1).unwrap().split(',').next().unwrap();
    assert!(sandbox.read(shrunk).lines().count() < 30, "{}", sandbox.read(shrunk));
    sandbox.run(&format!("verify {shrunk} --dut d")).fails(1, &["diverge on"]);
    sandbox.edit(&format!("d/stand_in/{module}.sv"), bad, good).run(&format!("verify {shrunk} --dut d")).ok();
}

#[test]
fn a_new_sequencer_passes_and_a_fault_in_it_is_shrunk() {
    passes_and_then_catches(FAULTS[3], QUICK);
}

#[test]
#[ignore = "builds RTL many times"]
fn planted_faults_in_each_block_fail_with_their_port() {
    FAULTS.into_iter().for_each(|fault| passes_and_then_catches(fault, "verify --dut d/dut.toml"));
}

#[test]
fn the_example_decoder_passes_with_its_latency_and_names_what_it_ignores() {
    let sandbox = Sandbox::with_copy("examples/decoder");
    let arguments = "verify sweep alone partial-erase random --seeds 3 --dut d/dut.toml";
    let result = sandbox.run(&format!("{arguments} --json")).json();
    assert!(result["not_compared"][0].as_str().unwrap().contains("sense_o"));
    assert_eq!(result["sources"], serde_json::json!(["d/xdec.sv", "d/xdec_wrapper.sv"]));
    assert!(sandbox.run(arguments).ok().contains("sense_o, bit_lines_driven_o (ignored)"));
    sandbox.run(&format!("{arguments} --die tiny")).fails(2, &["built for pen"]);
    sandbox.run("timing --die pen --dut d").fails(2, &["needs a whole die"]);

    sandbox.edit("d/dut.toml", "latency = 1", "latency = 2").run(arguments).fails(1, &["diverge on gate_"]);
    sandbox.edit("d/dut.toml", "latency = 2", "latency = 1").edit("d/dut.toml", "dies = [\"pen\"]", "");
    sandbox.run("verify sweep@most-pages --dut d").fails(1, &["diverge on gate_"]);
    let rest = "ignore = [\"gate_ground\", \"gate_pass\", \"gate_sense\", \"gate_program\", \"well_erase\", ";
    sandbox
        .edit("d/dut.toml", "ignore = [", rest)
        .run("verify alone --dut d")
        .fails(1, &["nothing was compared"]);
}

const DECODER_FAULTS: [(&str, &str, &str); 10] = [
    ("xdec", "|| conducts[n/2]", "|| conducts[(n+1)/2]"),
    ("xdec", "addressed == 7'(n) ||", "(addressed == 7'(n) && n != 77) ||"),
    ("xdec", "conducts[1] = addressed == 7'd1", "conducts[1] = addressed <= 7'd2"),
    ("xdec", "64'd1 << layer", "64'd1 << (layer == 63 ? 6'd62 : layer)"),
    ("xdec", "{Sense, Program, EraseVerify}", "{Sense, Program, Erase, EraseVerify}"),
    ("xdec", "mode == Program ? ~chosen", "mode == Program ? chosen"),
    (
        "xdec",
        "vread_n <= mode == Sense ? ~chosen : '1",
        "if (mode != Erase) vread_n <= mode == Sense ? ~chosen : '1",
    ),
    ("xdec_wrapper", "writable_i ? 3'd4 : 3'd2", "3'd4"),
    ("xdec_wrapper", "PhaseReadRecover, PhasePrecharge", "PhasePrecharge"),
    ("xdec_wrapper", "PhaseErasePulse && writable_i", "PhaseErasePulse && writable_i && blocks_i[1] != 1234"),
];

#[test]
#[ignore = "builds RTL many times, and needs Yosys"]
fn planted_faults_in_the_example_decoder_fail_its_bench_and_its_proof() {
    let sandbox = Sandbox::with_copy("examples/decoder");
    assert!(sandbox.run("prove --dut d/dut.toml").ok().contains("pen: proved"));
    let table = sandbox.run("verify --dut d/dut.toml --coverage").ok();
    assert!(table.lines().any(|line| line.starts_with("line ")) && !table.contains("nand_pkg"), "{table}");
    for (module, good, bad) in DECODER_FAULTS {
        let sandbox = Sandbox::with_copy("examples/decoder");
        sandbox
            .edit(&format!("d/{module}.sv"), good, bad)
            .run("verify --fail-fast --dut d/dut.toml")
            .fails(1, &["diverge on"]);
        let proof = sandbox.run("prove --dut d/dut.toml");
        proof.fails(1, &["diverge on", "inputs     layers=40", "not proved"]);
        sandbox.reproduce(&proof.stdout).fails(1, &["diverge on"]);
    }
}

#[test]
#[ignore = "builds RTL many times, and needs Yosys"]
fn planted_faults_outside_the_legal_input_or_out_of_reach_are_told_apart() {
    let sandbox = Sandbox::with_template("partial_block");
    let (file, good) = ("d/stand_in/nand_partial_block.sv", "position * size");
    sandbox.edit(file, good, "index_i inside {0, [128:255]} ? 8'hA5 : position * size");
    sandbox.run("prove --dut d").fails(1, &["FAIL most-pages", "tiny: proved"]);
    sandbox.edit("d/dut.toml", "# dies", "dies").run("prove --dut d").ok();
    sandbox.run("verify sweep alone partial-erase --dut d").ok();

    let late = "logic [15:0] age; always_ff @(posedge clk_i) age <= rst_n_i ? age + 16'd1 : '0;\n  // YOUR";
    sandbox.edit("d/my_partial_block.sv", "// YOUR", late).edit(
        "d/my_partial_block.sv",
        "(index_i)",
        "(index_i | 8'(age == 9000))",
    );
    sandbox.run("prove --dut d").fails(1, &["no proof: the block keeps state"]);
    sandbox
        .edit("d/my_partial_block.sv", "posedge", "negedge")
        .run("prove --dut d")
        .fails(2, &["rising edge of clk_i"]);
    Sandbox::with_template("sbpi").run("prove --dut d").fails(2, &["holds state"]);
}

#[test]
fn a_block_that_hangs_stops_or_loops_fails() {
    let sandbox = Sandbox::with_template("partial_block");
    let traps = "logic [7:0] n;\n  logic a;\n  assign a = index_i == 4 && !a;\n  always @(posedge clk_i) begin\n    \
                 while (index_i == 2) n = n + 1;\n    if (index_i == 3) $finish;\n    if (index_i == 5) $fatal(1, \"boom %0d\", a);\n  end\n  // YOUR";
    sandbox.edit("d/my_partial_block.sv", "// YOUR", traps);
    for (index, complaint) in [
        (2, "a loop in the RTL does not end"),
        (3, "calls $finish"),
        (4, "combinational loop"),
        (5, "boom 0"),
    ] {
        sandbox.write("t.ports", format!("die tiny\ncycles 2\ncycles 1 index={index}\n"));
        sandbox.run("verify t.ports --dut d --fail-fast").fails(1, &["FAIL t: ", complaint]);
    }
    for (lines, complaint) in [
        ("cycles 1 index=0", "t.ports:2: index=0 is not legal input here"),
        ("cycles 1 indx=1", "did you mean `index`"),
        ("cycles 1 index=100", "`index` cannot be `100`"),
        ("block sbpi", "stimulus for `sbpi`"),
        ("", "has no cycle"),
    ] {
        sandbox
            .write("t.ports", format!("die tiny\n{lines}\n"))
            .run("verify t.ports --dut d")
            .fails(2, &[complaint]);
    }
}
