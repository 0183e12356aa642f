"""Plants mechanically chosen faults in one netlist of the die, and runs the regression against each."""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yosys import ROOT, Workshop

GOAL_PERCENT = 95
SURVIVORS = ROOT / "testbenches" / "survivors.toml"
PREPARE = "prep -flatten; opt -full -nodffe -nosdff; wreduce; opt_clean"


@dataclass(frozen=True)
class Mutant:
    number: int
    fault: str
    places: list[str]

    @classmethod
    def parse(cls, command: str) -> "Mutant":
        options = dict(re.findall(r"-(\w+) (\S+)", command))
        fault = f"{options['mode']} {options['port']}[{options['portbit']}]"
        if "wire" in options:
            fault += f" ({options['wire']}[{options['wirebit']}])"
        return cls(int(command.split()[4]), fault, re.findall(r"-src src/(\w+\.sv:\d+)", command))

    def __str__(self) -> str:
        return f"{self.fault} at {self.places[0] if self.places else 'no line'}"


def changes_nothing(command: str, cells: dict[str, Any]) -> bool:
    """Yosys also offers to tie a constant bit to its own value, or to invert by one that never asks for it."""
    options = dict(re.findall(r"-(\w+) (\S+)", command))
    bits = cells[options["cell"]]["connections"][options["port"]]
    watched = bits[int(options.get("ctrlbit", options["portbit"]))]
    idle = {"const0": "0", "const1": "1", "cnot0": "1", "cnot1": "0"}.get(options["mode"])
    return bool(watched == idle or bits[int(options["portbit"])] == "x")


def plant(work: Path, count: int, seed: int) -> None:
    """Writes rtl/nand_die.sv, in which the variable WORDLINE_MUTANT selects one fault, or none with 0."""
    shop = Workshop(work)
    choose = f"mutate -list {2 * count} -seed {seed} -o offered.ys t:* t:$*dff* %d t:$mem* %d"
    shop.run("choose", shop.read("nand_die"), PREPARE, choose, "write_json die.json; write_rtlil die.il")
    cells = json.loads((work / "die.json").read_text())["modules"]["nand_die"]["cells"]
    offered = [
        line for line in (work / "offered.ys").read_text().splitlines() if not changes_nothing(line, cells)
    ]
    # The list comes in queues of different kinds, so a plain cut would favour the first.
    chosen = random.Random(seed).sample(offered, min(count, len(offered)))
    commands = [
        line.replace("mutate", f"mutate -ctrl mutant_i 16 {number}", 1)
        for number, line in enumerate(chosen, 1)
    ]
    (work / "mutants.ys").write_text("\n".join(commands) + "\n")
    write = "opt_clean; bmuxmap; bwmuxmap; demuxmap; write_verilog -noattr -noparallelcase netlist.v"
    shop.run("plant", "read_rtlil die.il", *commands, write)
    netlist, text = (
        work / "rtl" / "nand_die.sv",
        "/* verilator lint_off UNOPTFLAT */\n/* verilator lint_off WIDTH */\n",
    )
    body = re.sub(r", mutant_i\b|\n *input \[15:0\] mutant_i;", "", (work / "netlist.v").read_text())
    choice = 'initial mutant_i = $c16("std::atoi(std::getenv(\\"WORDLINE_MUTANT\\"))");'
    text += body.replace("wire [15:0] mutant_i;", f"reg [15:0] mutant_i;\n  {choice}")
    netlist.parent.mkdir(exist_ok=True)
    if not netlist.exists() or netlist.read_text() != text:
        netlist.write_text(text)


def catcher(binary: Path, work: Path, number: int) -> str | None:
    """The first test of the ordinary regression that fails with this mutant."""
    command = [str(binary), "verify", "--rtl", str(work / "rtl"), "--fail-fast", "--json"]
    settings = os.environ | {"WORDLINE_MUTANT": str(number), "RAYON_NUM_THREADS": "1"}
    result = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1):
        sys.exit(f"error: the regression broke down on mutant {number}:\n{result.stderr}")
    return next(
        (str(test["name"]) for test in json.loads(result.stdout)["tests"] if not test["passed"]), None
    )


def hunt(binary: Path, work: Path) -> int:
    mutants = [Mutant.parse(line) for line in (work / "mutants.ys").read_text().splitlines()]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        catchers: list[str | None] = []
        for found in pool.map(
            lambda number: catcher(binary, work, number), [0] + [mutant.number for mutant in mutants]
        ):
            if found and not catchers:
                pool.shutdown(cancel_futures=True)
                sys.exit(f"error: the netlist fails {found} with no fault in it; run `make regress` first")
            catchers.append(found)
            print(
                f"\r{len(catchers) - 1} of {len(mutants)}, {catchers.count(None) - 1} survived",
                end="",
                file=sys.stderr,
            )
    print(file=sys.stderr)
    explained = tomllib.loads(SURVIVORS.read_text())["survivor"]
    reasons = {name: entry["reason"] for entry in explained for name in entry["mutants"]}
    survivors = [mutant for mutant, found in zip(mutants, catchers[1:], strict=True) if found is None]
    for mutant in survivors:
        print(f"mutant {mutant.number}: {mutant}\n  {reasons.get(str(mutant), 'UNEXPLAINED')}")
    percent = 100 - 100 * len(survivors) / len(mutants)
    print(f"{len(mutants) - len(survivors)} of {len(mutants)} caught: {percent:.1f}% (goal {GOAL_PERCENT}%)")
    unexplained = sum(str(mutant) not in reasons for mutant in survivors)
    if unexplained:
        print(
            f"error: {unexplained} survivors need a test, or a reason in testbenches/survivors.toml",
            file=sys.stderr,
        )
        print(f"  help: WORDLINE_MUTANT=NUMBER {binary} verify --rtl {work / 'rtl'} SCRIPT tries one", file=sys.stderr)
    return 1 if unexplained or percent < GOAL_PERCENT else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["plant", "hunt"])
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--binary", type=Path, default=Path("target/release/wordline"))
    parser.add_argument("--count", type=int, default=320)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not 1 <= args.count < 1 << 16 or args.seed < 1:
        parser.error("the count must be from 1 to 65535, and the seed 1 or more")
    if args.step == "hunt":
        return hunt(args.binary, args.work)
    plant(args.work, args.count, args.seed)
    return 0


if __name__ == "__main__":
    sys.exit(main())
