#!/usr/bin/env python3
"""Prints and plots the real drives' figures of drives.csv beside the model's. Every workload is synthetic."""

import argparse
import csv
import html
import itertools
import json
import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 480, 320, 70, 460, 40, 270
REAL, SIMULATED = "#000000", "#d55e00"


@dataclass
class Point:
    series: str
    depth: int
    real: float
    simulated: float
    holds: bool


def simulate(binary: str, row: dict[str, str]) -> Point:
    command = [binary, "sim", "--json", "--drive", row["drive"], "--queue-depth", row["queue_depth"]]
    run = subprocess.run([*command, *row["flags"].split()], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.exit(run.stderr)
    figure = json.loads(run.stdout)
    figure["mb_s"] = sum(figure["host"].values()) / 1e6 / figure["duration_s"]
    for key in row["figure"].split("."):
        figure = figure[key]
    real = float(row["real"])
    holds = float(row["least_ratio"]) <= figure / real <= float(row["most_ratio"])
    return Point(f"{row['drive']}, {row['series']}", int(row["queue_depth"]), real, figure, holds)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.1f}"


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = REAL) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{html.escape(words)}</text>'


def curve(points: list[Point]) -> str:
    """One series over the queue depth, which doubles from point to point."""
    most = max(max(point.real, point.simulated) for point in points)
    decade = 10 ** math.floor(math.log10(most))
    step = next(decade * share for share in (0.2, 0.5, 1, 2) if most / (decade * share) <= 6)
    steps = math.ceil(most / step)
    xs = [LEFT + (RIGHT - LEFT) * index / (len(points) - 1) for index in range(len(points))]

    def y(value: float) -> float:
        return float(BOTTOM - (BOTTOM - TOP) * value / (steps * step))

    parts = [text(WIDTH / 2, 22, points[0].series), text((LEFT + RIGHT) / 2, BOTTOM + 38, "queue depth")]
    for level in (step * index for index in range(steps + 1)):
        parts.append(f'<path d="M{LEFT} {y(level):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(level) + 4, number(level), "end"))
    parts += [text(x, BOTTOM + 18, str(point.depth)) for x, point in zip(xs, points, strict=True)]
    for values, colour in (([p.real for p in points], REAL), ([p.simulated for p in points], SIMULATED)):
        places = [(x, y(value)) for x, value in zip(xs, values, strict=True)]
        line = " ".join(f"{x:.1f},{height:.1f}" for x, height in places)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        parts += [f'<circle cx="{x:.1f}" cy="{height:.1f}" r="3" fill="{colour}"/>' for x, height in places]
    parts += [
        text(LEFT + 8, TOP + 18, "real", "start"),
        text(LEFT + 8, TOP + 36, "simulated", "start", SIMULATED),
    ]
    return "".join(parts)


def bars(points: list[Point], width: int) -> str:
    """Single figures, each as a pair of bars on its own scale."""
    parts = []
    for index, point in enumerate(points):
        top, left, scale = 10 + 40 * index, 330, (width - 500) / max(point.real, point.simulated)
        parts.append(text(left - 10, top + 19, f"{point.series}, depth {point.depth}", "end"))
        pair = (("real", point.real, REAL, top), ("simulated", point.simulated, SIMULATED, top + 15))
        for name, value, colour, y in pair:
            parts.append(
                f'<rect x="{left}" y="{y}" width="{value * scale:.1f}" height="13" fill="{colour}"/>'
            )
            parts.append(text(left + value * scale + 6, y + 11, f"{number(value)} {name}", "start", colour))
    return "".join(parts)


def plot(points: list[Point]) -> str:
    series = [list(group) for _, group in itertools.groupby(points, lambda point: point.series)]
    curves = [curve(group) for group in series if len(group) > 1]
    singles = [group[0] for group in series if len(group) == 1]
    width, height = WIDTH * max(len(curves), 2), HEIGHT + 40 * len(singles) + 20
    panels = [f'<g transform="translate({WIDTH * index} 0)">{body}</g>' for index, body in enumerate(curves)]
    panels.append(f'<g transform="translate(0 {HEIGHT})">{bars(singles, width)}</g>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" '
        f'font-size="13"><rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(panels) + "\n</svg>\n"
    )


def table(points: list[Point]) -> str:
    rows = [["drive and figure", "depth", "real", "simulated", "ratio"], ["---", *["---:"] * 4]]
    for point in points:
        ratio = f"{point.simulated / point.real:.3f}" + ("" if point.holds else " MISSED")
        rows.append([point.series, str(point.depth), number(point.real), number(point.simulated), ratio])
    widths = [max(len(row[column]) for row in rows) for column in range(5)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", required=True)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    summary, picture = arguments.out / "summary.md", arguments.out / "real-drives.svg"
    arguments.out.mkdir(parents=True, exist_ok=True)
    for stale in summary, picture:
        stale.unlink(missing_ok=True)
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as rows:
        points = [simulate(arguments.binary, row) for row in csv.DictReader(rows)]
    picture.write_text(plot(points), encoding="utf-8")
    summary.write_text(
        f"# Real drives\n\n![Real beside simulated]({picture.name})\n\n{table(points)}", encoding="utf-8"
    )
    print(f"Real drives\n{table(points)}The plot is {picture}.")
    sys.exit(0 if all(point.holds for point in points) else 1)


if __name__ == "__main__":
    main()
