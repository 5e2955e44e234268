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
        self._alarm = Alarm(scheduler, self.step)

    def elapsed_us(self) -> float:
        return self._scheduler.now / self._ns_per_us

    def now_us(self) -> int:
        """The node's own clock, which wraps as MicroPython's `ticks_us` does."""
        return (self._start_us + round(self.elapsed_us())) % (1 << 30)

    def start(self, step: Callable[[int], int]) -> None:
        """`step` takes the time and returns how long it can wait, both in microseconds."""
        self._step = step
        self.wake()

    def stop(self) -> None:
        self._step = None

    def wake(self) -> None:
        self._alarm.set_by(self._scheduler.now + _REACTION_NS)

    def step(self) -> None:
        if self._step:
            idle_us = self._step(self.now_us())
            self._alarm.set_by(self._scheduler.now + max(idle_us, 1) * self._ns_per_us)
