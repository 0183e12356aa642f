"""Maps each module of the die to simple gates with ABC, refuses any latch, and prints its size and logic depth."""

import argparse
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from evidence import Evidence, Row
from yosys import ROOT, Workshop, digest, modules_of, sources_of

# Plain flip-flops are the only ones that `stat -tech cmos` can price.
SYNTHESIZE = "synth -noabc -noshare; dffunmap; abc -g cmos2 -script +strash;dc2;map;topo ; opt_clean"
# PEN, section 4.1: the peripheral circuits are up to 9% of a die, the page decoder is 4% of those, and its
# control logic is 17% of that.
CONTROL_LOGIC_PERCENT = 9 * 0.04 * 0.17


@dataclass(frozen=True)
class Size:
    gates: int
    flip_flops: int
    transistors: int
    # The most gates on a path between its ports and flip-flops.
    depth: int

    def times(self, count: int) -> "Size":
        return Size(self.gates * count, self.flip_flops * count, self.transistors * count, self.depth)


def synthesize(work: Path, rtl: Path, module: str, flags: str) -> str:
    """Yosys's report on the module's own cells. It is kept by a hash of the module's file and the packages."""
    files = sources_of(module, rtl)
    inner = modules_of(module, rtl)[1:]
    key = digest(
        Path(__file__),
        Path(__file__).with_name("yosys.py"),
        *(file for file in files if file.stem not in inner),
    )
    kept = work / f"{module}{flags.replace(' ', '')}-{key}.txt"
    if not kept.exists():
        shop = Workshop(kept.with_suffix(""), module, rtl)
        shop.run(
            "area",
            shop.read_alone(flags),
            SYNTHESIZE,
            "tee -o report.txt stat -tech cmos",
            "tee -a report.txt ltp -noff t:$_* w:*",
        )
        (shop.folder / "report.txt").rename(kept)
    return kept.read_text()


def sizes(work: Path, rtl: Path, top: str, flags: str = "") -> dict[str, Size]:
    """Each module's own cells, summed over its instances."""
    modules = modules_of(top, rtl)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        texts = pool.map(lambda name: synthesize(work, rtl, name, flags if name == top else ""), modules)
        reports = dict(zip(modules, texts, strict=True))
    found, waiting = dict[str, Size](), [(top, 1)]
    for module, instances in waiting:
        cells = {
            cell: int(count)
            for count, cell in re.findall(r"^ +(\d+) +([$\w]+)$", reports[module], re.MULTILINE)
        }
        waiting += [(name, instances * count) for name, count in cells.items() if name in modules]
        if latches := sum(
            count for cell, count in cells.items() if "LATCH" in cell or cell.startswith("$_SR_")
        ):
            sys.exit(
                f"error: {module} has {latches} latches; assign each signal on every path of its always_comb"
            )
        flip_flops = sum(count for cell, count in cells.items() if "DFF" in cell)
        gates = sum(count for cell, count in cells.items() if cell.startswith("$_")) - flip_flops
        transistors, depth = (
            max(map(int, re.findall(pattern, reports[module])), default=0)
            for pattern in (r"transistors: +(\d+)", r"length=(\d+)")
        )
        size = Size(gates, flip_flops, transistors, depth).times(instances)
        found[module] = total([size, found[module]]) if module in found else size
    return dict(sorted(found.items()))


def total(parts: list[Size]) -> Size:
    gates, flip_flops, transistors, depths = zip(*(asdict(size).values() for size in parts), strict=True)
    return Size(sum(gates), sum(flip_flops), sum(transistors), max(depths))


def die_sizes(work: Path, rtl: Path) -> dict[str, Size]:
    blocks = sizes(work, rtl, "nand_die")
    return blocks | {"total": total(list(blocks.values()))}


def evidence(work: Path) -> Evidence:
    rows = [
        Row(name, None, values=list(asdict(size).values()))
        for name, size in die_sizes(work, ROOT / "rtl").items()
    ]
    summary = f"no latch; {rows[-1].values[2]:,} transistors"
    return Evidence("Area", True, summary, rows, ["gates", "flip-flops", "transistors", "depth"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    without, partial = (
        total(list(sizes(args.work, ROOT / "rtl", "nand_page_decoder", flags).values()))
        for flags in ("-G PartialErase=0", "")
    )
    rows = die_sizes(args.work, ROOT / "rtl") | {
        "page decoder, block erase only": without,
        "page decoder, with partial erase": partial,
    }
    if args.json:
        print(
            json.dumps({"schema": 1, "blocks": {name: asdict(size) for name, size in rows.items()}}, indent=2)
        )
        return
    print(f"{'block':<34}{'gates':>8}{'flip-flops':>12}{'transistors':>13}{'depth':>7}")
    for name, size in rows.items():
        print(f"{name:<34}{size.gates:>8}{size.flip_flops:>12}{size.transistors:>13}{size.depth:>7}")
    growth = partial.transistors / without.transistors - 1
    print(
        f"\nNo latch. Partial erase adds {growth:.0%} to the page decoder's logic, and PEN expects at most 100%."
    )
    print(
        f"At PEN's shares of a die that is {growth * CONTROL_LOGIC_PERCENT:.3f}%, beside its estimate of 0.07%."
    )


if __name__ == "__main__":
    main()
