"""A listener that takes every telegram, through the firmware's own receiver."""

from collections.abc import Callable

from maxi.link import receiver
from maxi.wire.telegram import MAX_DATA
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.telegrams import FAULTS, Telegram, describe

# It is never late, so only an endless telegram can overrun its ring.
_ERRORS = FAULTS | {receiver.OVERRUN: f"has far more than {MAX_DATA} data bytes"}


class Monitor:
    def __init__(
        self,
        cable: Cable,
        speed: int,
        on_telegram: Callable[[Telegram], object],
        place_ns: float = 0,
    ) -> None:
        self.line = SimLine(cable, speed, place_ns, on_news=self._read)
        self._scheduler = cable.scheduler
        self._on_telegram = on_telegram
        self._receiver = receiver.Receiver(self.line)
        self._receiver.filter.add(b"", b"")

    def _read(self) -> None:
        while found := self._receiver.poll():
            if found in (receiver.NO_START_BIT, receiver.OVERRUN):
                time_ns, priority, plain = self._scheduler.now, 0, b""
            else:
                time_ns, priority = self.line.start_bit_ns, self._receiver.priority()
                plain = bytes(self._receiver.telegram[: self._receiver.length()])
            self._on_telegram(describe(round(time_ns) / 1e9, priority, plain, _ERRORS[found]))
