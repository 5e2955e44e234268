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
        self._timers: list[Timer] = []
        self._next_us = (self.now_us + _LAP_US) & _WRAP

    def timer(self, action: "Callable[[], None]") -> "Timer":
        timer = Timer(self, action)
        self._timers.append(timer)
        return timer

    def advance(self, now_us: int) -> None:
        """Move to `now_us`, at most four minutes on, and run the actions that are due."""
        self.now_us = now_us = now_us & _WRAP
        if (now_us - self._next_us) & _WRAP >= _HALF:
            return
        self._next_us = (now_us + _LAP_US) & _WRAP
        for timer in self._timers:
            if timer.running:
                if (now_us - timer.due_us) & _WRAP < _HALF:
                    timer.lap_ended()
                else:
                    self.wake_by(timer.due_us)

    def wake_by(self, due_us: int) -> None:
        if (due_us - self._next_us) & _WRAP >= _HALF:
            self._next_us = due_us

    def idle_us(self) -> int:
        """How long nothing is due."""
        left_us = (self._next_us - self.now_us) & _WRAP
        return left_us if left_us < _HALF else 0


class Timer:
    """Runs its action once, a time after `start_ms` or `start_us`."""

    def __init__(self, clock: Clock, action: "Callable[[], None]") -> None:
        self.running = False
        self.due_us = 0
        self._clock = clock
        self._action = action
        self._laps = 0

    def start_ms(self, delay_ms: int) -> None:
        self.start_us(delay_ms % _LAP_MS * 1000)
        self._laps = delay_ms // _LAP_MS

    def start_us(self, delay_us: int) -> None:
        """For delays of up to a minute."""
        self.running = True
        self._laps = 0
        self._set(self._clock.now_us + delay_us)

    def stop(self) -> None:
        self.running = False

    def lap_ended(self) -> None:
        if self._laps:
            self._laps -= 1
            self._set(self.due_us + _LAP_US)
        else:
            self.running = False
            self._action()

    def _set(self, due_us: int) -> None:
        self.due_us = due_us & _WRAP
        self._clock.wake_by(self.due_us)
