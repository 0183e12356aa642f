"""The chip on a controller's pins, and a host on a die's, for cocotb."""

from .host import Host, OperationFailed
from .nand import Nand, ProtocolError

__all__ = ["Host", "Nand", "OperationFailed", "ProtocolError"]
