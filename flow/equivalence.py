"""Proves with ABC that a mutant changes no output of the die, under any stimulus and any legal trim."""

import functools
import heapq
import re
import shutil
import threading
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from aiger import Circuit, Graph
from mutants import modules
from yosys import ROOT, TO_GATES, Workshop, abc

# Registers that a proof takes as free in each cycle, which is sound, and spares it most of the die.
FREE = re.compile(r"u_sbpi\.|u_timer\.|target_o|lengths_q|crc_q|^dq_o|identity|slope")
# A proof over time tries ever more of the die: the registers that keep their values, and the wires that are free.
CONTROL = r"u_command_decoder\.\w+_o|u_request\.\w+_q|u_sequencer\.\w+_q|cycles_o|address_q"
VIEWS = [(CONTROL, "slice_pass"), (r"^u_(?!operands|\w+\.blocks_)\w+\.\w+_[qo]$", None)]
SWEEP = "&get; &fraig -x -C 200; &put"
QUICK_S, THOROUGH_S = 2, 10
MOST_ROUNDS = 24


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
        f"{TO_GATES}; write_aiger -ascii -vmap die.map die.aag",
    )
    return shop.folder


def signals(names: Iterable[tuple[int, str]]) -> dict[int, frozenset[int]]:
    """For each literal, the bits of the signal that it is a part of."""
    bits: dict[str, set[int]] = defaultdict(set)
    for literal, name in names:
        bits[name].add(literal)
    # Of a bit's many names, its own wins over that of a bundle or an input.
    ranked = sorted(bits.items(), key=lambda item: (item[0].endswith(("_q", "_o")), len(item[1])))
    return {literal: whole for whole in (frozenset(some) for _, some in ranked) for literal in whole}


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

        self.register_names = [(registers[int(at)], name) for kind, at, _, name in symbols if kind == "latch"]
        gates = {literal for literal, _, _ in circuit.gates}
        wires = ((int(literal) & ~1, name) for kind, literal, _, name in symbols if kind == "wire")
        # Those between the modules.
        self.wire_names = [
            (it, name) for it, name in wires if it in gates and re.fullmatch(r"[a-z]\w*", name)
        ]
        self.registers, self.wires = signals(self.register_names), signals(self.wire_names)
        self.free = {literal for literal, name in self.register_names if FREE.search(name)}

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
        self.leaves, self.own_latches = leaves, {self.started: 1, broken: self.legal ^ 1}

        in_reset, _ = self.with_changes(
            {literal: 0 for literal, _, name in inputs if name == "rst_n_i"}, set()
        )
        unknown = graph.reached_from([leaves[it] for it in registers])
        self.settled = {it for it, after in circuit.latches.items() if in_reset[after] // 2 not in unknown}
        # A register that the reset does not settle may hold anything after it, so a mutant's own start is covered too.
        self.after = {
            it: good[after] if it in self.settled else graph.choose(self.started, good[after], graph.leaf())
            for it, after in circuit.latches.items()
        }

    def selecting(self, number: int) -> dict[int, int]:
        return {literal: number >> bit & 1 for literal, bit in self.select.items()}

    def with_changes(self, changes: dict[int, int], watched: set[int]) -> tuple[list[int], dict[int, int]]:
        """The value of each literal of the circuit, once these inputs and registers have other values.

        A change goes no further than a `watched` gate. The values that those would take come second.
        """
        value, stopped, waiting, last = self.good.copy(), dict[int, int](), list[int](), -1

        def assign(literal: int, new: int) -> None:
            if value[literal] != new and literal in watched:
                stopped[literal] = new
            elif value[literal] != new:
                value[literal], value[literal + 1] = new, new ^ 1
                for index in self.readers[literal]:
                    heapq.heappush(waiting, index)

        for change in changes.items():
            assign(*change)
        while waiting:
            if last != (last := heapq.heappop(waiting)):
                literal, left, right = self.circuit.gates[last]
                assign(literal, self.graph.both(value[left], value[right]))
        return value, stopped

    def miter(
        self, number: int, copied: set[int], watched: set[int]
    ) -> tuple[dict[frozenset[int], int], dict[int, int]]:
        """For each signal, a literal that rises when the mutant's differs from the die's; and the mutant's own latches.

        The signals are the `watched` wires, the registers' next values, and the die's outputs, which have an empty key.
        Both share one state, but for the `copied` registers. So if no such literal can rise, the two are equivalent.
        """
        graph, good, latches = self.graph, self.good, self.circuit.latches
        own = {literal: graph.leaf() for literal in copied}
        bad, stopped = self.with_changes(own | self.selecting(number), watched)
        pairs = [(self.wires[literal], good[literal], new) for literal, new in stopped.items()]
        pairs += [
            (self.registers[it], good[after], bad[after]) for it, after in latches.items() if it not in copied
        ]
        pairs += [(frozenset(), good[literal], bad[literal]) for literal in self.circuit.outputs]
        differs: dict[frozenset[int], int] = defaultdict(int)
        for signal, one, other in pairs:
            if one != other:
                differs[signal] = graph.either(differs[signal], graph.unequal(one, other))
        counts = graph.both(self.legal, self.started)
        return {signal: graph.both(literal, counts) for signal, literal in differs.items()}, {
            leaf: graph.choose(self.started, bad[latches[it]], self.after[it]) for it, leaf in own.items()
        }

    def stay_low(self, number: int, literals: Iterable[int]) -> bool:
        """None of them can rise, in any state at all."""
        file = self.folder / f"{number}.aig"
        with self.lock:
            rises = functools.reduce(self.graph.either, literals, 0)
            if rises == 0:
                return True
            self.graph.write(file, [rises], {})
        return "UNSATISFIABLE" in self.solve(file, "iprove", QUICK_S)

    def resets_alike(self, number: int) -> bool:
        """From any state at power-up, the reset settles each register as it does in the die. Both proofs start there."""
        with self.lock:
            graph, (bad, _) = self.graph, self.with_changes(self.selecting(number), set())
            differs = [
                graph.both(graph.unequal(self.good[after], bad[after]), self.started ^ 1)
                for it, after in self.circuit.latches.items()
                if it in self.settled
            ]
        return self.stay_low(number, differs)

    def never_differs(self, number: int) -> bool:
        """The quick proof: no output and no register's next value differs, in any state at all."""
        with self.lock:
            differs, _ = self.miter(number, set(), set())
        return self.stay_low(number, differs.values()) and self.resets_alike(number)

    def never_shows(self, number: int) -> bool:
        """The thorough proof: no output differs in a state that can be reached."""
        return self.resets_alike(number) and any(self.stays_inside(number, *view) for view in VIEWS)

    def stays_inside(self, number: int, kept_names: str, free_wire: str | None) -> bool:
        """Claims that the fault stays in its module, and lets it into one more signal each time that ABC refutes that."""
        file, copied, watched = self.folder / f"{number}.aig", set[int](), set(self.wires)
        kept = {literal for literal, name in self.register_names if re.search(kept_names, name)} - self.free
        cut = {self.good[literal] // 2 for literal, name in self.wire_names if name == free_wire}
        for _ in range(MOST_ROUNDS):
            with self.lock:
                differs, own = self.miter(number, copied, watched)
                held = {self.leaves[it]: self.after[it] for it in kept | copied}
                # PDR gives no verdict if the sweep has made every output constant, so one more is true, but takes a proof.
                stuck = self.graph.leaf()
                outputs = [*differs.values(), self.graph.both(stuck, self.started)]
                latches = self.own_latches | held | own | {stuck: self.graph.both(stuck, self.started)}
                self.graph.write(file, outputs, latches, cut)
            answer = self.solve(file, "pdr", THOROUGH_S)
            if "Property proved" in answer:
                return True
            refuted = re.search(r"Output (\d+) of miter .* was asserted", answer)
            signal = list(differs)[int(refuted[1])] if refuted else frozenset()
            if not signal or signal & self.free:
                break
            copied |= signal & self.registers.keys()
            watched -= signal
        return False

    def solve(self, file: Path, engine: str, seconds: int) -> str:
        answer = abc(self.folder, f"read {file.name}; {SWEEP}; {engine}", seconds)
        file.unlink()
        return answer
