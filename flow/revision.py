"""Builds a git revision apart from the working tree, which it never writes to."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

from yosys import ROOT


@dataclass(frozen=True)
class Build:
    name: str
    binary: Path
    # None for RTL that a dut.toml names.
    rtl: Path | None
    # The flags that choose the RTL.
    flags: tuple[str, ...] = ()


def git(*arguments: str) -> bytes | None:
    result = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=False)
    return result.stdout if result.returncode == 0 else None


def build(revision: str, own: Path) -> Build:
    """Builds with the profile of Cargo's folder `own`. A revision that was built before is used again."""
    target, profile = own.parent, "dev" if own.name == "debug" else own.name
    found = git("rev-parse", "--verify", "--short=12", "--end-of-options", f"{revision}^{{commit}}")
    if found is None:
        print(f"error: BASE: `{revision}` is not a revision of this repository", file=sys.stderr)
        print("  help: give a commit, a branch or a tag, such as HEAD or main", file=sys.stderr)
        sys.exit(2)
    commit, work = found.decode().strip(), (target / "impact").resolve()
    result = Build(f"{revision} ({commit})", work / commit / "wordline", work / commit / "rtl")
    if not result.binary.exists():
        tree = work / "tree"
        unpack(commit, tree)
        seed(own, work / "target" / own.name)
        cache = os.environ.get("WORDLINE_BUILD_CACHE") or str((target / "verilated").resolve())
        settings = os.environ | {
            "CARGO_TARGET_DIR": str(work / "target"),
            "WORDLINE_BUILD_CACHE": cache,
            "WORDLINE_RTL": "",
        }
        cargo = [*os.environ.get("CARGO", "cargo").split(), "build", "--locked", "--profile", profile]
        if subprocess.run(cargo, cwd=tree, env=settings, check=False).returncode != 0:
            sys.exit(f"error: {result.name} does not build")
        shutil.copytree(tree / "rtl", work / commit / "rtl", dirs_exist_ok=True)
        shutil.move(work / "target" / own.name / "wordline", result.binary)
    return result


def unpack(commit: str, tree: Path) -> None:
    """The files get today's date, or Cargo would take an older commit's for unchanged."""
    shutil.rmtree(tree, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(git("archive", commit) or b"")) as archive:
        for member in archive:
            if member.isfile() and (source := archive.extractfile(member)):
                (tree / member.name).parent.mkdir(parents=True, exist_ok=True)
                (tree / member.name).write_bytes(source.read())


def seed(own: Path, other: Path) -> None:
    """Copies the dependencies that are built already, which saves minutes."""
    if not other.exists():
        shutil.copytree(own, other, ignore=shutil.ignore_patterns("*wordline*", "incremental"))
