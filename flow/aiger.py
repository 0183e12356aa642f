"""Simulates an and-inverter graph, as Yosys's WebAssembly build has no `sim` command."""

from itertools import islice


def outputs_seen_high(text: str, cycles: int) -> set[str]:
    """Runs an ASCII AIGER circuit with its inputs low, until a constraint fails, and names the outputs that rose."""
    header, *lines = text.splitlines()
    variables, *counts = (int(word) for word in f"{header} 0 0 0 0".split()[1:])
    rows = iter(lines)

    def section(count: int) -> list[list[int]]:
        return [[int(word) for word in row.split()] for row in islice(rows, count)]

    _, latches, outputs, _, constraints, gates = (section(counts[index]) for index in (0, 1, 2, 4, 5, 3))
    symbols = (row.split(" ", 1) for row in rows if row.startswith("o"))
    watched = {name: outputs[int(key[1:])][0] for key, name in symbols}

    # Indexed by literal: a variable's value, and then its complement.
    value = [False, True] * (variables + 1)
    state = [start == [1] for _, _, *start in latches]
    high: set[str] = set()
    for _ in range(cycles):
        for (literal, *_), level in zip(latches, state, strict=True):
            value[literal], value[literal + 1] = level, not level
        for literal, left, right in gates:
            value[literal] = level = value[left] and value[right]
            value[literal + 1] = not level
        if not all(value[literal] for (literal,) in constraints):
            break
        high |= {name for name, literal in watched.items() if value[literal]}
        state = [value[latch[1]] for latch in latches]
    return high
