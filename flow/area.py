"""Synthesizes the die to generic gates, refuses any latch, and prints each block's size."""

import argparse
import json
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from yosys import ROOT, Workshop

# Plain flip-flops are the only ones that `stat -tech cmos` can price.
SYNTHESIZE = "synth -noabc -noshare; dffunmap; opt_clean"
# PEN, section 4.1: the peripheral circuits are up to 9% of a die, the page decoder is 4% of those, and its
# control logic is 17% of that.
CONTROL_LOGIC_PERCENT = 9 * 0.04 * 0.17


@dataclass(frozen=True)
class Size:
    gates: int
    flip_flops: int
    transistors: int


def sizes(shop: Workshop, name: str, top: str, flags: str = "") -> dict[str, Size]:
    """Each module's own cells, summed over its instances."""
    shop.run(
        name,
        shop.read(top, f"--keep-hierarchy {flags}"),
        SYNTHESIZE,
        f"tee -o {name}.txt stat -tech cmos t:$_*",
    )
    sections = re.split(
        r"^=== (.*?)(?: \(partially selected\))? ===$",
        (shop.folder / f"{name}.txt").read_text(),
        flags=re.MULTILINE,
    )
    totals: dict[str, Counter[str]] = {}
    for title, text in zip(sections[1::2], sections[2::2], strict=True):
        if title == "design hierarchy":
            continue
        module = re.split(r"[$\\]", title.lstrip("\\"))[0]
        total = totals.setdefault(module, Counter())
        for count, cell in re.findall(r"^ +(\d+) +\$_(\w+)$", text, re.MULTILINE):
            if "LATCH" in cell or cell.startswith("SR_"):
                sys.exit(
                    f"error: {module} has {count} latches; assign each signal on every path of its always_comb"
                )
            total["flip_flops" if "DFF" in cell else "gates"] += int(count)
        total["transistors"] += sum(map(int, re.findall(r"transistors: +(\d+)", text)))
    return {
        module: Size(n["gates"], n["flip_flops"], n["transistors"]) for module, n in sorted(totals.items())
    }


def total(blocks: dict[str, Size]) -> Size:
    return Size(
        *(sum(column) for column in zip(*(asdict(size).values() for size in blocks.values()), strict=True))
    )


def die_sizes(work: Path, rtl: Path) -> dict[str, Size]:
    blocks = sizes(Workshop(work / "die", rtl), "die", "nand_die")
    return blocks | {"total": total(blocks)}


def decoder_size(work: Path, partial_erase: int) -> Size:
    shop = Workshop(work / f"decoder-{partial_erase}")
    return total(sizes(shop, "decoder", "nand_page_decoder", f"-G PartialErase={partial_erase}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    with ThreadPoolExecutor(2) as pool:
        die = pool.submit(die_sizes, args.work, ROOT / "rtl")
        without, partial = pool.map(lambda switch: decoder_size(args.work, switch), (0, 1))
    rows = die.result() | {
        "page decoder, block erase only": without,
        "page decoder, with partial erase": partial,
    }
    if args.json:
        print(
            json.dumps({"schema": 1, "blocks": {name: asdict(size) for name, size in rows.items()}}, indent=2)
        )
        return
    print(f"{'block':<34}{'gates':>8}{'flip-flops':>12}{'transistors':>13}")
    for name, size in rows.items():
        print(f"{name:<34}{size.gates:>8}{size.flip_flops:>12}{size.transistors:>13}")
    growth = partial.transistors / without.transistors - 1
    print(
        f"\nNo latch. Partial erase adds {growth:.0%} to the page decoder's logic, and PEN expects at most 100%."
    )
    print(
        f"At PEN's shares of a die that is {growth * CONTROL_LOGIC_PERCENT:.3f}%, beside its estimate of 0.07%."
    )


if __name__ == "__main__":
    main()
