"""Proves each property in testbenches/formal/ by induction, and checks that its cover is reached."""

import argparse
import os
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aiger import outputs_seen_high
from yosys import ROOT, Workshop

PROPERTIES = ROOT / "testbenches" / "formal"
LONGEST_INDUCTION = 2
WITNESS_CYCLES = 400
# An unpacked array, which the property lists word by word.
TRIM_LENGTHS = "u_trim.lengths_q"
FIRST_PLANE = "u_sbpi.gen_plane[0].u_plane."

# For --faults: a change to the RTL that each proof must refuse.
FAULTS = {
    "erase_stays_inside": ("nand_page_decoder.sv", "gates_below(erase_end)", "gates_below(erase_end + 8'd1)"),
    "halves_make_the_whole": ("nand_partial_block.sv", "position * size", "position * (size | 8'd1)"),
    "latches_need_a_strobe": ("nand_sbpi_plane.sv", "if (capture_i) sense_q", "sense_q"),
    "only_the_timer_moves": ("nand_die.sv", " && !dq_oe_o;", ";"),
    "protected_cells_keep_still": (
        "nand_page_decoder.sv",
        "PhaseErasePulse && writable_i",
        "PhaseErasePulse",
    ),
    "pulse_needs_a_load": ("nand_sbpi_plane.sv", "wanted & enabled &", "wanted &"),
    "sequence_needs_full_latches": ("nand_request.sv", " && (!has_levels || last_level)", ""),
}


def list_registers(shop: Workshop) -> None:
    """Writes registers.svh, which names each register of the die but the timer."""
    select = "tee -o registers.txt select -list t:$*dff* %co:+[Q] w:* %i"
    shop.run("registers", shop.read("nand_die"), "proc; flatten", select)
    paths = [line.split("/")[1] for line in (shop.folder / "registers.txt").read_text().split()]
    latches = [path.removeprefix(FIRST_PLANE) for path in paths if path.startswith(FIRST_PLANE)]
    others = [
        path for path in paths if ".u_plane." not in path and path not in ("u_timer.timer_o", TRIM_LENGTHS)
    ]
    lines = [f"`REGISTER({number}, {path})\n" for number, path in enumerate(others)]
    lines += [f"`LATCH({number}, {path})\n" for number, path in enumerate(latches)]
    (shop.folder / "src" / "registers.svh").write_text("".join(lines))


def prepare(work: Path, folder: str, names: list[str]) -> Workshop:
    shop = Workshop(work / folder)
    shutil.copytree(PROPERTIES, shop.folder / "src", dirs_exist_ok=True)
    if any("registers.svh" in (PROPERTIES / f"{name}.sv").read_text() for name in names):
        list_registers(shop)
    return shop


def failed_asserts(shop: Workshop, log: str) -> str:
    """The lines of the assertions that are false in the last step of the solver's last trace."""
    last = dict(re.findall(r"^ +\d+ (\S+) +(\d) ", log, re.MULTILINE)) | {"1'1": "1"}
    cell = r'src "src/([^:]+:\d+).*\n.*\n.*\\A (\S+)\n.*\\EN (\S+)\n'
    found = re.finditer(cell, (shop.folder / "asserts.il").read_text())
    return (
        ", ".join(sorted({it[1] for it in found if (last.get(it[2]), last.get(it[3])) == ("0", "1")}))
        or "an assertion"
    )


def refutation(shop: Workshop, name: str) -> str | None:
    """Why the property is not proved, or None."""
    text = (PROPERTIES / f"{name}.sv").read_text()
    bound = re.search(r"^bind (\w+)", text, re.MULTILINE)
    # A signal on a `// Free:` line may take any value, which spares the solver the logic behind it.
    free = [
        f"cutpoint w:{signal}"
        for line in re.findall(r"^// Free: (.*)", text, re.MULTILINE)
        for signal in line.split()
    ]
    if bound is None:
        return "it has no `bind` line to name its module"
    prove = f"sat -tempinduct -prove-asserts -set-assumes -maxsteps {LONGEST_INDUCTION} -dump_vcd trace.vcd"
    log = shop.run(
        "proof",
        shop.read(bound[1], f"src/{name}.sv"),
        "proc -norom; flatten; chformal -cover -remove; delete -output",
        *free,
        "opt_clean; wreduce; memory -nordff; async2sync; chformal -lower; opt -fast -keepdc",
        "select -set named w:* w:$* %d s:1:128 %i",
        "select -assert-min 1 t:$assert; rename -enumerate; tee -o asserts.il dump t:$assert",
        "select -set verdicts t:$assert %ci1 w:* %i",
        prove + " -show @named -show @verdicts",
    )
    if "Induction step proven: SUCCESS!" in log:
        return None
    kind = "it fails from reset" if "model found for base case" in log else "the induction step fails"
    return f"{kind} at {failed_asserts(shop, log)}; {shop.folder / 'trace.vcd'} shows how"


def covered_proofs(work: Path, names: list[str]) -> set[str]:
    """The proofs whose covers the witness reaches, while it keeps every assumption."""
    shop = prepare(work, "witness", names)
    sources = " ".join(f"src/{name}.sv" for name in names)
    shop.run(
        "witness",
        shop.read("witness", f"{sources} src/witness.svh"),
        "proc; flatten; expose w:*.covered; chformal -assert -cover -remove",
        "opt_clean; wreduce; memory; async2sync; chformal -lower; opt -fast -nodffe -nosdff; techmap",
        "setundef -undriven -zero; dffunmap; aigmap; opt_clean",
        "write_aiger -ascii -symbols witness.aag",
    )
    high = outputs_seen_high((shop.folder / "witness.aag").read_text(), WITNESS_CYCLES)
    return {name for name in names if any(output.endswith(f"u_{name}.covered") for output in high)}


def prove(work: Path, name: str) -> str | None:
    return refutation(prepare(work, name, [name]), name)


def refuse_fault(work: Path, name: str) -> str | None:
    shop = prepare(work, name, [name])
    file, good, bad = FAULTS.get(name, ("nand_die.sv", "", ""))
    text = (shop.folder / "src" / file).read_text()
    if not good or good not in text:
        return "flow/formal.py has no fault for it that fits the RTL"
    (shop.folder / "src" / file).write_text(text.replace(good, bad, 1))
    return None if refutation(shop, name) else f"it holds even with a fault in {file}"


def main() -> int:
    known = sorted(file.stem for file in PROPERTIES.glob("*.sv"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--faults", action="store_true", help="show that each proof can fail")
    parser.add_argument("names", nargs="*", metavar="NAME")
    args = parser.parse_args()
    if unknown := set(args.names) - set(known):
        parser.error(f"no property is named {', '.join(unknown)}; the choices are {', '.join(known)}")
    check, success = (refuse_fault, "refuses its planted fault") if args.faults else (prove, "proved")

    def report(name: str) -> bool:
        start = time.monotonic()
        complaint = check(args.work, name)
        print(
            f"{name:<30}{time.monotonic() - start:>4.0f} s  {f'FAIL: {complaint}' if complaint else success}"
        )
        return complaint is None

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        names = args.names or known
        witness = None if args.faults else pool.submit(covered_proofs, args.work, names)
        passed = all(list(pool.map(report, names)))
    if witness is not None:
        uncovered = sorted(set(names) - witness.result())
        print(
            f"FAIL: the witness misses the cover of {', '.join(uncovered)}"
            if uncovered
            else "each cover is reached"
        )
        passed &= not uncovered
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
