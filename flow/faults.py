"""Plants each fault of testbenches/faults.toml, which the regression or its proof must catch."""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from evidence import Row, print_rows
from formal import refuses
from planted import Fault, read_faults
from yosys import ROOT


def first_failure(binary: Path, folder: Path, *arguments: str) -> str | None:
    command = [str(binary.resolve()), "verify", *arguments, "--json"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1):
        sys.exit(f"error: the regression broke down in {folder}:\n{result.stderr}")
    return next(
        (str(test["report"]) for test in json.loads(result.stdout)["tests"] if not test["passed"]), None
    )


def hunt(binary: Path, work: Path, fault: Fault) -> Row:
    if fault.proof:
        row = refuses(work, fault.proof, fault)
        return replace(row, name=fault.name, detail=f"{fault.proof} {row.detail.split(' the fault')[0]} it")
    folder = fault.plant(work / "faults" / fault.name / "rtl").parent
    report = first_failure(binary, folder, "--rtl", "rtl", "--fail-fast")
    if report is None:
        return Row(fault.name, False, "the regression passes")
    if fault.names:
        again = report.split("\n  reproduce  ")[1].splitlines()[0].split(" verify ")[1].split()
        blame = (
            (first_failure(binary, folder, *again) or "").partition("\n  unreset")[2].split("\n")[0].strip()
        )
        return Row(fault.name, fault.names in blame, blame or "the report names no register")
    return Row(fault.name, True, report.splitlines()[0].removeprefix("FAIL "))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("patterns", nargs="*", default=["*"], metavar="PATTERN", help="such as 'reset-*'")
    args, faults = parser.parse_args(), read_faults()
    for pattern in args.patterns:
        if not any(fnmatch(fault.name, pattern) for fault in faults):
            parser.error(f"no fault matches {pattern}; the choices are {', '.join(it.name for it in faults)}")
    chosen = [fault for fault in faults if any(fnmatch(fault.name, pattern) for pattern in args.patterns)]
    if any(fault.proof is None for fault in chosen) and first_failure(args.binary, ROOT, "--fail-fast"):
        sys.exit("error: the regression fails with no fault planted; run `make regress`")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return print_rows(pool.map(lambda fault: hunt(args.binary, args.work, fault), chosen))


if __name__ == "__main__":
    sys.exit(main())
