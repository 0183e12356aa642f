"""Runs the regression against each of many mechanically chosen faults, and judges those that survive."""

import argparse
import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import formal
from equivalence import Die, flatten
from evidence import Evidence, Row
from mutants import Mutant, plant
from yosys import ROOT

GOAL_PERCENT = 99
SURVIVORS = ROOT / "testbenches" / "survivors.toml"
# The regression's first seeds catch most mutants, at a small part of its cost.
FIRST_TESTS = ["random", "--seeds", "24"]


@dataclass(frozen=True)
class Hunt:
    binary: Path
    work: Path
    mutants: list[Mutant]

    def command(self, module: str, tests: list[str]) -> list[str]:
        return [str(self.binary), "verify", *tests, "--rtl", str(self.work / module / "rtl")]

    def catcher(self, module: str, number: int, tests: list[str]) -> str | None:
        """The first of these tests to fail."""
        settings = os.environ | {"WORDLINE_MUTANT": str(number), "RAYON_NUM_THREADS": "1"}
        command = [*self.command(module, tests), "--fail-fast", "--json"]
        result = subprocess.run(command, env=settings, capture_output=True, text=True, check=False)
        if result.returncode not in (0, 1) or not result.stdout:
            sys.exit(f"error: the regression broke down on mutant {number}:\n{result.stderr}")
        return next(
            (str(test["name"]) for test in json.loads(result.stdout)["tests"] if not test["passed"]), None
        )

    def sift(self, step: str, numbers: list[int], survives: Callable[[int], bool]) -> list[int]:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            left = [
                number for number, stays in zip(numbers, pool.map(survives, numbers), strict=True) if stays
            ]
        print(f"mutate: {len(left)} of {len(numbers)} are left after {step}", file=sys.stderr, flush=True)
        return left

    def run(self) -> tuple[list[int], list[int]]:
        """The mutants that are proved equivalent, and those that survive."""

        def escapes(number: int, tests: list[str]) -> bool:
            return self.catcher(self.mutants[number - 1].module, number, tests) is None

        # Taking the modules in turn builds two netlists at once, and none twice.
        first = {mutant.module: number for number, mutant in reversed(list(enumerate(self.mutants, 1)))}
        self.sift("the builds", list(first.values()), lambda n: self.is_sound(n, FIRST_TESTS))
        numbers = list(range(1, len(self.mutants) + 1))
        early = self.sift("the first seeds", numbers, lambda number: escapes(number, FIRST_TESTS))
        die = Die(flatten(self.work))
        # A prover that cannot say no would pass everything.
        caught = {self.mutants[number - 1].module: number for number in numbers if number not in early}
        if wrong := [n for turn, n in enumerate(caught.values()) if die.is_equivalent(n, turn % 6 == 0)]:
            sys.exit(
                f"error: a test catches `{self.mutants[wrong[0] - 1].name}`, yet it is proved equivalent"
            )
        differing = self.sift("the quick proofs", early, lambda number: not die.is_equivalent(number, False))
        late = self.sift("the whole regression", differing, lambda number: escapes(number, []))
        survivors = self.sift("the thorough proofs", late, lambda number: not die.is_equivalent(number, True))
        # A survivor shows that its netlist passes. Any other netlist must show it, or its catches may be false.
        unproved = {self.mutants[n - 1].module: n for n in differing}
        for number in late:
            unproved.pop(self.mutants[number - 1].module, None)
        self.sift("a run with no fault", list(unproved.values()), lambda number: self.is_sound(number, []))
        return sorted({*early} - {*differing} | {*late} - {*survivors}), survivors

    def is_sound(self, number: int, tests: list[str]) -> bool:
        module = self.mutants[number - 1].module
        if found := self.catcher(module, 0, tests):
            sys.exit(f"error: the netlist of {module} fails {found} with no fault in it; run `make regress`")
        return True


def evidence(binary: Path, work: Path, count: int, seed: int) -> Evidence:
    if not (lemma := formal.prove(work.with_name("formal"), formal.Property("resume_loses_nothing"))).passed:
        sys.exit(f"error: the proofs of equivalence rest on {lemma.name}, and {lemma.detail}")
    hunt = Hunt(binary, work, plant(work, count, seed))
    equivalent, survivors = hunt.run()
    explained = tomllib.loads(SURVIVORS.read_text()).get("survivor", [])
    reasons = {name: entry["reason"] for entry in explained for name in entry["mutants"]}
    rows = []
    for number in survivors:
        mutant = hunt.mutants[number - 1]
        command = f"WORDLINE_MUTANT={number} {' '.join(hunt.command(mutant.module, ['SCRIPT']))}"
        advice = f"add a test, or a reason in testbenches/survivors.toml; try one with {command}"
        detail = f"{mutant.module}.sv:{mutant.line} survives: {reasons.get(mutant.name, advice)}"
        rows.append(Row(mutant.name, None if mutant.name in reasons else False, detail))
    rows += [Row(hunt.mutants[number - 1].name, True, "proved equivalent") for number in equivalent]
    counted = len(hunt.mutants) - len(equivalent)
    percent = 100 - 100 * len(survivors) / max(counted, 1)
    summary = (
        f"{counted - len(survivors)} of {counted} caught: {percent:.1f}% (goal {GOAL_PERCENT}%); "
        f"{len(equivalent)} more of the {len(hunt.mutants)} are proved equivalent"
    )
    return Evidence(
        "Mutants", percent >= GOAL_PERCENT and all(row.passed is not False for row in rows), summary, rows
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    args = parser.parse_args()
    if not 1 <= args.count < 1 << 16 or args.seed < 1:
        parser.error("the count must be from 1 to 65535, and the seed 1 or more")
    found = evidence(args.binary, args.work, args.count, args.seed)
    for row in found.rows:
        if row.passed is not True:
            print(f"{row.name}\n  {row.detail}")
    print(found.summary)
    return 0 if found.passed else 1


if __name__ == "__main__":
    sys.exit(main())
