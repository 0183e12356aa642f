"""What the working tree changes since a revision, or what other RTL changes: the regression, timing and energy, the area and an SSD run."""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from area import die_sizes
from revision import Build, build
from yosys import ROOT

SSD_FIGURES = {
    "latency_us.read.mean": "read mean, µs",
    "latency_us.read.p99": "read p99, µs",
    "latency_us.write.mean": "write mean, µs",
    "latency_us.write.p99": "write p99, µs",
    "gc.mean_latency_us": "GC mean, µs",
    "write_amplification": "write amplification",
    "wear.spent_lifetime": "spent lifetime",
    "energy_j": "energy, J",
    "energy.peak_ma": "peak current, mA",
}


@dataclass(frozen=True)
class Answer:
    """A command's JSON, if it printed any, and its complaint."""

    document: Any
    error: str
    status: int


def ask(side: Build, *arguments: str) -> Answer:
    result = subprocess.run(
        [side.binary, *arguments, *side.flags, "--json"], capture_output=True, text=True, check=False
    )
    return Answer(
        json.loads(result.stdout or "null"), result.stderr.partition("error: ")[2].strip(), result.returncode
    )


def numbers(value: Any, path: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from numbers(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from numbers(inner, f"{path}[{index}]")
    elif isinstance(value, int | float):
        yield path, value


def row(name: str, before: float | None, after: float | None) -> list[str]:
    shown = [
        "-" if value is None else f"{value:.6g}" if value % 1 else f"{value:.0f}" for value in (before, after)
    ]
    if before is None or after is None or before == after:
        return [name, *shown, ""]
    return [name, *shown, f"{after - before:+.6g}" + (f" ({after / before - 1:+.2%})" if before else "")]


def table(heading: str, rows: list[list[str]]) -> str:
    """Markdown, aligned so that it reads in a terminal too."""
    rows = [[heading, "before", "after", "change"], *rows]
    widths = [max(4, *(len(cells[column]) for cells in rows)) for column in range(4)]
    rows.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    aligned = ([cells[0].ljust(widths[0]), *map(str.rjust, cells[1:], widths[1:])] for cells in rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in aligned)


def regression(sides: list[Build]) -> tuple[str, bool]:
    answers = [ask(side, "verify") for side in sides]
    lines = []
    for name, answer in zip(("Before", "After"), answers, strict=True):
        verdict = (
            "{passed} passed, {failed} failed".format(**answer.document) if answer.document else answer.error
        )
        lines.append(f"- {name}: {verdict}")
    reports = [test["report"] for test in (answers[1].document or {}).get("tests", []) if not test["passed"]]
    return "\n".join(lines) + "".join(f"\n\n```\n{report}\n```" for report in reports[:1]), answers[
        1
    ].status == 0


def timing(sides: list[Build]) -> str:
    rows, unmeasured = [], []
    for die in sorted(file.stem for file in (ROOT / "presets" / "dies").glob("*.toml")):
        answers = [ask(side, "timing", "--die", die) for side in sides]
        if not all(answer.document for answer in answers):
            unmeasured.append(die)
            continue
        before, after = (dict(numbers(answer.document | {"die": None})) for answer in answers)
        moved: dict[str, list[str]] = {}
        for path in before | after:
            if before.get(path) != after.get(path):
                moved.setdefault(path.split("[")[0], []).append(path)
        # A time by layer and level shows its first entry, and its last too if they moved unlike.
        for paths in moved.values():
            same = len({after.get(path, 0) - before.get(path, 0) for path in paths}) == 1
            more = f", and {len(paths) - (1 if same else 2)} more" if len(paths) > (1 if same else 2) else ""
            rows.append(row(f"{die}: {paths[0]}{more}", before.get(paths[0]), after.get(paths[0])))
            if not same:
                rows.append(row(f"{die}: {paths[-1]}", before.get(paths[-1]), after.get(paths[-1])))
    texts = (
        [table("time or energy", rows)] if rows else [] if unmeasured else ["No timing moved, and no energy."]
    )
    if unmeasured:
        texts.append(f"Not measured, as one side diverges on them or lacks them: {', '.join(unmeasured)}.")
    return "\n\n".join(texts)


def area(sides: list[Build], work: Path) -> str:
    folders = [side.rtl for side in sides if side.rtl]
    if len(folders) < len(sides):
        return "Not measured for a `dut.toml`."
    if len({tuple(file.read_bytes() for file in sorted(folder.rglob("*.sv"))) for folder in folders}) == 1:
        return "The RTL is the same."
    before, after = ({name: asdict(size) for name, size in die_sizes(work, rtl).items()} for rtl in folders)
    return "\n\n".join(
        table(
            heading,
            [
                row(name, *(side.get(name, {}).get(key) for side in (before, after)))
                for name in sorted(before | after)
            ],
        )
        for heading, key in (("transistors", "transistors"), ("logic depth, in gates", "depth"))
    )


def ssd(answers: list[Answer], flags: list[str]) -> str:
    before, after = (dict(numbers(answer.document)) for answer in answers)
    synthetic = any(answer.document and answer.document["source"]["synthetic"] for answer in answers)
    texts = [f"`wordline sim {' '.join(flags)}`{', a synthetic workload' if synthetic else ''}"]
    texts.append(
        table("figure", [row(name, before.get(path), after.get(path)) for path, name in SSD_FIGURES.items()])
    )
    for name, answer in zip(("Before", "After"), answers, strict=True):
        texts += [f"{name}: {answer.error.splitlines()[0]}"] if answer.error else []
    return "\n\n".join(texts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in ("--base", "--rtl", "--dut", "--level"):
        parser.add_argument(flag)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("flags", nargs="*", help="for `wordline sim`")
    args = parser.parse_args()
    tree = Build("the working tree", args.binary, ROOT / "rtl")
    chosen = [
        word
        for flag in ("rtl", "dut", "level")
        if (value := vars(args)[flag])
        for word in (f"--{flag}", value)
    ]
    rtl = None if args.dut else Path(args.rtl) if args.rtl else tree.rtl
    changed = Build(args.rtl or args.dut or tree.name, args.binary, rtl, tuple(chosen))
    run = ask(changed, "sim", *args.flags)
    if run.status == 2:
        print(f"error: {run.error}", file=sys.stderr)
        return 2
    sides = [build(args.base, args.binary.parent) if args.base else tree, changed]
    verdict, passed = regression(sides)
    sections = {
        "Regression": verdict,
        "Timing": timing(sides),
        "Area": area(sides, args.binary.parents[1] / "area"),
        "SSD": ssd([ask(sides[0], "sim", *args.flags), run], args.flags),
    }
    text = f"# From {sides[0].name} to {changed.name}\n" + "".join(
        f"\n## {name}\n\n{body}\n" for name, body in sections.items()
    )
    args.out.parent.mkdir(parents=True, exist_ok=True)
    args.out.write_text(text)
    print(text)
    print(f"{args.out} holds this report", file=sys.stderr)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
