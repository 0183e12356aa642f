"""The installed package: the chip alone, and `on_pins` in each simulator that SIMULATORS names."""

import os
from pathlib import Path

import pytest
import wordline
from cocotb_tools.runner import get_results, get_runner
from wordline import CLE, RE_N, WE_N, WP_N


def test_a_reset_is_busy_for_its_time():
    chip, rest = wordline.Chip("pen"), RE_N | WP_N | CLE | 0xFF
    for time_ps, levels in [(0, rest | WE_N), (100_000, rest), (200_000, rest | WE_N)]:
        chip.drive(time_ps, levels)
    while chip.wake_ps is not None:
        chip.drive(chip.wake_ps, rest | WE_N)
    chip.finish()
    [reset] = chip.take_transactions()
    assert (reset.commands, reset.busy_ps, chip.take_violations()) == (b"\xff", 4_005_000, [])
    assert str(reset) == "200.000 ns  reset (FFh), busy 4.005 µs"


def test_an_image_carries_the_back_doors_pages(tmp_path):
    saved, loaded = (wordline.Chip(luns=2, settings=["die.blocks=8"]) for _ in range(2))
    row = saved.row(saved.blocks - 1, 63, lun=1)
    saved.write_page(row, bytearray(b"hello"))
    saved.save_image(tmp_path / "flash.img")
    loaded.load_image(tmp_path / "flash.img")
    assert loaded.read_page(row) == b"hello".ljust(saved.page_bytes + saved.spare_bytes, b"\xff")


def test_bad_input_says_what_is_wrong():
    for attempt, complaint in [
        (lambda: wordline.Chip("pem"), "did you mean `pen`"),
        (lambda: wordline.Chip(luns=3), "1, 2 or 4"),
        (lambda: wordline.Chip().fault("bad"), "not a fault"),
        (lambda: wordline.Chip().read_page(1 << 20), "no row 100000h"),
        (lambda: wordline.Chip().load_image("absent.img"), "absent.img: cannot read"),
    ]:
        with pytest.raises(wordline.Error, match=complaint):
            attempt()


@pytest.mark.parametrize(
    ("simulator", "precision"),
    [
        (name, precision)
        for name in os.environ.get("SIMULATORS", "icarus").split()
        for precision in (("1ns", "1ps", "10fs") if name == "icarus" else ("1ps",))
    ],
)
def test_on_pins(simulator, precision, tmp_path):
    runner = get_runner(simulator)
    sources = [Path(__file__).with_name("harness.v")]
    runner.build(sources=sources, hdl_toplevel="harness", build_dir=tmp_path, timescale=("1ns", precision))
    assert get_results(runner.test(test_module="on_pins", hdl_toplevel="harness")) == (7, 0)


def test_a_bit_can_be_flipped_and_a_block_aged():
    chip = wordline.Chip(settings=["die.errors.enabled=true"])
    chip.write_page(chip.row(6, 17), bytes(4))
    chip.fault("age 0/3 90d")
    chip.fault("flip 0/3/17+2 7")
    assert chip.read_page(chip.row(6, 17))[:4] == b"\0\0\x80\0"
