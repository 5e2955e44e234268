"""The real line driver and PIO programs on an emulated chip, with CPython in the CPU's place."""

import importlib
import sys
from typing import Any

from maxi.link.symbols import RING_WORDS
from maxi_emulator.pads import Pads
from maxi_emulator.shims import Hardware
from maxi_tools import sources
from maxi_tools.files.boards import Board
from maxi_tools.sim.cable import Cable


class Engine(Pads):
    """`line` is a `maxi.rp2.line.PioLine`. Calls to it take no virtual time."""

    def __init__(
        self, cable: Cable, board: Board, speed: int, place_ns: float = 0, clock_error: float = 0
    ) -> None:
        super().__init__(cable, board, place_ns, clock_error)
        self.hardware = Hardware(self)
        self.driver = import_driver("line", self.hardware.modules())
        ring = self.driver.sequence.registers.aligned_halfwords(RING_WORDS)
        self.line = self.driver.PioLine(board.line, speed, ring)


def import_driver(module: str, shims: dict[str, Any]) -> Any:  # noqa: ANN401
    """A private copy of the port's modules, bound to one chip."""
    sys.modules.update(shims)
    sys.path.insert(0, str(sources.PIO.parent))
    try:
        return importlib.import_module(f"maxi.rp2.{module}")
    finally:
        sys.path.pop(0)
        for name in list(sys.modules):
            if name in shims or f"{name}.".startswith(("maxi.rp2.", "pio.")):
                del sys.modules[name]
