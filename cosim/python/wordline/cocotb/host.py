"""An ONFI host on a die's pins, in SDR."""

from typing import Any

from cocotb.triggers import Timer, with_timeout

from .._chip import parameter_crc, sdr_limits
from .pins import Driver, Signal, bits, find, number, sides

# The widest that a part may ask for before its parameter page has been read: ONFI 4.0's tADL, and mode 0's tCCS.
_DATA_WAIT_NS = 500
_FAIL, _READY = 0x01, 0x40


class OperationFailed(AssertionError):
    """The die reported FAIL, drove no data, or gave no sound parameter page."""


class Host:
    """Drives the pins of `dut`, which is a die, or a harness with a `Nand` on the same signals.

    The pins are found as `Nand` finds them. It starts in timing mode 0, with two column cycles and three row cycles,
    until `read_parameter_page` says otherwise. Without R/B# it polls the status.
    """

    def __init__(
        self,
        dut: Any,
        *,
        ce: int = 0,
        timeout_us: int = 100_000,
        prefix: str | None = None,
        **pins: Signal | None,
    ) -> None:
        self.ce, self.timeout_us = ce, timeout_us
        self.column_cycles, self.row_cycles = 2, 3
        self._pins: dict[str, Any] = find(dut, prefix, pins)
        self._output, self._enable, listens = sides(self._pins, "dq")
        self._dq = Driver(listens)
        self._limits = sdr_limits(0)
        self._selected: int | None = None
        self._set(ce_n=(1 << len(self._pins["ce_n"])) - 1, cle=0, ale=0, we_n=1, re_n=1, wp_n=1)

    async def reset(self) -> None:
        """FFh, which also returns to timing mode 0."""
        await self.command(0xFF)
        self._limits = sdr_limits(0)
        await self.wait_ready()

    async def read_id(self, address: int = 0, count: int = 8) -> bytes:
        await self.command(0x90, bytes([address]))
        return await self.read(count)

    async def read_parameter_page(self) -> bytes:
        """The first sound copy, from which the host takes its address cycles."""
        await self.command(0xEC, b"\0")
        await self.wait_ready(for_data=True)
        for _ in range(3):
            page = await self.read(256)
            if parameter_crc(page[:254]) == int.from_bytes(page[254:], "little"):
                self.column_cycles, self.row_cycles = divmod(page[101], 16)
                return page
        raise OperationFailed("no copy of the parameter page has a right CRC")

    async def get_features(self, address: int) -> bytes:
        await self.command(0xEE, bytes([address]))
        await self.wait_ready(for_data=True)
        return await self.read(4)

    async def set_features(self, address: int, data: bytes) -> None:
        await self.command(0xEF, bytes([address]))
        await self.write(data.ljust(4, b"\0"))
        await self.wait_ready()

    async def set_timing_mode(self, mode: int) -> None:
        limits = sdr_limits(mode)
        await self.set_features(0x01, bytes([mode]))
        self._limits = max(limits, self._limits, key=lambda limits: limits["tWC"])
        if (await self.get_features(0x01))[0] != mode:
            raise OperationFailed(f"the die did not take timing mode {mode}")
        self._limits = limits

    async def status(self, row: int | None = None) -> int:
        """70h, or 78h for the LUN and plane of a row."""
        await (self.command(0x70) if row is None else self.command(0x78, self.address(row)))
        return (await self.read(1))[0]

    async def erase(self, row: int) -> None:
        await self.command(0x60, self.address(row))
        await self._confirm(0xD0, f"the erase of row {row:X}h")

    async def program(self, row: int, data: bytes, column: int = 0) -> None:
        await self.command(0x80, self.address(row, column))
        await self.write(data)
        await self._confirm(0x10, f"the program of row {row:X}h")

    async def read_page(self, row: int, count: int, column: int = 0) -> bytes:
        await self.command(0x00, self.address(row, column))
        await self.command(0x30)
        await self.wait_ready(for_data=True)
        return await self.read(count)

    async def write_protect(self, protect: bool) -> None:
        self._set(wp_n=int(not protect))
        await self._pause("tWW")

    def address(self, row: int, column: int | None = None) -> bytes:
        """The address cycles of a row, after those of a column if one is given."""
        first = b"" if column is None else column.to_bytes(self.column_cycles, "little")
        return first + row.to_bytes(self.row_cycles, "little")

    async def command(self, opcode: int, address: bytes = b"") -> None:
        """A command cycle, and address cycles."""
        await self._select()
        await self._latch(bytes([opcode]), cle=1)
        await self._latch(address, ale=1)
        if opcode == 0xE0:
            await Timer(_DATA_WAIT_NS, "ns")

    async def write(self, data: bytes) -> None:
        """Data cycles."""
        await Timer(_DATA_WAIT_NS, "ns")
        await self._latch(data)

    async def read(self, count: int) -> bytes:
        """Data cycles. Each byte is sampled a nanosecond after tREA, which in the fast modes is after RE# has risen."""
        await self._select()
        await self._pause("tWHR")
        low, access, cycle = self._limits["tRP"], self._limits["tREA"] + 1, self._limits["tRC"]
        data = bytearray()
        for index in range(count):
            self._set(re_n=0)
            await Timer(min(low, access), "ns")
            if low < access:
                self._set(re_n=1)
                await Timer(access - low, "ns")
            byte = number(self._output, self._enable)
            if byte is None:
                raise OperationFailed(f"the die did not drive DQ for byte {index}")
            data.append(byte)
            if low >= access:
                await Timer(low - access, "ns")
                self._set(re_n=1)
            await Timer(cycle - max(low, access), "ns")
        await self._pause("tRHW")
        return bytes(data)

    async def wait_ready(self, *, for_data: bool = False) -> None:
        """Waits tWB, and then for the die. After polling, `for_data` returns the bus to the data."""
        await self._pause("tWB")
        await with_timeout(
            self._watch_pin() if "rb_n" in self._pins else self._poll(for_data), self.timeout_us, "us"
        )

    async def _watch_pin(self) -> None:
        ready = self._pins["rb_n"]
        while bits(ready)[-1 - self.ce if len(ready) > 1 else 0] not in "1z":
            await ready.value_change

    async def _poll(self, for_data: bool) -> None:
        while not await self.status() & _READY:
            await Timer(5, "us")
        if for_data:
            await self.command(0x00)

    async def _confirm(self, opcode: int, what: str) -> None:
        await self.command(opcode)
        await self.wait_ready()
        if (status := await self.status()) & _FAIL:
            raise OperationFailed(f"{what} failed, with status {status:02X}h")

    async def _select(self) -> None:
        if self._selected != self.ce:
            await self._pause("tCEH")
            self._set(ce_n=(1 << len(self._pins["ce_n"])) - 1 ^ 1 << self.ce)
            self._selected = self.ce
            await self._pause("tCS")

    async def _latch(self, data: bytes, cle: int = 0, ale: int = 0) -> None:
        low = max(self._limits["tWP"], self._limits["tCLS"])
        for byte in data:
            self._set(cle=cle, ale=ale, we_n=0)
            self._dq.drive(byte)
            await Timer(low, "ns")
            self._set(we_n=1)
            await Timer(max(self._limits["tWH"], self._limits["tWC"] - low), "ns")
        self._set(cle=0, ale=0)
        self._dq.drive(None)

    async def _pause(self, limit: str) -> None:
        await Timer(self._limits[limit], "ns")

    def _set(self, **levels: int) -> None:
        for pin in levels.keys() & self._pins.keys():
            self._pins[pin].value = levels[pin]
