"""cocotb tests of the host and the model on one bus."""

import cocotb
import pytest
import wordline
from cocotb.triggers import Timer
from wordline.cocotb import Host, Nand, OperationFailed, ProtocolError


@cocotb.test()
@cocotb.parametrize(mode=[0, 3, 5])
async def two_chips_keep_their_own_data(dut, mode):
    chips = [Nand(dut, "tiny", ce=ce, fatal=True) for ce in (0, 1)]
    for ce, nand in enumerate(chips):
        host = Host(dut, ce=ce)
        await host.reset()
        assert await host.read_id(0x20, 4) == b"ONFI"
        await host.set_timing_mode(mode)
        row = nand.chip.row(5, 2)
        await host.program(row, bytes([host.ce + 1]) * 20)
        assert await host.read_page(row, 3, column=18) == bytes([host.ce + 1, host.ce + 1, 0xFF])
    assert [nand.chip.read_page(row)[0] for nand in chips] == [1, 2]
    chips[1].finish()
    assert [done.operation for done in chips[1].transactions[-3:]] == ["program", "status", "read"]


@cocotb.test()
async def a_host_without_rb_polls_and_finds_the_luns_and_a_fault(dut):
    host, nand = Host(dut, rb_n=None), Nand(dut, "tiny", luns=2, fatal=True)
    await host.reset()
    assert (await host.read_parameter_page())[100] == 2
    nand.chip.fault("erase 1/0", lun=1)
    await host.erase(nand.chip.row(1))
    with pytest.raises(OperationFailed, match="status E1h"):
        await host.erase(nand.chip.row(1, lun=1))
    nand.power_cycle()
    await host.reset()


@cocotb.test()
async def a_violation_is_listed(dut):
    host, nand = Host(dut), Nand(dut, "tiny")
    await host.reset()
    await host.command(0x60, host.address(0))
    await host.command(0xD0)
    await host.status()
    assert [(found.rule, found.seen_ps, found.limit_ps) for found in nand.violations] == [
        ("tWB", 50_000, 200_000)
    ]


@cocotb.test(expect_error=ProtocolError)
async def or_is_fatal(dut):
    host, _ = Host(dut), Nand(dut, fatal=True)
    await host.command(0x90)
    await Timer(1, "us")


@cocotb.test()
async def a_pin_that_cannot_be_found_is_named(dut):
    for keywords, complaint in [
        ({"prefix": "sd"}, "usual name for ce_n"),
        ({"ce": 2}, "no bit 2"),
        ({"wen": None}, "not a pin"),
    ]:
        with pytest.raises(wordline.Error, match=complaint):
            Nand(dut, **keywords)
