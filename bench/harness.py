"""What the benchmark areas share: running a process, its cost, and targets."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

Argument = str | Path


@dataclass(frozen=True)
class Cost:
    """One whole process: what it used, and what it printed."""

    cpu_s: float
    wall_s: float
    peak_mib: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def measure(command: Sequence[Argument], stdin: Path = Path(os.devnull), expected: int = 0) -> Cost:
    """Runs a command, which must end with the expected status."""
    # A child of Python's own would start with Python's memory as its peak.
    gnu_time = shutil.which("time") or sys.exit("the benchmarks need GNU time: sudo apt install time")
    with (
        stdin.open("rb") as source,
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
        tempfile.NamedTemporaryFile("w+") as peak_kib,
    ):
        start = time.monotonic()
        timed = [gnu_time, "--quiet", "--format=%M", f"--output={peak_kib.name}", *command]
        child = subprocess.Popen(timed, stdin=source, stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        wall_s = time.monotonic() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode != expected:
            sys.exit(f"{' '.join(map(str, command))} ended with status {child.returncode}:\n{err.read()}")
        return Cost(usage.ru_utime + usage.ru_stime, wall_s, int(peak_kib.read()) / 1024, out.read())


def cpu_ratio(ours: Callable[[], Cost], theirs: Callable[[], Cost], pairs: int = 7) -> float:
    """The median ratio of CPU times, measured in turn so that both sides meet the same noise."""
    return statistics.median(ours().cpu_s / theirs().cpu_s for _ in range(pairs))


def flash_operations(result: Any) -> int:
    """All the operations in a result of `sim`."""
    kinds = ("reads", "programs", "erases", "partial_erases", "subpage_programs")
    return sum(int(result["flash"][kind]) for kind in kinds)


@dataclass
class Bench:
    """One area's run."""

    binary: Path
    scratch: Path
    missed: int = 0

    def wordline(self, *arguments: Argument) -> Cost:
        return measure([self.binary, *arguments])

    def sim(self, flags: str, *more: Argument) -> Cost:
        return self.wordline("sim", "--json", *flags.split(), *more)

    def show(self, name: str, value: float, remark: str = "") -> None:
        print(f"{name:<62}{value:>10.3f}  {remark}".rstrip(), flush=True)

    def at_most(self, name: str, value: float, limit: float) -> None:
        self._judge(name, value, f"at most {limit:g}", value <= limit)

    def at_least(self, name: str, value: float, limit: float) -> None:
        self._judge(name, value, f"at least {limit:g}", value >= limit)

    def _judge(self, name: str, value: float, target: str, met: bool) -> None:
        self.show(name, value, f"{'ok' if met else 'MISSED'} ({target})")
        self.missed += not met


def run_area(area: Callable[[Bench], None]) -> NoReturn:
    """The `main` of an area. Its exit status is 1 if a target was missed."""
    parser = argparse.ArgumentParser(description=area.__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/wordline"))
    binary = parser.parse_args().binary
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(binary.resolve(), Path(scratch))
        area(bench)
    sys.exit(1 if bench.missed else 0)
