#!/usr/bin/env python3
"""The chip through DPI-C: how seldom a long erase wakes it, and how fast its bus runs."""

from pathlib import Path

from harness import Bench, measure, run_area

ROOT = Path(__file__).resolve().parent.parent
PAGES = 100


def area(bench: Bench) -> None:
    """Measures the chip under Verilator. The time is the whole simulation's, with its host and its scheduler."""
    measure(["make", "-C", ROOT, "chip"])
    chip = bench.binary.parent.parent / "chip"
    link = f"-L{chip} -lwordline -Wl,-rpath,{chip}"
    flags = ["--binary", "--timing", "-j", "2", "-MAKEFLAGS", "OPT_FAST=-O2 OPT_GLOBAL=-O2", "-LDFLAGS", link]
    sources = [chip / "wordline_nand.sv", ROOT / "bench/chip.sv"]
    measure(["verilator", *flags, "--top-module", "chip", "--Mdir", bench.scratch, *sources])
    run = min(
        (measure([bench.scratch / "Vchip", f"+pages={PAGES}"]) for _ in range(3)), key=lambda run: run.cpu_s
    )
    figures = dict(line.split() for line in run.output.splitlines() if len(line.split()) == 2)
    erase = f"chip: calls in an erase of {float(figures['erase_ms']):.1f} ms"
    bench.at_most(erase, int(figures["erase_calls"]), 99)
    bench.at_least(
        "chip, DPI-C: million bus cycles a CPU second", int(figures["cycles"]) / 1e6 / run.cpu_s, 2
    )


if __name__ == "__main__":
    run_area(area)
