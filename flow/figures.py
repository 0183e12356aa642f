"""Draws the figures in docs/ from real runs. In a timing diagram, a span is as wide as its label needs."""

import argparse
import re
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from yosys import ROOT

DIE = (
    "--die tiny --set die.phases.program_loops=2 --set die.phases.erase_loops=1 --set die.interface.ddr=false"
)
LETTER_PX, ROW_PX, LEFT_PX = 6.7, 28, 130
Changes = list[tuple[int, str]]


@dataclass(frozen=True)
class Diagram:
    title: str
    lines: str
    signals: str


def levels(level: int, confirm: str) -> str:
    return f"cmd 0{level};cmd 80;page 0/1/0;write 00;cmd 11;cmd 80;page 1/1/0;write 00;cmd {confirm};wait;"


DIAGRAMS = {
    "partial-erase": Diagram(
        "Partial erase of index 5, which is layers 2 and 3 of 8",
        "cmd 60;row 0/1;addr 05;cmd d0;wait",
        "cle_i ale_i we_n_i dq_i rb_n_o phase gate_ground_o gate_pass_o string_select_o well_erase_o",
    ),
    "subpage-program": Diagram(
        "Program of subpage 1; inhibit_o shows its first eight bit lines",
        "cmd 80;page 0/1/0+512;write 00;cmd 10;wait",
        "cle_i we_n_i rb_n_o phase segment_enable_o gate_pass_o gate_program_o inhibit_o[0]",
    ),
    "full-sequence": Diagram(
        "Full-sequence program of three levels on two planes",
        levels(1, "1a") + levels(2, "1a") + levels(3, "10"),
        "rb_n_o phase latch_store_o level_select_o plane_select_o gate_program_o",
    ),
}


def record(binary: Path, diagram: Diagram) -> dict[str, Changes]:
    """Each signal's values from the end of the die's start."""
    with tempfile.TemporaryDirectory() as folder:
        vcd = Path(folder) / "run.vcd"
        lines = f"start;sleep 1ms;{diagram.lines};sleep 100".replace(";", "\n")
        subprocess.run(
            [binary, "bus", *DIE.split(), "--vcd", vcd],
            input=lines,
            text=True,
            capture_output=True,
            check=True,
        )
        header, body = vcd.read_text().split("$enddefinitions $end")
    variables = {
        name: (code, int(width)) for width, code, name in re.findall(r"\$var \w+ +(\d+) (\S+) (\S+)", header)
    }
    changes: dict[str, Changes] = {name: [] for name in diagram.signals.split()}
    names, now = {variables[name][0]: name for name in changes}, 0
    for line in body.split("\n")[1:-1]:
        bits, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
        if line[0] == "#":
            now = max(0, int(code) - 10**9)
        elif name := names.get(code):
            value, own = shown(name, int(bits, 2), variables[name][1]), changes[name]
            own[:] = [] if now == 0 else own
            own += [] if own and own[-1][1] == value else [(now, value)]
    return changes


def shown(name: str, value: int, width: int) -> str:
    if width == 1:
        return "high" if value else "low"
    if name == "phase":
        return value.to_bytes(width // 8).decode().strip().replace("PROGRAM_", "")
    return f"{value >> 64 & 0xFF if name.startswith('inhibit') else value:02X}"


def draw(title: str, changes: dict[str, Changes]) -> str:
    times = sorted({time for own in changes.values() for time, _ in own})
    times.append(times[-1] + 1)
    spans = {
        name: [(a[0], b[0], a[1]) for a, b in pairwise([*own, (times[-1], "")])]
        for name, own in changes.items()
    }
    place = {0: float(LEFT_PX)}
    for before, time in pairwise(times):
        ending = [(start, value) for own in spans.values() for start, end, value in own if end == time]
        needs = [
            place[start] + 9 + LETTER_PX * len(value)
            for start, value in ending
            if value not in ("high", "low")
        ]
        place[time] = max([place[before] + 9, *needs])
    width, height = place[times[-1]] + 10, ROW_PX * (len(spans) + 2) + 8
    parts = [
        f'<rect width="100%" height="100%" fill="#fff"/><text x="8" y="20" font-weight="bold" font-size="13">{title}</text>'
    ]
    for row, (name, own) in enumerate(spans.items()):
        top = ROW_PX * (row + 1) + 8
        parts.append(f'<text x="8" y="{top + 13}">{name}</text>')
        if own[0][2] in ("high", "low"):
            steps = " ".join(
                f"{place[t]:.0f},{top + 18 * (value == 'low')}"
                for *ends, value in own
                for t in map(int, ends)
            )
            parts.append(f'<polyline points="{steps}" fill="none" stroke="#0072b2" stroke-width="1.5"/>')
            continue
        for start, end, value in own:
            left, right, fill = place[start], place[end], "#fff" if value in ("00", "IDLE") else "#dcecf7"
            parts.append(
                f'<path d="M{left:.0f} {top + 9}l3-9H{right - 3:.0f}l3 9l-3 9H{left + 3:.0f}z" fill="{fill}" stroke="#0072b2"/>'
            )
            parts.append(
                f'<text x="{(left + right) / 2:.0f}" y="{top + 13}" text-anchor="middle">{value}</text>'
            )
    parts.append(f'<text x="8" y="{height - 10}">length, ns</text>')
    for start, end, value in spans["phase"]:
        if value != "IDLE":
            parts.append(
                f'<text x="{(place[start] + place[end]) / 2:.0f}" y="{height - 10}" text-anchor="middle">{(end - start) // 1000}</text>'
            )
    frame = f'width="{width:.0f}" height="{height}" viewBox="0 0 {width:.0f} {height}" font-family="monospace" font-size="11"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>\n' + "\n".join(parts) + "\n</svg>\n"


def latency_plot(binary: Path) -> str:
    run = "compare --workload mixed --drive demo --set drive.fill=0.5 --rate 20 --requests 50000 --ftl page,nftl,nftl-pen --html"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([binary, *run.split(), f"{folder}/report.html"], capture_output=True, check=True)
        plots = re.findall(r"<svg.*?</svg>", Path(folder, "report.html").read_text(), re.DOTALL)
    # Alone, the plot lacks the page's style sheet, and has no use for the points that answer a hover.
    frame, body = re.sub(r"<circle.*?</circle>", "", plots[1]).split(">", 1)
    style = "<style>text { font: 13px sans-serif } .grid { stroke: #e4e4e4 }</style>"
    paper = '<rect width="100%" height="100%" fill="white"/>'
    body = body.replace("Tail of the write latency", "Tail of the write latency, on a synthetic workload")
    return f'{frame} xmlns="http://www.w3.org/2000/svg">{style}{paper}{body}\n'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True)
    binary = parser.parse_args().binary
    figures = {name: draw(diagram.title, record(binary, diagram)) for name, diagram in DIAGRAMS.items()}
    for name, svg in (figures | {"write-latency": latency_plot(binary)}).items():
        (ROOT / "docs" / "figures" / f"{name}.svg").write_text(svg)


if __name__ == "__main__":
    main()
