"""Reads testbenches/faults.toml, and plants a fault in a copy of the RTL."""

import shutil
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from yosys import ROOT


@dataclass(frozen=True)
class Fault:
    kind: str
    module: str
    good: str
    bad: str
    also: list[str] | None = None
    proof: str | None = None
    names: str | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.module.removeprefix('nand_')}" + (
            f"-{self.proof}" if self.kind == "contract" else ""
        )

    def plant(self, folder: Path) -> Path:
        shutil.rmtree(folder, ignore_errors=True)
        file = next(Path(shutil.copytree(ROOT / "rtl", folder)).rglob(f"{self.module}.sv"))
        text = file.read_text()
        for good, bad in [[self.good, self.bad], *([self.also] if self.also else [])]:
            if good not in text:
                sys.exit(
                    f"error: testbenches/faults.toml: {self.name} does not fit, as {file.name} has no {good!r}"
                )
            text = text.replace(good, bad, 1)
        file.write_text(text)
        return folder


def read_faults() -> list[Fault]:
    kinds = tomllib.loads((ROOT / "testbenches" / "faults.toml").read_text())
    return [Fault(kind, **keys) for kind, faults in kinds.items() if kind != "version" for keys in faults]
