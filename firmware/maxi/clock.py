"""Timers on a microsecond count that is handed in, and that may wrap."""

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# With 29 bits, a time plus a delay is still a small int, which needs no allocation.
_WRAP = const((1 << 29) - 1)
_HALF = const(1 << 28)

# Two times compare only within _HALF, so a long timer runs in laps.
_LAP_MS = const(60_000)
_LAP_US = const(_LAP_MS * 1000)


class Clock:
    """Calls the actions of its timers from `advance`. Nothing allocates once they are made."""

    def __init__(self, now_us: int) -> None:
        self.now_us = now_us & _WRAP
        self.first: Timer | None = None  # of the running timers, which are linked in order

    def timer(self, action: "Callable[[], None]") -> "Timer":
        return Timer(self, action)

    def advance(self, now_us: int) -> None:
        """Move to `now_us`, at most four minutes on, and run the actions that are due."""
        self.now_us = now_us = now_us & _WRAP
        timer = self.first
        while timer and (now_us - timer.due_us) & _WRAP < _HALF:
            timer.lap_ended()
            timer = self.first

    def since_us(self, then_us: int) -> int:
        return (self.now_us - then_us) & _WRAP

    def idle_us(self) -> int:
        """How long nothing is due."""
        if not self.first:
            return _LAP_US
        left_us = (self.first.due_us - self.now_us) & _WRAP
        return left_us if left_us < _HALF else 0


class Timer:
    """Runs its action once. Timers that are due together run in the order they were started."""

    def __init__(self, clock: Clock, action: "Callable[[], None]") -> None:
        self.running = False
        self.due_us = 0
        self.later: Timer | None = None
        self._clock = clock
        self._action = action
        self._laps = 0

    def start_us(self, delay_us: int) -> None:
        """For delays of up to a minute."""
        self._book(self._clock.now_us + delay_us, 0)

    def start_ms(self, delay_ms: int) -> None:
        self._book(self._clock.now_us + delay_ms % _LAP_MS * 1000, delay_ms // _LAP_MS)

    def repeat_us(self, period_us: int) -> None:
        """From its own action: count from when it was due, so that lateness does not add up."""
        self._book(self.due_us + period_us, 0)

    def repeat_ms(self, period_ms: int) -> None:
        self._book(self.due_us + period_ms % _LAP_MS * 1000, period_ms // _LAP_MS)

    def left_ms(self) -> int:
        """Rounded up, while it runs."""
        left_us = (self.due_us - self._clock.now_us) & _WRAP
        return self._laps * _LAP_MS + ((left_us + 999) // 1000 if left_us < _HALF else 0)

    def stop(self) -> None:
        if not self.running:
            return
        self.running = False
        earlier = self._clock.first
        if earlier is self:
            self._clock.first = self.later
            return
        while earlier:
            if earlier.later is self:
                earlier.later = self.later
                return
            earlier = earlier.later

    def lap_ended(self) -> None:
        if self._laps:
            self._book(self.due_us + _LAP_US, self._laps - 1)
        else:
            self.stop()
            self._action()

    def _book(self, due_us: int, laps: int) -> None:
        if self.running:
            self.stop()
        self.running = True
        self.due_us = due_us = due_us & _WRAP
        self._laps = laps
        earlier = None
        later = self._clock.first
        while later and (due_us - later.due_us) & _WRAP < _HALF:
            earlier = later
            later = later.later
        self.later = later
        if earlier:
            earlier.later = self
        else:
            self._clock.first = self
