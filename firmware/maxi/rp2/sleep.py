"""Lets the core sleep while the bus is silent, and wakes it at a start bit or an input's edge."""

from time import ticks_add, ticks_diff, ticks_us

from machine import idle, mem32

from maxi.native import const
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.port import Line
    from maxi.rp2.pins import GpioPins

# `machine.idle` returns at an interrupt, or after this long.
_NAP_US = const(1000)


class Sleeper:
    """The edge interrupts have no Python handler, and are on only while the core sleeps.

    On a busy bus it never sleeps, so no telegram pays for an interrupt.
    """

    def __init__(self, line: "Line", pins: "GpioPins", idle_gpio: int) -> None:
        self._countdown = line.countdown
        self._pins = pins
        self._idle_bit = 1 << idle_gpio
        self._last_count = 0
        self._last_word_us = ticks_us()
        edges: dict[int, int] = {}
        for gpio in pins.inputs + [idle_gpio]:
            address = registers.IO_PROC0_INTE0 + 4 * (gpio // 8)
            both = (registers.IO_EDGE_LOW | registers.IO_EDGE_HIGH) << 4 * (gpio % 8)
            edges[address] = edges.get(address, 0) | both
        self._edges = list(edges.items())

    def sleep(self, since_us: "Any", duration_us: int) -> None:
        """Return `duration_us` after `since_us` at the latest, and at once if there is work."""
        countdown = self._countdown
        count = countdown[0]
        if count != self._last_count:
            self._last_count = count
            self._last_word_us = since_us
        if duration_us <= _NAP_US or 0 <= ticks_diff(since_us, self._last_word_us) < _NAP_US:
            return
        if self._pins.is_polled:
            idle()  # without edge interrupts, which would clear the latches that catch pulses
            return
        last_nap_us = ticks_add(since_us, duration_us - _NAP_US)
        gpio_in = registers.SIO_GPIO_IN
        watched = self._pins.mask | self._idle_bit
        resting = self._pins.seen | self._idle_bit
        for address, edges in self._edges:
            mem32[address] = edges
        while (
            mem32[gpio_in] & watched == resting
            and countdown[0] == count
            and ticks_diff(last_nap_us, ticks_us()) > 0
        ):
            idle()
        self.close()

    def close(self) -> None:
        for address, _ in self._edges:
            mem32[address] = 0
