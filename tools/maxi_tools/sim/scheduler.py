"""Virtual time, in nanoseconds. Events of the same instant run in the order they were made."""

import itertools
import math
from collections.abc import Callable
from heapq import heappop, heappush


class Scheduler:
    def __init__(self) -> None:
        self.now = 0.0
        self._until = 0.0
        self._events: list[tuple[float, int, Callable[..., object], tuple[object, ...]]] = []
        self._order = itertools.count()

    def at(self, time: float, action: Callable[..., object], *arguments: object) -> None:
        if time < self.now:
            time = self.now
        heappush(self._events, (time, next(self._order), action, arguments))

    def alarm(self, action: Callable[[], object]) -> "Alarm":
        return Alarm(self, action)

    def horizon(self) -> float:
        """Nothing happens before this time, other than through the event that is running."""
        return min(self._events[0][0], self._until) if self._events else self._until

    def run_until(self, time: float) -> None:
        self._until = time
        events = self._events
        while events and events[0][0] <= time:
            self.now, _, action, arguments = heappop(events)
            action(*arguments)
        self.now = max(self.now, time)


class Alarm:
    """One action whose time keeps changing. Putting it off costs no new event."""

    __slots__ = ("_action", "_booked", "_scheduler", "due")

    def __init__(self, scheduler: Scheduler, action: Callable[[], object]) -> None:
        self.due = math.inf
        self._scheduler = scheduler
        self._action = action
        self._booked = [math.inf]  # its events that are still to come, the soonest last

    def set(self, time: float) -> None:
        self.due = time
        if time < self._booked[-1]:
            self._booked.append(time)
            self._scheduler.at(time, self._ring)

    def set_by(self, time: float) -> None:
        if time < self.due:
            self.set(time)

    def cancel(self) -> None:
        self.due = math.inf

    def _ring(self) -> None:
        self._booked.pop()
        if self.due > self._scheduler.now:
            self.set(self.due)
        else:
            self.due = math.inf
            self._action()
