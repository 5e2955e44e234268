"""Lets the core sleep while the bus is silent, and wakes it at a start bit or an input's edge."""

from time import ticks_add, ticks_diff, ticks_us

from machine import idle, mem32

from maxi.native import const
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.line import PioLine
    from maxi.rp2.pins import GpioPins

# `machine.idle` returns at an interrupt, or after this long.
_NAP_US = const(1000)


class Sleeper:
    """The edge interrupts have no Python handler, and are on only while the core sleeps.

    On a busy bus it never sleeps, so no telegram pays for an interrupt.
    """

    def __init__(self, line: "PioLine", pins: "GpioPins", idle_pin: int, inputs: "list[int]") -> None:
        self._line = line
        self._pins = pins
        self._countdown = 0
        self._silent_since_us = ticks_us()
        edges: dict[int, int] = {}
        for gpio in inputs + [idle_pin]:
            address = registers.IO_PROC0_INTE0 + 4 * (gpio // 8)
            both = (registers.IO_EDGE_LOW | registers.IO_EDGE_HIGH) << 4 * (gpio % 8)
            edges[address] = edges.get(address, 0) | both
        self._edges = list(edges.items())

    def sleep(self, since_us: int, duration_us: int) -> None:
        """Return `duration_us` after `since_us` at the latest, and at once if there is work."""
        line = self._line
        countdown = line.countdown[0]
        if countdown != self._countdown:
            self._countdown = countdown
            self._silent_since_us = since_us
            return
        if duration_us <= _NAP_US or 0 <= ticks_diff(since_us, self._silent_since_us) < _NAP_US:
            return
        last_nap_us = ticks_add(since_us, duration_us - _NAP_US)
        for address, edges in self._edges:
            mem32[address] = edges
        while (
            line.is_quiet()
            and line.countdown[0] == countdown
            and not self._pins.changed()
            and ticks_diff(last_nap_us, ticks_us()) > 0
        ):
            idle()
        self.close()

    def close(self) -> None:
        for address, _ in self._edges:
            mem32[address] = 0
