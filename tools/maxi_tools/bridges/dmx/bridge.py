"""Carries universes from a receiver to the bus, one telegram at a time."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass

from maxi.objects.modem.universe import REFRESH_MS, Universe
from maxi_tools.bridges.dmx.desks import Desks, Frame
from maxi_tools.bridges.dmx.receiver import Receiver
from maxi_tools.errors import BusError

_IDLE_S = 0.1
_BUSY_S = 0.002  # between looks at a telegram that is on its way
_RETRY_S = 0.5


@dataclass
class _Route:
    number: int
    universe: Universe
    desks: Desks
    shown: Frame | None = None
    refresh_s: float = math.inf


class Bridge:
    """A telegram is made only when the last one has gone, so it has the newest levels."""

    def __init__(
        self,
        receiver: Receiver,
        universes: Mapping[int, Universe],
        send: Callable[[bytes], Future[None]],
        say: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._receiver = receiver
        self._send = send
        self._say = say
        self._clock = clock
        self._routes = {
            number: _Route(number, universe, Desks(receiver.TIMEOUT_S))
            for number, universe in universes.items()
        }
        self._turns = deque(self._routes.values())
        self._sending: tuple[_Route, Future[None]] | None = None
        self._trouble: str | None = None
        self._retry_s = -math.inf

    def step(self) -> None:
        """Wait a moment for the desk, and do what is due."""
        is_busy = self._sending is not None
        for frame in self._receiver.frames(_BUSY_S if is_busy else _IDLE_S):
            route = self._routes[frame.universe]
            route.desks.hear(frame, self._clock())
            self._follow(route)
        if self._sending and self._sending[1].done():
            self._finish(*self._sending)
        for route in self._turns:
            self._follow(route)
            if self._clock() >= route.refresh_s:
                route.refresh_s = math.inf
                route.universe.refresh()
        if not self._sending and self._clock() >= self._retry_s:
            self._send_next()

    def _follow(self, route: _Route) -> None:
        frame, shown = route.desks.leading(self._clock()), route.shown
        if frame is shown:
            return
        route.shown = frame
        if not frame:
            self._say(f"Universe {route.number} has lost its desk.")
            route.universe.lose()
            return
        if not shown or shown.desk != frame.desk:
            self._say(f"Universe {route.number} follows the desk at {frame.address}.")
        route.universe.take(frame.slots, len(frame.slots))

    def _send_next(self) -> None:
        for _ in range(len(self._turns)):
            route = self._turns[0]
            self._turns.rotate(-1)
            if route.universe.is_due and (length := route.universe.compose()):
                route.refresh_s = math.inf
                self._sending = route, self._send(bytes(route.universe.telegram[:length]))
                return

    def _finish(self, route: _Route, sent: Future[None]) -> None:
        self._sending = None
        route.refresh_s = self._clock() + REFRESH_MS / 1000
        trouble = None
        try:
            sent.result()
        except BusError as error:
            trouble = f"Cannot send, and will keep trying: {error}"
            route.universe.is_due = True
            self._retry_s = self._clock() + _RETRY_S
        if trouble != self._trouble:
            self._trouble = trouble
            self._say(trouble or "The bus carries telegrams again.")
