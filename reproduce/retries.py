#!/usr/bin/env python3
"""Plots read latency and retries against age and wear, beside the counts of Park et al. (ASPLOS 2021).

The workload is synthetic: 2,000 reads of whole pages at random, one at a time.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from drives import text

# Park's chip: 16 KiB pages that take 2, 3 and 2 senses of 39 µs. The ECC's defaults are his too.
DRIVE = (
    "drive.channels=1 drive.chips=1 drive.precondition=fill die.blocks=32 die.clock_ps=1875 "
    "die.phases.read_sense_ns=[78000,117000,78000] die.errors.enabled=true die.errors.read_disturb=0"
)
PROFILES = {"fitted": "die.errors.retention=7.0e-4 die.errors.retention_wear_power=0.04", "default": ""}
COLOURS = {0: "#0072b2", 1000: "#009e73", 2000: "#d55e00"}
MONTHS = (0, 1, 2, 3, 6, 9, 12)
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 480, 390, 60, 450, 40, 280


@dataclass(frozen=True)
class Published:
    erases: int
    months: int
    steps: float
    words: str
    fitted: bool


PARK = (
    Published(0, 0, 0, "0", False),
    Published(0, 3, 3, "more than 3", False),
    Published(0, 6, 7, "7 or more in 54%", True),
    Published(1000, 3, 8, "8 or more", False),
    Published(2000, 12, 19.9, "19.9", True),
)


@dataclass(frozen=True)
class Reads:
    latency_us: float
    retries: float
    uncorrectable: int


Runs = dict[tuple[str, int, int], Reads]


def simulate(binary: str, profile: str, erases: int, months: int) -> Reads:
    keys = f"{DRIVE} {PROFILES[profile]} age.erases={erases} age.days={months * 365 // 12}".split()
    flags = "--json --drive esp --workload uniform --read-share 1 --size 16k --requests 2000 --queue-depth 1"
    command = [binary, "sim", *flags.split(), *(f"--set={key}" for key in keys)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.exit(run.stderr)
    result = json.loads(run.stdout)
    errors = result["errors"]
    retries = errors["retries"] / result["flash"]["reads"]
    return Reads(result["latency_us"]["read"]["mean"], retries, errors["uncorrectable_reads"])


def x(months: int) -> float:
    return LEFT + (RIGHT - LEFT) * months / MONTHS[-1]


def y(share: float) -> float:
    return BOTTOM - (BOTTOM - TOP) * share


def panel(runs: Runs, title: str, value: Callable[[Reads], float], step: int) -> tuple[str, int]:
    """The drawing, and the value at its top."""
    most = step * (int(max(map(value, runs.values()))) // step + 1)
    parts = [text(WIDTH / 2, 22, title), text((LEFT + RIGHT) / 2, BOTTOM + 36, "age of the data, in months")]
    for level in range(0, most + 1, step):
        parts.append(f'<path d="M{LEFT} {y(level / most):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(level / most) + 4, f"{level:,}", "end"))
    parts += [text(x(months), BOTTOM + 18, str(months)) for months in MONTHS]
    for profile, dashes in zip(PROFILES, ("none", "4 4"), strict=True):
        for erases, colour in COLOURS.items():
            line = " ".join(
                f"{x(age):.1f},{y(value(runs[profile, erases, age]) / most):.1f}" for age in MONTHS
            )
            style = f'fill="none" stroke="{colour}" stroke-width="1.5" stroke-dasharray="{dashes}"'
            parts.append(f'<polyline points="{line}" {style}/>')
    for index, (erases, colour) in enumerate(COLOURS.items()):
        parts.append(text(LEFT + 8, TOP + 54 - 18 * index, f"{erases:,} erases", "start", colour))
    return "".join(parts), most


def plot(runs: Runs) -> str:
    latency, _ = panel(runs, "mean read latency, µs", lambda reads: reads.latency_us, 500)
    retries, most = panel(runs, "retries for each read, and Park's", lambda reads: reads.retries, 5)
    for point in PARK:
        across, up, colour = x(point.months), y(point.steps / most), COLOURS[point.erases]
        fill = colour if point.fitted else "#fff"
        retries += f'<circle cx="{across:.1f}" cy="{up:.1f}" r="5" fill="{fill}" stroke="{colour}" stroke-width="2"/>'
        if point.months == MONTHS[-1]:
            retries += text(across - 4, up - 10, point.words, "end", colour)
        elif point.erases > 0:
            retries += text(across - 8, up - 6, point.words, "end", colour)
        elif point.months > 0:
            retries += text(across + 10, up + 12, point.words, "start", colour)
    captions = (
        "Solid: two coefficients fitted to the filled points. Open points were not fitted.",
        "Dashed: the default coefficients, which are of another chip. The workload is synthetic.",
    )
    notes = "".join(text(WIDTH, BOTTOM + 70 + 20 * row, words) for row, words in enumerate(captions))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * WIDTH}" height="{HEIGHT}" font-family="sans-serif" '
        f'font-size="13"><rect width="100%" height="100%" fill="#fff"/>\n{latency}\n'
        f'<g transform="translate({WIDTH} 0)">{retries}</g>\n{notes}\n</svg>\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", required=True)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    picture = arguments.out / "read-retries.svg"
    picture.unlink(missing_ok=True)
    points = [(profile, erases, months) for profile in PROFILES for erases in COLOURS for months in MONTHS]
    runs = {point: simulate(arguments.binary, *point) for point in points}
    picture.write_text(plot(runs), encoding="utf-8")
    print(f"Read retries\n{'erases':>6} {'months':>6}  {'Park':<28}{'fitted':>7}{'default':>9}")
    for point in PARK:
        fitted, default = (runs[profile, point.erases, point.months].retries for profile in PROFILES)
        words = point.words + (" (fitted to)" if point.fitted else "")
        print(f"{point.erases:>6} {point.months:>6}  {words:<28}{fitted:>7.1f}{default:>9.1f}")
    print(
        f"{sum(reads.uncorrectable for reads in runs.values())} reads were uncorrectable. The plot is {picture}."
    )


if __name__ == "__main__":
    main()
