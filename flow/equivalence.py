"""Proves with ABC that a mutant changes no output of the die, under any stimulus and any legal trim."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from mutants import modules
from yosys import ROOT, TO_GATES, Workshop, abc

# Registers that a proof takes as free in each cycle, which is sound, and spares it most of the die.
FREE = re.compile(r"u_sbpi\.|target_o|lengths_q")
MOST_COPIED_REGISTERS = 250
RINGS = 3


class Graph:
    """An and-inverter graph that shares equal gates. A literal is twice its variable, and one more if inverted."""

    def __init__(self, variables: int) -> None:
        self.first = variables + 1
        self.gates: list[tuple[int, int]] = []
        self.known: dict[tuple[int, int], int] = {}

    def both(self, left: int, right: int) -> int:
        pair = (left, right) if left > right else (right, left)
        if pair[1] == 0 or left == right ^ 1:
            return 0
        if pair[1] == 1 or left == right:
            return pair[0]
        if pair not in self.known:
            self.known[pair] = 2 * (self.first + len(self.gates))
            self.gates.append(pair)
        return self.known[pair]

    def either(self, left: int, right: int) -> int:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def differ(self, left: int, right: int) -> int:
        return self.either(self.both(left, right ^ 1), self.both(left ^ 1, right))

    def write(self, path: Path, latches: list[int], output: int) -> None:
        """As binary AIGER. The last variables before the gates are the latches, which start at 0."""
        sizes = (
            self.first - 1 + len(self.gates),
            self.first - 1 - len(latches),
            len(latches),
            1,
            len(self.gates),
        )
        data = bytearray(
            "\n".join(["aig " + " ".join(map(str, sizes)), *map(str, latches), f"{output}\n"]).encode()
        )
        for index, (left, right) in enumerate(self.gates):
            for delta in (2 * (self.first + index) - left, left - right):
                while delta > 127:
                    data.append(delta & 127 | 128)
                    delta >>= 7
                data.append(delta)
        path.write_bytes(data)


@dataclass(frozen=True)
class Die:
    """The flat die with every mutant in it. Inputs and registers are known by their variables."""

    folder: Path
    inputs: dict[int, str]
    registers: dict[int, int]
    free: set[int]
    outputs: list[int]
    assumptions: list[int]
    gates: list[list[int]]

    @classmethod
    def build(cls, work: Path) -> "Die":
        shop = Workshop(work / "equivalence")
        for module in modules():
            shutil.copy(work / module / "netlist.v", shop.folder / "src" / f"{module}.sv")
        shutil.copy(ROOT / "testbenches" / "formal" / "legal_trim.svh", shop.folder / "src")
        shop.run(
            "flatten",
            shop.read("src/legal_trim.svh"),
            "proc -norom; flatten; expose -input w:*mutant_i; opt_clean; memory -nordff; async2sync; chformal -lower",
            f"{TO_GATES}; write_aiger -ascii -map die.map die.aag",
        )
        header, *lines = (shop.folder / "die.aag").read_text().splitlines()
        _, *counts = (int(word) for word in f"{header} 0 0".split()[1:8])
        rows = ([int(word) for word in line.split()] for line in lines)
        inputs, latches, outputs, _, assumed, gates = (
            [next(rows) for _ in range(counts[at])] for at in (0, 1, 2, 4, 5, 3)
        )
        symbols = [line.split() for line in (shop.folder / "die.map").read_text().splitlines()]
        names = {int(index): f"{name} {bit}" for kind, index, bit, name in symbols if kind == "input"}
        free = {
            latches[int(index)][0] // 2
            for kind, index, _, name in symbols
            if kind == "latch" and FREE.search(name)
        }
        return cls(
            shop.folder,
            {row[0] // 2: names.get(index, "") for index, row in enumerate(inputs)},
            {row[0] // 2: row[1] for row in latches},
            free,
            [row[0] for row in outputs],
            [row[0] for row in assumed],
            gates,
        )

    def evaluate(self, graph: Graph, places: dict[int, int], number: int) -> list[int]:
        """The literal in `graph` of each of the die's literals, with one mutant selected, or none with 0."""
        value = [0, 1] * (len(self.inputs) + len(self.registers) + len(self.gates) + 1)
        for variable, literal in places.items():
            name = self.inputs.get(variable, "")
            if "mutant_i " in name:
                literal = number >> int(name.split()[1]) & 1
            value[2 * variable], value[2 * variable + 1] = literal, literal ^ 1
        for output, left, right in self.gates:
            value[output] = literal = graph.both(value[left], value[right])
            value[output + 1] = literal ^ 1
        return value

    def miter(self, path: Path, number: int, copied: set[int]) -> set[int]:
        """Writes a circuit whose output rises when the mutant's outputs or next state differ from the die's.

        Both share one state, but for the `copied` registers, which may differ as long as nothing else does. The
        first cycle is a reset, from any state. It gives the other registers that the mutant reaches.
        """
        kept = [variable for variable in self.registers if variable not in self.free]
        loose = [*self.inputs, *self.free]
        # The inputs, each kept register's first value, the latches, and two latches of the miter's own.
        first_latch = len(loose) + len(kept) + 1
        graph = Graph(first_latch + len(kept) + len(copied) + 1)
        started, broken = (2 * (graph.first - back) for back in (2, 1))
        places = {variable: 2 * index for index, variable in enumerate(loose, 1)}
        for index, variable in enumerate(kept):
            first, later = 2 * (len(loose) + 1 + index), 2 * (first_latch + index)
            places[variable] = graph.either(graph.both(started, later), graph.both(started ^ 1, first))
        reset = next(variable for variable, name in self.inputs.items() if name == "rst_n_i 0")
        places[reset] = graph.both(places[reset], started)
        own = {variable: 2 * index for index, variable in enumerate(sorted(copied), first_latch + len(kept))}
        good, bad = self.evaluate(graph, places, 0), self.evaluate(graph, places | own, number)

        differs, legal = 0, broken ^ 1
        shared = {variable: after for variable, after in self.registers.items() if variable not in copied}
        for literal in [*self.outputs, *shared.values()]:
            differs = graph.either(differs, graph.differ(good[literal], bad[literal]))
        for literal in self.assumptions:
            legal = graph.both(legal, graph.either(good[literal], started ^ 1))
        latches = [good[self.registers[variable]] for variable in kept]
        for after in (self.registers[variable] for variable in own):
            latches.append(
                graph.either(graph.both(started, bad[after]), graph.both(started ^ 1, good[after]))
            )
        graph.write(path, [*latches, 1, legal ^ 1], graph.both(graph.both(differs, legal), started))
        return {variable for variable, after in shared.items() if good[after] != bad[after]}

    def is_equivalent(self, number: int, thorough: bool) -> bool:
        """Quickly, for every state; or thoroughly, for those that can be reached, with ever more registers copied."""
        file, copied = self.folder / f"{number}.aig", set[int]()
        try:
            for _ in range(RINGS if thorough else 1):
                copied |= self.miter(file, number, copied) - self.free
                script, seconds = ("pdr -T 8", 20) if thorough else ("comb -l; cone -O 0; iprove", 3)
                answer = abc(self.folder, f"read {file.name}; scleanup; {script}", seconds)
                if "UNSATISFIABLE" in answer or "Property proved" in answer:
                    return True
                if len(copied) > MOST_COPIED_REGISTERS:
                    break
            return False
        finally:
            file.unlink(missing_ok=True)
