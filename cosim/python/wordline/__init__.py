"""An ONFI NAND flash chip with a protocol checker. `wordline.cocotb` puts it on a simulator's pins."""

from typing import Final

from ._chip import Chip, Error, Transaction, Violation, parameter_crc, sdr_limits

# The host's pins, as bits of `Chip.drive`'s words.
DQ: Final = 0xFF
DQS: Final = 1 << 8
CE_N: Final = 1 << 9
CLE: Final = 1 << 10
ALE: Final = 1 << 11
WE_N: Final = 1 << 12
RE_N: Final = 1 << 13
WP_N: Final = 1 << 14

__all__ = [
    "ALE",
    "CE_N",
    "CLE",
    "DQ",
    "DQS",
    "RE_N",
    "WE_N",
    "WP_N",
    "Chip",
    "Error",
    "Transaction",
    "Violation",
    "parameter_crc",
    "sdr_limits",
]
