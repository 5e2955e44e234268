"""The standard inputs of §7.1: a noise filter, then a debouncer that passes the first edge."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.attributes.table import Attributes
    from maxi.clock import Clock

_VALUE_INPUTS = const(4)
_NOISE_FILTER_US = const(500)
_DEBOUNCE_US = const(35_000)
_FAST_DEBOUNCE_US = const(3_500)


class Input:
    """Calls `on_change` with each new filtered level. It begins low (§6b.2)."""

    def __init__(
        self, clock: "Clock", debounce_us: int, on_change: "Callable[[int], None]"
    ) -> None:
        self._raw = 0
        self._level = 0
        self._debounce_us = debounce_us
        self._on_change = on_change
        self._filter = clock.timer(self._accept)
        self._debounce = clock.timer(self._examine)

    def sample(self, raw: int) -> None:
        if raw != self._raw:
            self._raw = raw
            self._examine()

    def _examine(self) -> None:
        if self._raw == self._level:
            self._filter.stop()
        elif not self._debounce_us:
            self._accept()
        elif not self._debounce.running:
            self._filter.start_us(_NOISE_FILTER_US)

    def _accept(self) -> None:
        self._level = self._raw
        if self._debounce_us:
            self._debounce.start_us(self._debounce_us)
        self._on_change(self._level)


class Inputs:
    """Filters the inputs that an object watches, and costs nothing for the others."""

    def __init__(self, attributes: "Attributes", clock: "Clock") -> None:
        self._attributes = attributes
        self._clock = clock
        self._watched: list[tuple[int, Input]] = []

    def watch(self, number: int, on_change: "Callable[[int], None]") -> None:
        debounce_us = _DEBOUNCE_US
        if number < _VALUE_INPUTS:
            if not self._attributes[fields.DEBOUNCED] >> (_VALUE_INPUTS - 1 - number) & 1:
                debounce_us = 0
            elif not self._attributes[fields.LONG_DEBOUNCE]:
                debounce_us = _FAST_DEBOUNCE_US
        self._watched.append((number, Input(self._clock, debounce_us, on_change)))

    def sample(self, raw: int) -> None:
        """Take the levels of all inputs, where bit n is input n."""
        for number, watched in self._watched:
            watched.sample(raw >> number & 1)
