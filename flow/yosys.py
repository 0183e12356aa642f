"""Runs Yosys on a copy of the RTL."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@functools.cache
def program() -> Path:
    """Yosys, which is fetched if the machine lacks it. ABC stands beside it."""
    tools = os.environ.get("WORDLINE_TOOLS") or ROOT / ".tools"
    found = subprocess.run(["sh", ROOT / "mk/find-tool.sh", tools, "yosys"], stdout=subprocess.PIPE, text=True, check=False)
    if found.returncode != 0:
        sys.exit(found.returncode)
    return Path(found.stdout.strip())


class Workshop:
    """A fresh folder with a copy of the RTL in `src/`."""

    def __init__(self, folder: Path, rtl: Path = ROOT / "rtl") -> None:
        self.folder = folder
        shutil.rmtree(folder / "src", ignore_errors=True)
        (folder / "src").mkdir(parents=True)
        names = sorted(Path(shutil.copy(file, folder / "src")).name for file in rtl.rglob("*.sv"))
        self.sources = " ".join(f"src/{name}" for name in sorted(names, key=lambda name: "_pkg" not in name))

    def read(self, top: str, more: str = "") -> str:
        return f"read_slang --threads 1 --allow-hierarchical-const -Wno-unconnected-output-port -D SYNTHESIS --top {top} {self.sources} {more}"

    def run(self, name: str, *commands: str) -> str:
        """Runs a script, which must succeed, and gives its log. The log stays in NAME.log."""
        (self.folder / f"{name}.ys").write_text("\n".join(commands) + "\n")
        command = [str(program()), "-q", "-l", f"{name}.log", "-s", f"{name}.ys"]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        log = self.folder / f"{name}.log"
        if result.returncode != 0:
            errors = (
                [line for line in log.read_text().splitlines() if "error:" in line.lower()]
                if log.exists()
                else []
            )
            sys.exit("\n".join([f"error: Yosys failed; {log} has its log", *(errors or [result.stderr])]))
        return log.read_text()
