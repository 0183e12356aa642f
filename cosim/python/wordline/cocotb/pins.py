"""Finds a DUT's ONFI pins by their usual names, and lets several models drive one signal."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

from cocotb.handle import LogicArrayObject, LogicObject, ValueObjectBase
from cocotb.types import LogicArray

from .._chip import Error

Signal = LogicObject | LogicArrayObject

_LOW = "n?{0}(?:n|b|l)?"
_DATA = "(?:dq|io|data|d)"
# Patterns over a name in lower case with no underscores. `_i` and `_o` are as the DUT sees them.
_NAMES = {
    "ce_n": _LOW.format("ce") + "[io]?",
    "cle": "cle[io]?",
    "ale": "ale[io]?",
    "we_n": _LOW.format("we") + "[io]?",
    "re_n": _LOW.format("re") + "[io]?",
    "wp_n": _LOW.format("wp") + "[io]?",
    "rb_n": "(?:rbn?|rnb|ryby|rdy)[io]?",
    "dq": _DATA + "(?:io)?",
    "dq_i": _DATA + "(?:i|in)",
    "dq_o": _DATA + "(?:o|out)",
    "dq_oe": _DATA + "oeo?",
    "dqs": "dqs(?:io)?",
    "dqs_i": "dqs(?:i|in)",
    "dqs_o": "dqs(?:o|out)",
    "dqs_oe": "dqsoeo?",
}
_PREFIXES = ("nand", "flash", "onfi", "nf", "")
_NEEDED = ("ce_n", "cle", "ale", "we_n", "re_n")
_BITS = str.maketrans("LHUWX-", "01xxxx")


def find(dut: Any, prefix: str | None, given: Mapping[str, Signal | None]) -> dict[str, Signal]:
    """Each pin's signal. Those `given` win, and None leaves a pin out."""
    if strays := sorted(set(given) - set(_NAMES)):
        raise Error(f"`{strays[0]}` is not a pin; the pins are {', '.join(_NAMES)}")
    children = [] if dut is None else [child for child in dut if isinstance(child, ValueObjectBase)]
    named = [(child._name.lower().replace("_", ""), child) for child in children if not child.is_const]
    starts = _PREFIXES if prefix is None else (re.escape(prefix.lower().replace("_", "")),)
    pins: dict[str, Any] = dict(given)
    for pin in _NAMES.keys() - given.keys():
        # A prefixed name wins over a bare one, which may be the DUT's other side, such as a bus's `we`.
        for start in starts:
            found = [child for name, child in named if re.fullmatch(start + _NAMES[pin], name)]
            found = [child for child in found if child._name == pin] or found
            if len(found) > 1:
                names = " and ".join(sorted(child._name for child in found))
                raise Error(f"{names} could both be {pin}; choose one, as in {pin}=dut.{found[0]._name}")
            if found:
                pins[pin] = found[0]
                break
    pins = {pin: signal for pin, signal in pins.items() if signal is not None}
    has_bus = "dq" in pins or {"dq_i", "dq_o"} <= pins.keys()
    if missing := [pin for pin in _NEEDED if pin not in pins] + ([] if has_bus else ["dq"]):
        raise Error(
            f"no signal has a usual name for {missing[0]}; give prefix=, or name it, as in {missing[0]}=dut.my_signal"
        )
    return pins


def sides(pins: Mapping[str, Signal], bus: str) -> tuple[Signal | None, Signal | None, Signal | None]:
    """What the DUT drives on DQ or DQS, its enable, and what it listens to."""
    if f"{bus}_i" in pins and f"{bus}_o" in pins and bus not in pins:
        return pins[f"{bus}_o"], pins.get(f"{bus}_oe"), pins[f"{bus}_i"]
    return pins.get(bus), None, pins.get(bus)


def bits(signal: Signal) -> str:
    """Its value as 0, 1, x and z, with bit 0 last."""
    return str(signal.value).translate(_BITS).lower()


def number(signal: Signal | None, enable: Signal | None = None) -> int | None:
    """Its value, unless it is absent, not enabled, x or z."""
    if signal is None or (enable is not None and "1" not in bits(enable)):
        return None
    text = bits(signal)
    return int(text, 2) if text.isdigit() else None


class Driver:
    """One of the models that drive a signal. Where two differ the signal is x, and where none drives it is `rest`."""

    _values: ClassVar[dict[Signal, dict["Driver", str]]] = {}

    def __init__(self, signal: Signal | None, rest: str = "z") -> None:
        self._signal, self._rest = signal, rest
        self._last: tuple[int | None, int | None] | None = None

    def drive(self, value: int | None, bit: int | None = None) -> None:
        """Drives the signal, or one bit of it. None lets go."""
        if self._signal is None or self._last == (value, bit):
            return
        self._last, width = (value, bit), len(self._signal)
        text = "z" * width if value is None else f"{value:0{width}b}"
        values = self._values.setdefault(self._signal, {})
        values[self] = text if bit is None else ("z" * width + text[-1] + "z" * bit)[-width:]
        columns = (set(column) - {"z"} for column in zip(*values.values(), strict=True))
        resolved = "".join("x" if len(levels) > 1 else next(iter(levels), self._rest) for levels in columns)
        signal: Any = self._signal
        signal.value = resolved if width == 1 else LogicArray(resolved)

    def leave(self) -> None:
        """Takes no more part, so that a later test's models start afresh."""
        if self._signal is not None:
            self._values.get(self._signal, {}).pop(self, None)
