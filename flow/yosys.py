"""Runs Yosys and ABC on a copy of the RTL."""

import functools
import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# From word-level cells to an and-inverter graph. An unknown or undriven bit may take any value in each cycle.
TO_GATES = "setundef -anyseq; techmap; setundef -anyseq; dffunmap; aigmap; opt_clean"
NOT_HARDWARE = r"//.*|`ifndef SYNTHESIS(?s:.*?)`endif"


@functools.cache
def program() -> Path:
    """Yosys, which is fetched if the machine lacks it. ABC stands beside it."""
    tools = os.environ.get("WORDLINE_TOOLS") or ROOT / ".tools"
    command = ["sh", str(ROOT / "mk/find-tool.sh"), str(tools), "yosys"]
    found = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if found.returncode != 0:
        sys.exit(found.returncode)
    return Path(found.stdout.strip())


@functools.cache
def version() -> bytes:
    return subprocess.run([program(), "-V"], capture_output=True, check=True).stdout


def digest(*files: Path) -> str:
    """A key for whatever Yosys makes of these files."""
    return hashlib.sha256(b"\0".join([version(), *map(Path.read_bytes, files)])).hexdigest()[:16]


def sources_of(module: str, rtl: Path) -> list[Path]:
    """The packages, and then the file of this module and of each that it names, at any depth."""
    files = {file.stem: file for file in sorted(rtl.rglob("*.sv"))}
    if module not in files:
        sys.exit(f"error: {rtl} has no {module}.sv\n  help: keep each module in a file of its name")
    names = [name for name in files if name.endswith("_pkg")] + [module]
    for name in names:
        words = dict.fromkeys(re.findall(r"\w+", re.sub(NOT_HARDWARE, "", files[name].read_text())))
        names += [word for word in words if word in files and word not in names]
    return [files[name] for name in names]


def modules_of(top: str, rtl: Path) -> list[str]:
    """This module, and then each below it."""
    return [file.stem for file in sources_of(top, rtl) if not file.stem.endswith("_pkg")]


class Workshop:
    """A fresh folder with a copy of one module's RTL in `src/`."""

    def __init__(self, folder: Path, top: str = "nand_die", rtl: Path = ROOT / "rtl") -> None:
        self.folder, self.top, self.rtl = folder, top, rtl
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "src").mkdir(parents=True)
        copies = [Path(shutil.copy(file, folder / "src")) for file in sources_of(top, rtl)]
        self.sources = " ".join(f"src/{file.name}" for file in copies)

    def read(self, more: str = "", top: str | None = None) -> str:
        flags = "--threads 1 --allow-hierarchical-const -Wno-unconnected-output-port -D SYNTHESIS"
        return f"read_slang {flags} --top {top or self.top} {self.sources} {more}"

    def read_alone(self, more: str = "") -> str:
        """Reads the top module's own cells. The modules inside it are black boxes."""
        boxes = " ".join(f"--blackboxed-module {name}" for name in modules_of(self.top, self.rtl)[1:])
        return self.read(f"{boxes} {more}")

    def run(self, name: str, *commands: str) -> str:
        """Runs a script, which must succeed, and gives its log. The log stays in NAME.log."""
        (self.folder / f"{name}.ys").write_text("\n".join(commands) + "\n")
        command = [str(program()), "-q", "-l", f"{name}.log", "-s", f"{name}.ys"]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        log = self.folder / f"{name}.log"
        text = log.read_text() if log.exists() else ""
        if result.returncode != 0:
            errors = [line for line in text.splitlines() if "error:" in line.lower()]
            sys.exit("\n".join([f"error: Yosys failed; {log} has its log", *(errors or [result.stderr])]))
        return text


def abc(folder: Path, script: str, seconds: int) -> str:
    """What ABC prints before it has used that much CPU time. The machine's load does not change that."""
    limited = f'ulimit -c 0; ulimit -t {seconds}; exec "$0" -q "$1"'
    command = ["sh", "-c", limited, str(program().resolve().with_name("yosys-abc")), script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout
