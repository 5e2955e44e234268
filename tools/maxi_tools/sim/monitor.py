"""A listener on the cable that takes every telegram."""

from collections.abc import Callable

from maxi_tools.captures.decoder import Reader
from maxi_tools.notation.telegrams import Telegram
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine


class Monitor:
    def __init__(
        self,
        cable: Cable,
        speed: int,
        on_telegram: Callable[[Telegram], object],
        place_ns: float = 0,
    ) -> None:
        self.line = SimLine(cable, speed, place_ns, on_news=self._read)
        self._on_telegram = on_telegram
        self._reader = Reader(self.line, cable.scheduler)

    def _read(self) -> None:
        for telegram in self._reader.telegrams():
            self._on_telegram(telegram)
