"""Dimmed outputs (§7.2): from an 8-bit level to the share of the time that a pin is high."""

from array import array

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.port import Pins

FULL_LEVEL = const(255)
FULL_DUTY = const(65535)


def _eye_curve(level: int) -> int:
    """The inverse of the eye's response (annex C.4), which the standard calls gamma 2.44."""
    seen = level / FULL_LEVEL
    share = seen / 9.033 if seen <= 0.08 else ((seen + 0.16) / 1.16) ** 3
    return round(share * FULL_DUTY)


def _linear(level: int) -> int:
    return FULL_DUTY if level == FULL_LEVEL else level << 8


class DimmedOutput:
    def __init__(self, pins: "Pins", output: int, gamma: int) -> None:
        self._pins = pins
        self._output = output
        # Floats allocate, so the curve is worked out once.
        self._duties = array("H", map(_eye_curve if gamma else _linear, range(FULL_LEVEL + 1)))
        self.set(0)

    def set(self, level: int) -> None:
        self._pins.dim(self._output, self._duties[level])


class SwitchedOutput:
    """A channel that is programmed as Boolean: on at any level but 0."""

    def __init__(self, pins: "Pins", output: int) -> None:
        self._pins = pins
        self._output = output

    def set(self, level: int) -> None:
        self._pins.write(self._output, 1 if level else 0)
