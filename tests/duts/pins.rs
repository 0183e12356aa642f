//! A die at its pins alone.

use crate::common::Sandbox;

#[test]
#[ignore = "builds RTL many times"]
fn planted_faults_in_the_example_nand_fail_their_points() {
    let table = Sandbox::with_template("pins").run("verify --dut d/dut.toml").ok();
    assert!(table.contains("16 blocks of 32 pages") && table.contains("tPROG 200.000 µs"), "{table}");
    assert!(
        table.lines().any(|line| line.contains("cache-read") && line.ends_with("not claimed")),
        "{table}"
    );
    for (good, bad, complaint) in [
        (
            "i < PAGES * PAGE_BYTES; i = i + 1) cells[block+i]",
            "i < (PAGES - 1) * PAGE_BYTES; i = i + 1) cells[block+i]",
            "FAIL erase: dq_o gives",
        ),
        ("8'hD0: if (WP_N)", "8'hD0:", "FAIL write-protect: dq_o gives ff"),
        ("3: row[15:8] = DQ", "3: row[15:8] = 0", "FAIL addressing: dq_o"),
        (
            "always @(negedge RE_N) begin\n    if (!CE_N)",
            "time rose; always @(posedge WE_N) rose = $time;\n  always @(negedge RE_N) begin\n    if (!CE_N && $time - rose > 450)",
            "FAIL least-times",
        ),
        ("tWB = 80", "tWB = 250", "rb_n_o has not fallen at tWB"),
        ("tPROG / 1000 + 1", "tPROG / 2000", "rb_n_o is still low after tPROG"),
        ("16'h4F4E", "16'h4F4F", "FAIL parameter-page: dq_o gives a parameter page with the CRC"),
        ("field(8, 2, 16)", "field(8, 2, 18)", "FAIL cache-read"),
        ("while (left > 0) #1000 left = left - 1000", "while (left > 0) left = left + 0", "does not end"),
    ] {
        let sandbox = Sandbox::with_template("pins");
        let run = sandbox.edit("d/stand_in/small_nand.v", good, bad).run("verify --dut d/dut.toml");
        run.fails(1, &[complaint, "\n  cycle ", "waveform   waves/"]);
        sandbox.reproduce(&run.stdout).fails(1, &["0 passed, 1 failed"]);
    }
}
