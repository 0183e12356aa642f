#!/usr/bin/env python3
"""The speed and memory of the papers' FTLs. Every workload here is synthetic."""

import statistics
from functools import partial

from harness import Bench, Cost, cpu_ratio, flash_operations, run_area

SMALL_WRITES = "--workload mixed --small-share 0.5 --small-sync-share 0.5 --footprint 50% --requests 500000"


def rate(cost: Cost) -> float:
    return flash_operations(cost.json()) / cost.cpu_s


def merging(bench: Bench) -> None:
    start = bench.sim("--drive pen --ftl nftl-pen --workload uniform --requests 1")
    bench.at_most("1 TB drive with nftl-pen: CPU seconds to start", start.cpu_s, 2)
    bench.at_most("1 TB drive with nftl-pen: MiB", start.peak_mib, 200)
    for ftl in ("nftl", "nftl-pen", "superblock", "superblock-pen"):
        flags = (
            f"--drive pen --set die.blocks=236 --ftl {ftl} --workload mixed --footprint 90% --requests 100000"
        )
        best = max(rate(bench.sim(flags)) for _ in range(3))
        bench.at_least(f"{ftl}: million flash operations a CPU second", best / 1e6, 3)


def policies(bench: Bench) -> None:
    for drive, ftls in (("paragc", ("gc-z", "paragc", "paragc-exact")), ("ppb", ("ppb", "paragc+ppb"))):
        flags = (
            f"--drive {drive} --set die.blocks=128 --workload mixed --footprint 80% --requests 500000 --ftl"
        )
        for ftl in ftls:
            ratio = cpu_ratio(partial(bench.sim, flags, ftl), partial(bench.sim, flags, "page"))
            bench.at_most(f"{ftl}: CPU time over page's", ratio, 2)


def small_writes(bench: Bench) -> None:
    esp = "--drive esp --set drive.chips=1 --set drive.precondition=fill"
    stacked = "--set die.blocks=45 --set buffer.bytes=2097152"
    for ftl, drive, plain_drive in (
        ("fgm", esp, esp),
        ("subftl", esp, esp),
        ("centaur", f"--drive centaur {stacked} --set die2.blocks=64", f"--drive centaur-3d-only {stacked}"),
    ):
        ours, plain = f"{drive} {SMALL_WRITES} --ftl {ftl}", f"{plain_drive} {SMALL_WRITES} --ftl page"
        ratio = statistics.median(rate(bench.sim(plain)) / rate(bench.sim(ours)) for _ in range(7))
        bench.at_most(f"{ftl}: CPU time for a flash operation over page's", ratio, 2)


def area(bench: Bench) -> None:
    """Measures each FTL against its target."""
    merging(bench)
    policies(bench)
    small_writes(bench)


if __name__ == "__main__":
    run_area(area)
