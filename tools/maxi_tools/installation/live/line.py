"""A `LiveBus`, as seen from the event loop."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from maxi.wire.timing import DEFAULT_SPEED
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.live import LiveBus, Opener
from maxi_tools.errors import BusError
from maxi_tools.notation.telegrams import Telegram

T = TypeVar("T")

MOST_WAITING = 4096

_DRIFT_S = 0.5


class Line:
    """The callbacks run in the event loop. If that falls behind, the oldest telegrams are lost."""

    def __init__(
        self,
        opener: Opener,
        on_telegram: Callable[[Telegram, float], None],
        on_reached: Callable[[], None],
    ) -> None:
        self.speed = DEFAULT_SPEED
        self.serial: bytes | None = None
        self.problem: str | None = None
        self._opener = opener
        self._on_telegram = on_telegram
        self._on_reached = on_reached
        self._loop = asyncio.get_running_loop()
        self._connection: Connection | None = None
        self._waiting: deque[tuple[Telegram, float]] = deque(maxlen=MOST_WAITING)
        self._is_called = False
        self._dropped = 0
        self._origin = 0.0  # the time of day at which the connection's clock read 0
        self._is_lost = False
        self.bus = LiveBus(self._open, self._hear, self._change)

    @property
    def lost(self) -> int:
        """Telegrams that were on the bus and never got here."""
        return self._dropped + (self._connection.lost if self._connection else 0)

    @property
    def hold_up_s(self) -> float:
        return self._connection.hold_up_s() if self._connection else 0

    async def do(self, job: Callable[[Connection], T]) -> T:
        """`job` runs in the bus's thread."""
        return await asyncio.wrap_future(self.bus.submit(job))

    async def send(self, plain: bytes) -> None:
        """A line that is shorted shows in nothing but this failing."""
        try:
            await self.do(lambda connection: connection.send(plain))
        except BusError as error:
            self.problem = self.problem or str(error)
            raise
        if not self._is_lost:
            self.problem = None

    @contextmanager
    def _open(self) -> Iterator[Connection]:
        with self._opener() as connection:
            self._dropped, self._connection = self.lost, connection
            self.speed, self.serial = connection.speed, connection.serial
            yield connection

    def _hear(self, telegram: Telegram) -> None:
        # The adapter's stamps are finer than the moments at which telegrams arrive here.
        if abs(time.time() - self._origin - telegram.time) > _DRIFT_S:
            self._origin = time.time() - telegram.time
        self._dropped += len(self._waiting) == MOST_WAITING
        self._waiting.append((telegram, self._origin + telegram.time))
        if not self._is_called:
            self._is_called = True
            self._loop.call_soon_threadsafe(self._pass_on)

    def _pass_on(self) -> None:
        self._is_called = False
        for _ in range(len(self._waiting)):
            self._on_telegram(*self._waiting.popleft())

    def _change(self, error: BusError | None) -> None:
        self._loop.call_soon_threadsafe(self._take_state, error)

    def _take_state(self, error: BusError | None) -> None:
        self._is_lost, self.problem = bool(error), str(error) if error else None
        if not error:
            self._on_reached()
