//! Sources as projects keep them, and what is said of those that cannot be built.

use std::process::Command;

use crate::common::Sandbox;

const OLD_VERILOG: &str = "`include \"sizes.vh\"\nmodule halves (layers, index, depth, first, last);\n  parameter MOST = 1;\n  \
    input [`TOP:0] layers, index;\n  output [2:0] depth;\n  output [`TOP:0] first, last;\n  reg [2:0] depth;\n  integer bit;\n  \
    always @(index) begin\n    depth = 0;\n    for (bit = 1; bit <= MOST; bit = bit + 1) if (index[bit]) depth = bit[2:0];\n  end\n  \
    assign #1 first = (index - (8'd1 << depth)) * (layers >> depth);\n  assign last = first + (layers >> depth) + `EXTRA;\nendmodule\n";
const WRAPPER: &str = "module top #(parameter int Most = 1) (\n  input logic clk_i, rst_n_i,\n  input logic [7:0] layers_i, index_i,\n  \
    output logic [2:0] depth_o,\n  output logic [7:0] first_layer_o, end_layer_o\n);\n  \
    halves #(nand_pkg::MaxLayers == 128 ? Most : 0) u (layers_i, index_i, depth_o, first_layer_o, end_layer_o);\nendmodule\n";
const RUN: &str = "verify sweep --die pen --dut d/dut.toml";

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["d/my lib", "d/my inc"] {
        std::fs::create_dir_all(sandbox.path(folder)).unwrap();
    }
    sandbox
        .write("d/my lib/halves.v", OLD_VERILOG)
        .write("d/my inc/sizes.vh", "`define TOP 7\n")
        .write("d/the top.sv", WRAPPER);
    sandbox.write(
        "d/files.f",
        "// Ours\n-y \"my lib\" +libext+.v\n+incdir+\"my inc\"\n+define+EXTRA=8'd0\n\"the top.sv\"\n",
    );
    sandbox.write("d/dut.toml", "version = 1\nblock = \"partial_block\"\ntop = \"top\"\nfilelist = \"files.f\"\n[parameters]\nMost = 7\n");
    sandbox
}

#[test]
fn a_project_is_built_once_by_runs_at_once_and_again_when_an_include_changes() {
    let sandbox = project();
    // No earlier run has built this text.
    sandbox.write("d/my inc/sizes.vh", format!("`define TOP 7\n// {}\n", sandbox.path("").display()));
    let both = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| sandbox.run(RUN).ok())).map(|run| run.join().unwrap())
    });
    assert_eq!(both[0], both[1]);
    assert_eq!(sandbox.run(&format!("{RUN} --junit j.xml")).stderr, "");

    sandbox.write("d/my inc/sizes.vh", "`define TOP 7\n\n  = junk;\n");
    sandbox.run(&format!("{RUN} --junit j.xml")).fails(2, &["d/my inc/sizes.vh:3: syntax error"]);
    assert!(!sandbox.path("j.xml").exists());
}

#[test]
fn a_fault_in_the_sources_or_the_ports_gets_its_file_line_and_cause() {
    for (file, good, bad, complaint) in [
        ("d/my lib/halves.v", "depth = 0;", "depth = ;", "d/my lib/halves.v:10: syntax error"),
        ("d/the top.sv", "  halves #", "  halfs #", "d/the top.sv:7: "),
        (
            "d/the top.sv",
            "[2:0] depth_o",
            "[3:0] depth_o",
            "d/the top.sv:4: the width of `depth_o` is 4, and the bench's is 3",
        ),
        ("d/the top.sv", "clk_i, ", "", "d/the top.sv:1: `top` has no port `clk_i`"),
        ("d/files.f", "the top", "no top", "d/files.f:5: there is no file `d/no top.sv`"),
        ("d/dut.toml", "\"top\"", "\"tip\"", "d/dut.toml:3: the sources have no module `tip`"),
        ("d/dut.toml", "Most", "Moist", "Moist"),
        ("d/dut.toml", "version = 1", "version = 2", "reads DUTs up to version 1"),
        ("d/dut.toml", "version = 1", "latancy = 1", "d/dut.toml:1: unknown field `latancy`"),
        ("d/dut.toml", "version = 1", "latency = 65", "d/dut.toml:1: `latency` is 65"),
        ("d/dut.toml", "version = 1", "ignore = [\"dept_o\"]", "did you mean `depth_o`?"),
        ("d/dut.toml", "version = 1", "dies = []", "`dies` is empty"),
        ("d/dut.toml", "version = 1", "dies = [\"pin\"]", "did you mean `pen`?"),
        ("d/dut.toml", "version = 1", "clock_ps = 5000", "does not apply"),
    ] {
        let run = project().edit(file, good, bad).run(RUN);
        run.fails(2, &[complaint]);
        assert!(run.stderr.lines().count() < 16 && !run.stderr.contains("alias"), "{}", run.stderr);
    }
}

#[test]
fn a_memory_file_that_is_missing_is_named() {
    let sandbox = project();
    let table = "  logic [7:0] extra[1];\n  initial $readmemh(\"extra.hex\", extra);\n  halves #";
    sandbox.edit("d/the top.sv", "  halves #", table).edit(
        "d/the top.sv",
        "(layers_i, ",
        "(layers_i + extra[0], ",
    );
    sandbox.run(RUN).fails(1, &["$readmem finds no `extra.hex`; its path starts at the current folder"]);
    sandbox.write("extra.hex", "00\n").run(RUN).ok();
}

#[test]
fn a_missing_tool_gets_the_line_that_installs_it() {
    let sandbox = project();
    // A copy, as the program also looks for tools in the clone that it was built in.
    std::fs::copy(env!("CARGO_BIN_EXE_wordline"), sandbox.path("wordline")).unwrap();
    let complaint = |program: &std::path::Path, settings: &[(&str, &str)]| {
        let mut shell = Command::new("/bin/sh");
        shell.current_dir(sandbox.path("")).args(["-c", &format!("exec \"$0\" {RUN}")]).arg(program);
        // Another test may fork while the copy is still open for writing.
        let mut attempts =
            std::iter::repeat_with(|| shell.envs(settings.iter().copied()).output().unwrap()).take(50);
        String::from_utf8(attempts.find(|output| output.status.code() == Some(2)).unwrap().stderr).unwrap()
    };
    let nowhere = [("PATH", "/nowhere"), ("VERILATOR_ROOT", ""), ("WORDLINE_TOOLS", "/nowhere")];
    assert!(complaint(&sandbox.path("wordline"), &nowhere).contains("apt install verilator"));
    assert!(
        complaint(env!("CARGO_BIN_EXE_wordline").as_ref(), &[("CXX", "no-such-compiler")])
            .contains("apt install g++")
    );
}

#[test]
fn dut_new_overwrites_nothing() {
    let sandbox = Sandbox::with_template("sbpi");
    std::fs::remove_dir_all(sandbox.path("d/stand_in")).unwrap();
    sandbox.write("d/my_sbpi.sv", "mine").run("dut new sbpi d").fails(2, &["d/my_sbpi.sv", "there already"]);
    assert!(sandbox.read("d/my_sbpi.sv") == "mine" && !sandbox.path("d/stand_in").exists());
}
