from collections.abc import Sequence
from os import PathLike

class Error(ValueError):
    """A profile, an address, a fault or a file cannot be used."""

class Violation:
    """A rule that the host broke."""

    time_ps: int
    rule: str
    limit_ps: int | None
    seen_ps: int | None
    message: str

class Transaction:
    """One command. `commands`, `address` and `data` hold their first 16 bytes, and `block` is within `plane`."""

    start_ps: int
    end_ps: int
    operation: str
    commands: bytes
    address: bytes
    lun: int | None
    plane: int | None
    block: int | None
    page: int | None
    column: int | None
    bytes_in: int
    bytes_out: int
    data: bytes
    busy_ps: int | None
    notes: list[str]
    text: str

class Chip:
    """One, two or four dies behind one CE#, with a protocol checker."""

    def __init__(
        self, die: str | PathLike[str] = "onfi-slc", *, luns: int = 1, settings: Sequence[str] = ()
    ) -> None:
        """An erased chip at time 0. `die` is a preset or a profile file, and `settings` are such as `die.blocks=64`."""

    @property
    def luns(self) -> int: ...
    @property
    def blocks(self) -> int:
        """In each LUN, through all its planes."""

    @property
    def pages_per_block(self) -> int: ...
    @property
    def page_bytes(self) -> int: ...
    @property
    def spare_bytes(self) -> int: ...
    def drive(self, time_ps: int, levels: int, unknown: int = 0) -> tuple[int | None, bool | None, bool]:
        """Takes the host's pins from `time_ps` on, and gives DQ, DQS and R/B#. None is high impedance."""

    @property
    def wake_ps(self) -> int | None:
        """When to call `drive` again, even if no pin has changed."""

    def power_cycle(self, time_ps: int) -> None:
        """Cuts the power and brings it back."""

    def take_violations(self) -> list[Violation]:
        """Those since the last call. A rule is given once in a transaction."""

    def take_transactions(self) -> list[Transaction]:
        """Those that have ended since the last call. One ends when the next begins."""

    def finish(self) -> None:
        """Ends the last transaction, so that it can be taken."""

    def row(self, block: int, page: int = 0, *, lun: int = 0) -> int:
        """The row that a host sends for a page."""

    def read_page(self, row: int) -> bytes:
        """The back door: a page's data, and then its spare bytes."""

    def write_page(self, row: int, data: bytes | bytearray) -> None:
        """The back door: replaces a page, with FFh after the data."""

    def load_image(self, path: str | PathLike[str]) -> None:
        """Replaces every page with those of a saved image or of a raw dump."""

    def save_image(self, path: str | PathLike[str]) -> None: ...
    def fault(self, text: str, *, lun: int = 0) -> None:
        """Plants a fault, written as in a script, such as `bad 0/3`, `age 0/3 90d` or `flip 0/3/17+512 7`."""

def sdr_limits(mode: int) -> dict[str, int]:
    """What a host must keep in an SDR timing mode, in nanoseconds, by name."""

def parameter_crc(data: bytes) -> int:
    """ONFI's CRC, of a parameter page's first 254 bytes."""
