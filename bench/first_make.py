#!/usr/bin/env python3
"""The first `make` in a fresh clone of HEAD. The crates and any fetched Verilator are downloaded already."""

import os
from pathlib import Path

from harness import Bench, measure, run_area

ROOT = Path(__file__).resolve().parent.parent
# With these, the clone would share this folder's builds, or not build as a newcomer's does.
SHARING = ("CARGO_TARGET_DIR", "CARGO_PROFILE", "WORDLINE_BUILD_CACHE", "WORDLINE_RTL", "MAKEFLAGS")


def area(bench: Bench) -> None:
    """Measures the first build against its target."""
    clone, tools = bench.scratch / "clone", ROOT / (os.environ.get("WORDLINE_TOOLS") or ".tools")
    measure(["git", "clone", ROOT, clone])
    unset = [f"--unset={name}" for name in SHARING]
    cost = measure(["env", *unset, f"WORDLINE_TOOLS={tools}", "make", "-C", clone])
    bench.at_most(f"the first make in a fresh clone: seconds on {os.cpu_count()} cores", cost.wall_s, 180)


if __name__ == "__main__":
    run_area(area)
