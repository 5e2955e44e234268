"""A simulated Pico's GPIOs, as its script drives and reads them."""

from collections import deque
from collections.abc import Callable


class Gpio:
    """While a script sleeps, its node is ahead of the bus. A test sees each change in its time."""

    def __init__(self, now: Callable[[], float], bus_now: Callable[[], float]) -> None:
        self.applied: bool | None = None  # the level that something outside holds it at
        self.pixel_bytes = b""  # the last frame that a strip was sent
        self.pixel_order: tuple[int, ...] = (1, 0, 2)  # the place of each colour in a pixel
        self.watchers: list[Callable[[bool], object]] = []  # a test's
        self._now = now
        self._bus_now = bus_now
        self._changes: deque[tuple[float, float]] = deque()
        self._shown = 0.0
        self._was_high = False
        self.reset()

    def reset(self) -> None:
        """As after a power cut."""
        self.is_output = self.is_open_drain = self.is_pulled_up = self.latch = False
        self.duty: float | None = None  # while PWM has it
        self.on_edge: Callable[[bool], object] | None = None  # the script's
        self._changes.clear()
        self.settle()

    @property
    def is_high(self) -> bool:
        return self._share() >= 0.5

    def settle(self) -> None:
        """After any change of what drives it."""
        self.shown()
        self._changes.append((self._now(), self._share()))
        if self.is_high != self._was_high:
            self._was_high = self.is_high
            for watcher in filter(None, [self.on_edge, *self.watchers]):
                watcher(self._was_high)

    def shown(self) -> float:
        """The share of the time that it is high, at the bus's time."""
        while self._changes and self._changes[0][0] <= self._bus_now():
            self._shown = self._changes.popleft()[1]
        return self._shown

    def _share(self) -> float:
        if self.duty is not None:
            return self.duty
        if self.is_output and not (self.is_open_drain and self.latch):
            return float(self.latch)
        return float(self.is_pulled_up if self.applied is None else self.applied)
