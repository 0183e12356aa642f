"""The controller with two chips on its bus, through cocotb."""

import random

import cocotb
import wordline
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from wordline.cocotb import Nand

RESET, PARAMETER_PAGE, ERASE, PROGRAM, READ = range(5)


async def run(dut, operation, chip, row=0, data=b"", length=0):
    """Has the controller do one operation, and gives the bytes that it read."""
    seen = bytearray()

    async def feed():
        while True:
            await FallingEdge(dut.clk)
            dut.write_byte.value = data[int(dut.index.value)]
            await dut.index.value_change

    async def collect():
        while True:
            await FallingEdge(dut.read_valid)
            seen.append(int(dut.read_byte.value))

    await FallingEdge(dut.clk)
    dut.operation.value, dut.chip.value, dut.row.value = operation, 1 << chip, row
    dut.length.value, dut.start.value = length or len(data), 1
    await FallingEdge(dut.clk)
    await FallingEdge(dut.clk)
    mover = cocotb.start_soon(feed() if data else collect())
    await RisingEdge(dut.done)
    mover.cancel()
    dut.start.value = 0
    return bytes(seen)


@cocotb.test()
async def two_chips_keep_their_pages(dut):
    chips = [Nand(dut, "onfi-slc", ce=ce, fatal=True, log=True) for ce in (0, 1)]
    row, pages = chips[0].chip.row(block=5), [random.Random(ce).randbytes(2048) for ce in (0, 1)]
    chips[0].chip.write_page(row, bytes(4))  # zeros, which only an erase can undo
    chips[1].chip.fault("bad 0/3")  # plane 0's block 3 is block 6

    Clock(dut.clk, 10, "ns", impl="gpi").start()
    dut.rst_n.value, dut.start.value = 0, 0
    await Timer(30, "ns")
    dut.rst_n.value = 1

    for ce, page in enumerate(pages):
        await run(dut, RESET, ce)
        parameters = await run(dut, PARAMETER_PAGE, ce, length=256)
        assert parameters[:4] == b"ONFI"
        assert wordline.parameter_crc(parameters[:254]) == int.from_bytes(parameters[254:], "little")
        await run(dut, ERASE, ce, row)
        assert not dut.failed.value
        await run(dut, PROGRAM, ce, row, page)
        assert not dut.failed.value
    for ce, page in enumerate(pages):
        assert await run(dut, READ, ce, row, length=len(page)) == page
        assert chips[ce].chip.read_page(row)[: len(page)] == page
    await run(dut, ERASE, 1, chips[1].chip.row(block=6))
    assert dut.failed.value
