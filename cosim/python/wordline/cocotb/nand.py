"""The chip on a controller's pins."""

import logging
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from os import PathLike
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import Event, ReadWrite, Timer

from .. import ALE, CE_N, CLE, DQ, DQS, RE_N, WE_N, WP_N
from .._chip import Chip, Error, Transaction, Violation
from .pins import Driver, Signal, bits, find, number, sides

_CONTROLS = {"ce_n": CE_N, "cle": CLE, "ale": ALE, "we_n": WE_N, "re_n": RE_N, "wp_n": WP_N}


class ProtocolError(AssertionError):
    """The DUT broke a rule, and the model was told that this is fatal."""


class Nand:
    """A NAND chip on the pins of `dut`, from now until the test ends.

    The pins are found by their usual names; `prefix`, or a keyword such as `we_n=dut.strobe`, overrides that. Where CE#
    or R/B# is a vector, `ce` is this chip's bit. `chip` is the back door, and `violations` grows as the DUT breaks rules.
    """

    def __init__(
        self,
        dut: Any,
        die: str | PathLike[str] | Chip = "onfi-slc",
        *,
        luns: int = 1,
        settings: Sequence[str] = (),
        ce: int = 0,
        fatal: bool = False,
        log: bool = False,
        prefix: str | None = None,
        **pins: Signal | None,
    ) -> None:
        self.chip = die if isinstance(die, Chip) else Chip(die, luns=luns, settings=settings)
        self.violations: list[Violation] = []
        self.transactions: list[Transaction] = []
        self.fatal = fatal
        self._pins = find(dut, prefix, pins)
        if not 0 <= ce < len(self._pins["ce_n"]):
            raise Error(f"{self._pins['ce_n']._name} has no bit {ce}")
        self._step_ps = Fraction(10) ** (cocotb.simtime.time_precision + 12)
        if self._step_ps > 1000:
            raise Error(
                "the simulator's precision is coarser than 1 ns; give it a timescale, such as 1ns/1ps"
            )
        self._ce, self._logs = ce, log
        self._logger = logging.getLogger(f"cocotb.nand{ce}")
        self._logger.setLevel(logging.INFO)
        self._dq, self._dqs = sides(self._pins, "dq"), sides(self._pins, "dqs")
        # R/B# has its pull-up here.
        self._drivers = Driver(self._dq[2]), Driver(self._dqs[2]), Driver(self._pins.get("rb_n"), rest="1")
        self._ready_bit = ce if "rb_n" in self._pins and len(self._pins["rb_n"]) > 1 else None
        self._alarm_ps: int | None = None
        self._changed = Event()
        inputs = [*map(self._pins.get, _CONTROLS), *self._dq[:2], *self._dqs[:2]]
        for signal in filter(lambda signal: signal is not None, inputs):
            cocotb.start_soon(self._watch(signal))
        cocotb.start_soon(self._run())

    def power_cycle(self) -> None:
        """Cuts the chip's power and brings it back. It then wants a reset."""
        self.chip.power_cycle(self._now_ps())
        self._changed.set()

    def finish(self) -> None:
        """Ends the last transaction, which otherwise joins `transactions` when the next begins."""
        self.chip.finish()
        self._report()

    def _now_ps(self) -> int:
        return int(get_sim_time("step")) * self._step_ps.numerator // self._step_ps.denominator

    async def _watch(self, signal: Any) -> None:
        while True:
            await signal.value_change
            self._changed.set()

    async def _ring(self, delay_ps: int) -> None:
        await Timer(ceil(delay_ps / self._step_ps), "step")
        self._changed.set()

    async def _run(self) -> None:
        try:
            while True:
                # Pins that change at one clock edge reach the chip together.
                await ReadWrite()
                self._changed.clear()
                self._step()
                await self._changed.wait()
        finally:
            for driver in self._drivers:
                driver.leave()

    def _step(self) -> None:
        now_ps = self._now_ps()
        dq, dqs, rb_n = self.chip.drive(now_ps, *self._sample())
        self._drivers[0].drive(dq)
        self._drivers[1].drive(dqs)
        self._drivers[2].drive(None if rb_n else 0, self._ready_bit)
        wake_ps = self.chip.wake_ps
        if wake_ps is not None and wake_ps != self._alarm_ps:
            self._alarm_ps = wake_ps
            cocotb.start_soon(self._ring(wake_ps - now_ps))
        self._report()

    def _sample(self) -> tuple[int, int]:
        """The DUT's levels, and the pins that are x or z."""
        levels, unknown = 0, 0
        for pin, mask in _CONTROLS.items():
            text = bits(self._pins[pin]) if pin in self._pins else "1"
            level = text[-1 - self._ce] if len(text) > self._ce else text[-1]
            levels |= mask if level == "1" else 0
            unknown |= 0 if level in "01" else mask
        dq, dqs = number(*self._dq[:2]), number(*self._dqs[:2])
        levels |= (dq or 0) & DQ | (DQS if dqs else 0)
        return levels, unknown | (DQ if dq is None else 0) | (DQS if dqs is None else 0)

    def _report(self) -> None:
        for transaction in self.chip.take_transactions():
            self.transactions.append(transaction)
            self._logger.log(logging.INFO if self._logs else logging.DEBUG, "%s", transaction)
        for violation in self.chip.take_violations():
            self.violations.append(violation)
            self._logger.error("%s", violation)
            if self.fatal:
                raise ProtocolError(str(violation))
