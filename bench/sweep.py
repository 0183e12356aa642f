#!/usr/bin/env python3
"""How a sweep of synthetic workloads scales from one core to two."""

import statistics

from harness import Bench, run_area

PLAN = """
ftls = ["page", "fgm"]
traces = [{ workload = "mixed", requests = 50000 }]
seeds = [1, 2, 3, 4, 5, 6, 7, 8]
"""


def area(bench: Bench) -> None:
    """Measures the sweep against its target."""
    plan = bench.scratch / "plan.toml"
    plan.write_text(PLAN)

    def wall_s(jobs: str, turn: int) -> float:
        return bench.wordline("sweep", plan, "--jobs", jobs, "--out", bench.scratch / f"{jobs}-{turn}").wall_s

    bench.at_least(
        "sweep: speed on two cores over one",
        statistics.median(wall_s("1", n) / wall_s("2", n) for n in range(7)),
        1.7,
    )


if __name__ == "__main__":
    run_area(area)
