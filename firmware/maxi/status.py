"""What the status LED shows."""

from maxi.native import const

TICK_MS = const(125)

# Each condition is its pattern: a bit for each of 16 ticks, lit if it is 1.
RUNNING = const(0b1111_1111_1111_1111)
NO_TRAFFIC = const(0b0000_0000_0000_0001)
UNPROGRAMMED = const(0b0000_1111_0000_1111)
CALLED = const(0b0000_0101_0000_0101)  # for a while after a poll of its serial number
FAULT = const(0b0101_0101_0101_0101)

_PATTERN_TICKS = const(16)
_TRAFFIC_TICKS = const(10_000 // TICK_MS)


class StatusLight:
    def __init__(self) -> None:
        self._tick = 0
        self._telegrams = 0
        self._ticks_left = 0

    def tick(self, condition: int, telegrams: int) -> int:
        """Whether to be lit until the next tick. `telegrams` is any count that traffic moves."""
        if telegrams != self._telegrams:
            self._telegrams = telegrams
            self._ticks_left = _TRAFFIC_TICKS
        if self._ticks_left:
            self._ticks_left -= 1
        elif condition == RUNNING:
            condition = NO_TRAFFIC
        self._tick = (self._tick + 1) % _PATTERN_TICKS
        return condition >> self._tick & 1
