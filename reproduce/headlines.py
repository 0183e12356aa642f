"""Draws a paper's headline figures beside our range, from the results of its sweep.

headlines.csv names each figure: its value in the paper, the metric, the case and its baseline, and the studies
that make the range. The range is that of the synthetic rows, so it is the same with and without real traces.
"""

import argparse
import csv
import json
import math
import statistics
from dataclasses import dataclass
from fnmatch import fnmatchcase
from html import escape
from pathlib import Path
from typing import Any

WIDTH, LEFT, RIGHT, LINE = 1030, 480, 910, 18
SYNTHETIC, REAL, PAPER = "#0072b2", "#009e73", "#d55e00"
TICKS = [0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100]

Point = dict[str, Any]


@dataclass
class Row:
    """One setting, with a value for each workload."""

    label: str
    synthetic: bool
    values: list[float]
    warnings: set[str]

    @property
    def mean(self) -> float:
        return statistics.geometric_mean(self.values)


@dataclass
class Headline:
    title: str
    paper: float
    rows: list[Row]

    @property
    def range(self) -> tuple[float, float]:
        rows = [row for row in self.rows if row.synthetic] or self.rows
        return min(row.mean for row in rows), max(row.mean for row in rows)

    def __str__(self) -> str:
        low, high = self.range
        place = "inside" if low <= self.paper <= high else "outside"
        return f"{self.title}: the paper's {self.paper:g} is {place} our {low:.3f} to {high:.3f}"


def figure(point: Point, metric: str) -> float:
    value = point["result"]
    for key in metric.split("."):
        value = value[key]
    return float(value or 0)


def gather(line: dict[str, str], points: list[Point]) -> Headline:
    def place(point: Point) -> tuple[str, ...]:
        return tuple(point[key] for key in ("study", "setting", "source", "seed"))

    baselines = {place(point): point for point in points if point["case"] == line["baseline"]}
    rows: dict[tuple[str, bool], Row] = {}
    for point in points:
        in_study = any(fnmatchcase(point["study"], study) for study in line["studies"].split("|"))
        if not in_study or not fnmatchcase(point["case"], line["case"]):
            continue
        runs = [point, baselines[place(point)]] if line["baseline"] else [point]
        values = [figure(run, line["metric"]) for run in runs]
        # As in the summary, a source without the figure is left out.
        if all(values):
            case = point["case"] if point["case"] != line["case"] else ""
            label = ", ".join(part for part in (point["study"], point["setting"], case) if part)
            row = rows.setdefault((label, point["synthetic"]), Row(label, point["synthetic"], [], set()))
            row.values.append(values[0] / math.prod(values[1:]))
            row.warnings |= {warning["kind"] for run in runs for warning in run["result"]["warnings"]}
    if not rows:
        raise SystemExit(f"error: no run of the sweep gives `{line['title']}`; see headlines.csv")
    return Headline(line["title"], float(line["value"]), list(rows.values()))


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = "#222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def panel(headline: Headline, top: int) -> tuple[str, int]:
    """The picture, on a logarithmic scale, and where it ends."""
    values = [1.0, headline.paper, *(value for row in headline.rows for value in row.values)]
    least, most = min(values) / 1.03, max(values) * 1.03

    def x(value: float) -> float:
        return LEFT + (RIGHT - LEFT) * math.log(value / least) / math.log(most / least)

    first, bottom = top + 24, top + 24 + LINE * len(headline.rows)
    low, high = map(x, headline.range)
    parts = [
        f'<g font-weight="bold">{text(10, top + 14, str(headline))}</g>',
        f'<path d="M{low:.1f} {first}H{high:.1f}V{bottom}H{low:.1f}Z" fill="#dcebf5"/>',
    ]
    drawn: list[float] = []
    for tick in sorted(TICKS, key=lambda tick: tick != 1):
        if least <= tick <= most and all(abs(x(tick) - other) > 32 for other in drawn):
            drawn.append(x(tick))
            parts.append(
                f'<path d="M{x(tick):.1f} {first}V{bottom}" stroke="{"#888" if tick == 1 else "#ddd"}"/>'
            )
            parts.append(text(x(tick), bottom + 14, f"{tick:g}", "middle"))
    parts.append(f'<path d="M{x(headline.paper):.1f} {first}V{bottom}" stroke="{PAPER}" stroke-width="2"/>')
    for index, row in enumerate(headline.rows):
        y, colour = first + LINE * index + LINE // 2, SYNTHETIC if row.synthetic else REAL
        marks = ("*" if "few_samples" in row.warnings else "") + (
            " !" if row.warnings - {"few_samples"} else ""
        )
        parts += [
            text(LEFT - 10, y + 4, row.label, "end"),
            f'<path d="M{x(min(row.values)):.1f} {y}H{x(max(row.values)):.1f}" stroke="{colour}"/>',
            f'<circle cx="{x(row.mean):.1f}" cy="{y}" r="4" fill="{colour}"/>',
            text(RIGHT + 14, y + 4, f"{row.mean:.3f}{marks}"),
        ]
    return "\n".join(parts), bottom + 28


def plot(name: str, headlines: list[Headline]) -> str:
    key = "A dot is the geometric mean over the workloads, and its line spans them. The band is our range."
    parts = [
        text(10, 18, f"{name}. {key}"),
        text(10, 36, "● synthetic", colour=SYNTHETIC),
        text(110, 36, "● real traces", colour=REAL),
        text(220, 36, "| the paper", colour=PAPER),
        text(320, 36, "* a latency has few samples; ! another warning, which the summary names"),
    ]
    top = 50
    for headline in headlines:
        picture, top = panel(headline, top)
        parts.append(picture)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{top}" font-family="sans-serif" '
        f'font-size="12"><rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a sweep's results, in a folder named after the paper")
    folder = parser.parse_args().folder
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        lines = [line for line in csv.DictReader(file) if line["paper"] == folder.name]
    if not lines:
        print(f"headlines.csv has no figure of `{folder.name}`, so nothing is drawn.")
        return
    if not (folder / "results.json").exists():
        print(f"{folder} has no whole sweep yet, so nothing is drawn.")
        return
    results = json.loads((folder / "results.json").read_text(encoding="utf-8"))
    headlines = [gather(line, results["points"]) for line in lines]
    picture = folder / f"{folder.name}.svg"
    picture.write_text(plot(results["name"], headlines), encoding="utf-8")
    print("", *headlines, f"The figure is {picture}.", sep="\n")


if __name__ == "__main__":
    main()
