"""Proves with ABC that a mutant changes no output of the die, under any stimulus and any legal trim."""

import heapq
import re
import shutil
import threading
from collections import defaultdict
from pathlib import Path

from aiger import Circuit, Graph
from mutants import modules
from yosys import ROOT, TO_GATES, Workshop, abc

# Registers that a proof takes as free in each cycle, which is sound, and spares it most of the die.
FREE = re.compile(
    r"u_sbpi\.|u_operands\.\w*_q|u_timer\.|target_o|lengths_q|crc_q|^dq_o|blocks_o|identity|slope"
)
MOST_COPIED_REGISTERS = 250
RINGS = 3
SWEEP = "&get; &fraig -x -C 200"
QUICK = (f"{SWEEP}; &put; iprove", 2)
THOROUGH = (f"{SWEEP}; &put; scleanup; pdr", 4)


def flatten(work: Path) -> Path:
    """Joins the modules' netlists into one graph, with every mutant in it."""
    shop = Workshop(work / "equivalence")
    for module in modules():
        shutil.copy(work / module / "netlist.v", shop.folder / "src" / f"{module}.sv")
    for name in ("legal_trim.svh", "jobs_and_phases.svh"):
        shutil.copy(ROOT / "testbenches" / "formal" / name, shop.folder / "src")
    shop.run(
        "flatten",
        shop.read("src/legal_trim.svh"),
        "proc -norom; flatten; expose -input w:*mutant_i; opt_clean; memory -nordff; async2sync; chformal -assert2assume; chformal -lower",
        f"{TO_GATES}; write_aiger -ascii -map die.map die.aag",
    )
    return shop.folder


class Die:
    """The die with no fault, as a graph that starts with a reset from any state. A mutant adds the gates that differ."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock = folder, threading.Lock()
        self.circuit = circuit = Circuit.read(folder / "die.aag")
        self.graph = graph = Graph()
        symbols = [line.split() for line in (folder / "die.map").read_text().splitlines()]
        inputs = [
            (circuit.inputs[int(at)], int(bit), name) for kind, at, bit, name in symbols if kind == "input"
        ]
        registers = list(circuit.latches)
        self.select = {literal: bit for literal, bit, name in inputs if name.endswith("mutant_i")}
        self.free = {
            registers[int(at)] for kind, at, _, name in symbols if kind == "latch" and FREE.search(name)
        }

        self.started, broken = graph.leaf(), graph.leaf()
        leaves = {
            literal: 0 if literal in self.select else graph.leaf()
            for literal in [*circuit.inputs, *registers]
        }
        sources = leaves | {
            literal: graph.choose(self.started, leaves[literal], graph.leaf())
            for literal in registers
            if literal not in self.free
        }
        sources |= {
            literal: graph.both(leaves[literal], self.started)
            for literal, _, name in inputs
            if name == "rst_n_i"
        }
        self.good = good = [0, 1] * (len(leaves) + len(circuit.gates) + 1)
        for literal, value in sources.items():
            good[literal], good[literal + 1] = value, value ^ 1
        self.readers: dict[int, list[int]] = defaultdict(list)
        for index, (literal, left, right) in enumerate(circuit.gates):
            good[literal] = graph.both(good[left], good[right])
            good[literal + 1] = good[literal] ^ 1
            self.readers[left & ~1].append(index)
            self.readers[right & ~1].append(index)

        self.legal = broken ^ 1
        for literal in circuit.assumptions:
            self.legal = graph.both(self.legal, graph.either(good[literal], self.started ^ 1))
        self.latches = {
            leaves[literal]: good[after]
            for literal, after in circuit.latches.items()
            if literal not in self.free
        }
        self.latches |= {self.started: 1, broken: self.legal ^ 1}

    def with_changes(self, changes: dict[int, int]) -> list[int]:
        """The value of each literal of the circuit, once these inputs and registers have other values."""
        value, waiting, last = self.good.copy(), list[int](), -1

        def assign(literal: int, new: int) -> None:
            if value[literal] != new:
                value[literal], value[literal + 1] = new, new ^ 1
                for index in self.readers[literal]:
                    heapq.heappush(waiting, index)

        for change in changes.items():
            assign(*change)
        while waiting:
            if last != (last := heapq.heappop(waiting)):
                literal, left, right = self.circuit.gates[last]
                assign(literal, self.graph.both(value[left], value[right]))
        return value

    def miter(self, path: Path, number: int, copied: set[int], in_time: bool) -> set[int]:
        """Writes a circuit whose output rises when the mutant's outputs or next state differ from the die's.

        Both share one state, but for the `copied` registers, which may differ as long as nothing else does. It gives
        the other registers that the mutant reaches.
        """
        graph, good = self.graph, self.good
        own = {literal: graph.leaf() for literal in copied}
        bad = self.with_changes(own | {literal: number >> bit & 1 for literal, bit in self.select.items()})
        shared = {literal: after for literal, after in self.circuit.latches.items() if literal not in copied}
        differs = 0
        for literal in [*self.circuit.outputs, *shared.values()]:
            differs = graph.either(differs, graph.choose(good[literal], bad[literal] ^ 1, bad[literal]))
        latches = self.latches.copy()
        for literal, leaf in own.items():
            after = self.circuit.latches[literal]
            latches[leaf] = graph.choose(self.started, bad[after], good[after])
        graph.write(
            path, graph.both(graph.both(differs, self.legal), self.started), latches if in_time else {}
        )
        return {literal for literal, after in shared.items() if good[after] != bad[after]}

    def is_equivalent(self, number: int, thorough: bool) -> bool:
        """Quickly, for every state; or thoroughly, for those that can be reached, with ever more registers copied."""
        file, copied = self.folder / f"{number}.aig", set[int]()
        script, seconds = THOROUGH if thorough else QUICK
        for _ in range(RINGS if thorough else 1):
            with self.lock:
                reached = self.miter(file, number, copied, thorough) - self.free
            never_differs = file.read_bytes().startswith(b"aig 0 0 0 1 0\n0\n")
            answer = "" if never_differs else abc(self.folder, f"read {file.name}; {script}", seconds)
            file.unlink()
            if never_differs or "UNSATISFIABLE" in answer or "Property proved" in answer:
                return True
            copied |= reached
            if not reached or len(copied) > MOST_COPIED_REGISTERS:
                break
        return False
