#!/usr/bin/env python3
"""Streams a synthetic VCD of 1 GB through `wordline decode`, and checks its peak memory."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

MEMORY_LIMIT_MIB = 100
PAGE_BYTES = 256
# A round lasts 10**6 ns, so its number can stand in front of six fixed digits.
TIME_DIGITS = 6
PINS = {"c": "ce_n", "l": "cle", "a": "ale", "w": "we_n", "r": "re_n", "p": "wp_n", "y": "rb_n"}


@dataclass
class Round:
    """Bus cycles in timing mode 0. `@` stands for the round's number."""

    lines: list[str] = field(default_factory=list)
    now: int = 0

    def after(self, delay_ns: int, *changes: str) -> None:
        self.now += delay_ns
        self.lines += [f"#@{self.now:0{TIME_DIGITS}}", *changes]

    def write(self, byte: int, cle: int = 0, ale: int = 0, low_ns: int = 50) -> None:
        self.after(20, f"{cle}l", f"{ale}a", f"b{byte:b} d")
        self.after(80 - low_ns, "0w")
        self.after(low_ns, "1w")

    def open(self, opcode: int) -> None:
        self.write(opcode, cle=1)
        for byte in (0, 0, 3, 1, 0):
            self.write(byte, ale=1)
        self.now += 200

    def confirm(self, opcode: int, low_ns: int = 50) -> None:
        self.write(opcode, cle=1, low_ns=low_ns)
        self.after(50, "0y", "bz d")
        self.after(5000, "1y")

    def read(self, byte: int) -> None:
        self.after(50, "0r")
        self.after(30, f"b{byte:b} d")
        self.after(20, "1r")


def one_round() -> bytes:
    """A reset with a planted tWP violation, a program and a read."""
    bus = Round()
    bus.confirm(0xFF, low_ns=40)
    bus.open(0x80)
    for byte in range(PAGE_BYTES):
        bus.write(byte)
    bus.confirm(0x10)
    bus.open(0x00)
    bus.confirm(0x30)
    for byte in range(PAGE_BYTES):
        bus.read(byte)
    bus.after(20, "bz d")
    return "\n".join([*bus.lines, ""]).encode()


def capture(size: int) -> Iterator[bytes]:
    """The header, and then rounds until `size` bytes have been given."""
    variables = "".join(f"$var wire 1 {code} {name} $end\n" for code, name in PINS.items())
    yield (
        f"$timescale 1ns $end\n{variables}$var wire 8 d dq $end\n$enddefinitions $end\n"
        "#0\n0c\n0l\n0a\n1w\n1r\n1p\n1y\nbz d\n"
    ).encode()
    template, number = one_round(), 0
    while size > 0:
        number += 1
        chunk = template.replace(b"@", str(number).encode())
        size -= len(chunk)
        yield chunk


@dataclass
class Measurement:
    """What one run cost, and whether it found exactly what was planted."""

    cpu_s: float
    peak_mib: float
    correct: bool


def measure(binary: Path, size: int) -> Measurement:
    command = [str(binary), "decode", "-", "--die", "tiny", "--json"]
    with tempfile.TemporaryFile() as listing:
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=listing, stderr=subprocess.DEVNULL)
        assert child.stdin is not None
        rounds = -1
        with child.stdin as pipe:
            for chunk in capture(size):
                pipe.write(chunk)
                rounds += 1
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        listing.seek(0)
        report = json.load(listing)
    found = (child.returncode, len(report["transactions"]), len(report["violations"]))
    return Measurement(
        usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, found == (1, 3 * rounds, rounds)
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/wordline"))
    parser.add_argument("--bytes", type=int, default=10**9)
    args = parser.parse_args()
    result = measure(args.binary, args.bytes)
    print(
        f"decode: {args.bytes / 1e9:g} GB in {result.cpu_s:.1f} s of CPU, "
        f"{args.bytes / 1e6 / result.cpu_s:.0f} MB/s, peak {result.peak_mib:.0f} MiB (limit {MEMORY_LIMIT_MIB})"
    )
    if not result.correct:
        print("decode: the listing is not what the capture holds", file=sys.stderr)
    return 0 if result.correct and result.peak_mib < MEMORY_LIMIT_MIB else 1


if __name__ == "__main__":
    sys.exit(main())
