"""What the tools need of a bus, however it is reached."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator

from maxi.wire import timing
from maxi_tools.notation.telegrams import Telegram

_ALLOWANCE_S = 1.0  # for a node that is saving or setting itself up, and for the PC
_LONGEST_BYTE_T = 8 * timing.LONG_ONE_T
_LONG_BYTES = 32  # more than any node's value, or any attribute
_LONG_REMEMBERED_S = 5.0


class Connection(ABC):
    speed: int
    serial: bytes | None = None  # of the node that joins the PC to the bus, if that is known
    lost = 0  # telegrams that never reached the PC

    def __init__(self) -> None:
        self._heard: deque[Telegram] = deque()
        self._hold_up = 0.0, 0.0  # until when, and by how much, long telegrams may delay others
        self.on_heard: Callable[[Telegram], None] | None = None  # sees all, whoever listens

    @abstractmethod
    def now(self) -> float:
        """Seconds since the connection was made, on the scale of the telegrams' times."""

    @abstractmethod
    def send(self, plain: bytes) -> None:
        """Return once it has been on the line, or raise `BusError`."""

    @abstractmethod
    def set_speed(self, speed: int) -> None:
        """Of the PC's side of the bus."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _read(self, timeout_s: float) -> None:
        """Wait for news, and hand any telegrams to `_hear`."""

    def _hear(self, telegram: Telegram) -> None:
        self._heard.append(telegram)
        if telegram.ok and (count := len(telegram.hex) // 2) > _LONG_BYTES:
            # The one on the line, and the next, before the priority bit gives a turn (§1.10).
            two_s = self.line_s(count) / 2
            if two_s >= self.hold_up_s():
                self._hold_up = self.now() + two_s + _LONG_REMEMBERED_S, two_s
        if self.on_heard:
            self.on_heard(telegram)

    def listen(self, seconds: float) -> Iterator[Telegram]:
        """Those heard since the last call, and then all for this long. Its own are among them."""
        end = self.now() + seconds
        while True:
            while self._heard:
                yield self._heard.popleft()
            if (left := end - self.now()) <= 0:
                return
            self._read(min(left, 0.1))

    def pause(self, seconds: float) -> None:
        """Let time pass, and forget all that has been heard."""
        deque(self.listen(seconds), maxlen=0)

    def patience_s(self, byte_count: int) -> float:
        """Long enough for this many bytes on a bus that is busy."""
        return _ALLOWANCE_S + self.line_s(byte_count) + self.hold_up_s()

    def hold_up_s(self) -> float:
        """How long the long telegrams of late, such as a lighting desk's, may keep one waiting."""
        until_s, seconds = self._hold_up
        return seconds if self.now() < until_s else 0

    def line_s(self, byte_count: int) -> float:
        """The time that these bytes themselves may need."""
        return 4 * byte_count * _LONGEST_BYTE_T * timing.t_ns(self.speed) / 1e9
