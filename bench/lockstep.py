#!/usr/bin/env python3
"""The lockstep's speed, and the wait from saving an RTL file to the regression's verdict."""

import os
import shutil
import statistics
import sys
import time
from pathlib import Path

from harness import Argument, Bench, Cost, cpu_ratio, measure, run_area

ROOT = Path(__file__).resolve().parent.parent
# A busy bus and long waits, about two million cycles in all.
TESTS = "cache multi-plane suspend random --die tiny --seeds 30"


def against_a_bare_loop(bench: Bench) -> None:
    """Both keep to one core: the bare loop has one thread, and two threads would slow each other."""

    def on_one_core(*arguments: str) -> Cost:
        return measure(["taskset", "--cpu-list", str(min(os.sched_getaffinity(0))), bench.binary, *arguments])

    flags = ("verify", *TESTS.split(), "--no-skip", "--json")
    run = on_one_core(*flags)
    cycles = run.json()["cycles_compared"]
    bench.show("lockstep, no skip: million cycles a CPU second", cycles / 1e6 / run.cpu_s)
    speed = cpu_ratio(lambda: on_one_core("bare-loop", str(cycles)), lambda: on_one_core(*flags))
    bench.at_least("lockstep, no skip: speed over a bare C++ loop's", speed, 0.75)


def edit_to_verdict(bench: Bench) -> None:
    """The edit goes into a copy of the RTL, so the working tree stays as it is."""
    rtl = bench.scratch / "rtl"
    shutil.copytree(ROOT / "rtl", rtl)
    make: list[Argument] = ["env", f"WORDLINE_RTL={rtl}", "make", "-C", ROOT]

    def edit_and_regress() -> float:
        with (rtl / "decoder" / "nand_page_decoder.sv").open("a") as file:
            file.write(f"// {time.time()}\n")
        cost = measure([*make, "regress"])
        if f"RTL {unedited}" in cost.output:
            sys.exit("`make regress` ran the die from before the edit")
        return cost.wall_s

    try:
        measure([*make, "build"])
        unedited = bench.wordline("verify", "page", "--json").json()["rtl_hash"]
        seconds = statistics.median(edit_and_regress() for _ in range(3))
    finally:
        measure(["make", "-C", ROOT, "build"])
    bench.at_most(f"from an RTL edit to the verdict: seconds on {os.cpu_count()} cores", seconds, 6)


def block_edit_to_verdict(bench: Bench) -> None:
    """The first run builds Verilator's runtime, which every later one shares."""
    for block in ("partial_block", "page_decoder", "sbpi", "sequencer", "command_decoder"):
        folder = bench.scratch / block
        bench.wordline("dut", "new", block, folder)
        bench.wordline("verify", "--dut", folder, "alone", "--seed", "1")
        with (folder / "stand_in" / f"nand_{block}.sv").open("a") as file:
            file.write(f"// {time.time()}\n")
        cost = bench.wordline("verify", "--dut", folder)
        bench.at_most(f"from an edit of a user's {block} to the verdict: seconds", cost.wall_s, 8)


def area(bench: Bench) -> None:
    """Measures the lockstep against its targets."""
    against_a_bare_loop(bench)
    edit_to_verdict(bench)
    block_edit_to_verdict(bench)


if __name__ == "__main__":
    run_area(area)
