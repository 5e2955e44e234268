"""Stands in for a node's main loop: steps firmware code when the real one would wake."""

from collections.abc import Callable

from maxi_tools.sim.scheduler import Alarm, Scheduler

# From news at the line or a pin until the firmware acts on it.
_REACTION_NS = 20_000


class Processor:
    def __init__(self, scheduler: Scheduler, clock_error: float = 0, start_us: int = 0) -> None:
        self._scheduler = scheduler
        self._ns_per_us = 1000 / (1 + clock_error)
        self._start_us = start_us
        self._step: Callable[[int], int] | None = None
        self.busy_until = 0.0  # a script that sleeps takes the node ahead of the bus
        self._alarm = Alarm(scheduler, self.step)

    def elapsed_us(self) -> float:
        return max(self._scheduler.now, self.busy_until) / self._ns_per_us

    def bus_us(self) -> float:
        """`elapsed_us`, as far as the bus has got."""
        return self._scheduler.now / self._ns_per_us

    def is_busy(self) -> bool:
        return self.busy_until > self._scheduler.now

    def spend(self, seconds: float) -> float:
        """Keep the main loop waiting. Returns how many seconds the node is now ahead."""
        now = self._scheduler.now
        self.busy_until = max(now, self.busy_until) + seconds * 1e6 * self._ns_per_us
        return (self.busy_until - now) / 1e9

    def now_us(self) -> int:
        """The node's own clock, which wraps as MicroPython's `ticks_us` does."""
        return (self._start_us + round(self.elapsed_us())) % (1 << 30)

    def start(self, step: Callable[[int], int]) -> None:
        """`step` takes the time and returns how long it can wait, both in microseconds."""
        self._step = step
        self.wake()

    def stop(self) -> None:
        self._step = None
        self.busy_until = 0

    def wake(self) -> None:
        self._alarm.set_by(self._scheduler.now + _REACTION_NS)

    def step(self) -> None:
        if self.is_busy():
            self._alarm.set_by(self.busy_until)
        elif self._step:
            idle_us = self._step(self.now_us())
            self._alarm.set_by(self._scheduler.now + max(idle_us, 1) * self._ns_per_us)
