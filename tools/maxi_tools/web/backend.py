"""The PC's place on the bus: all that the open pages share."""

import asyncio
import math
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any, Self

from maxi_tools.connections.live import Opener
from maxi_tools.errors import BusError
from maxi_tools.files.busfiles import BusFile
from maxi_tools.installation.live.line import Line
from maxi_tools.installation.live.poller import Poller
from maxi_tools.installation.live.remote import Remote
from maxi_tools.installation.live.roster import Roster
from maxi_tools.installation.traffic import Names
from maxi_tools.notation import speeds
from maxi_tools.notation.telegrams import Telegram
from maxi_tools.web.cards import Card, lay_out
from maxi_tools.web.controls import Controls
from maxi_tools.web.log import Log
from maxi_tools.web.pins import Pins, Simulation

_CHORES_S = 1.0
_FRESH_S = 0.04


class Backend(ABC):
    """Make it in the event loop. Entering it opens the bus."""

    controls: Controls

    def __init__(self, title: str, opener: Opener, described: BusFile | None) -> None:
        self.roster = Roster(described.entries if described else [])
        self.log = Log(Names(described), self.roster.nodes)
        self.line = Line(opener, self._hear, self._reached)
        self.poller = Poller(self.line, self.roster)
        self._title = title
        self._cards: list[Card] = []
        self._revision = -1
        self._rate = 0

    async def __aenter__(self) -> Self:
        self.line.bus.__enter__()
        return self

    async def __aexit__(self, *_: object) -> None:
        self.line.bus.__exit__()

    async def run(self) -> None:
        """Until it is cancelled. It raises what ends the bus's thread, like a script's error."""
        ended = asyncio.shield(asyncio.wrap_future(self.line.bus.ended))
        work = (self._survey(), self.poller.watch_values(), self._tick())
        duties = [ended, *map(asyncio.create_task, work)]
        try:
            await asyncio.gather(*duties)
        finally:
            for duty in duties:
                duty.cancel()

    def cards(self) -> list[Card]:
        """The same list for as long as nothing in it changes."""
        if self._revision != self.roster.revision:
            self._revision = self.roster.revision
            cards = lay_out(self.roster, isinstance(self, SimulatedBackend))
            self._cards = self._cards if cards == self._cards else cards
        return self._cards

    def status(self) -> dict[str, Any]:
        return {
            "title": self._title,
            "simulated": isinstance(self, SimulatedBackend),
            "speed": speeds.name(self.line.speed),
            "problem": self.line.problem,
            "rate": self._rate,
            "lost": self.line.lost,
        }

    @abstractmethod
    async def refresh(self) -> None:
        """Before a page is told the nodes' states."""

    @abstractmethod
    async def _survey(self) -> None: ...

    @abstractmethod
    async def _do_chores(self) -> None: ...

    @abstractmethod
    def _reached(self) -> None: ...

    def _hear(self, telegram: Telegram, heard_at: float) -> None:
        self.log.add(telegram, heard_at)
        self.roster.hear(telegram, heard_at)
        self.poller.hear(telegram)

    async def _tick(self) -> None:
        while True:
            count, began_s = self.log.count, time.monotonic()
            await asyncio.sleep(_CHORES_S)
            self._rate = round((self.log.count - count) / (time.monotonic() - began_s))
            with suppress(BusError):
                await self._do_chores()


class SimulatedBackend(Backend):
    controls: Pins

    def __init__(self, title: str, described: BusFile) -> None:
        self._simulation = Simulation(described)
        super().__init__(title, self._simulation.open, described)
        self.roster.follows_outputs = False
        self.roster.add_described(self._simulation.entries)
        self.controls = Pins(self.line, self._simulation, list(self.roster.nodes.values()))
        self._refreshed_s = -math.inf

    async def refresh(self) -> None:
        if time.monotonic() > self._refreshed_s + _FRESH_S:  # one look serves every page
            self._refreshed_s = time.monotonic()
            with suppress(BusError):
                await self.controls.read_outputs()

    async def _survey(self) -> None:
        await self.poller.watch_errors()

    async def _do_chores(self) -> None:
        await self.line.do(lambda _: self._simulation.forget_telegrams())

    def _reached(self) -> None:
        """Its nodes are known."""


class RealBackend(Backend):
    """Also for a simulation that runs elsewhere."""

    controls: Remote

    def __init__(
        self, title: str, opener: Opener, described: BusFile | None, password: int
    ) -> None:
        super().__init__(title, opener, described)
        self.controls = Remote(self.line, password)

    async def __aexit__(self, *_: object) -> None:
        try:
            await self.controls.unforce_due(math.inf)
        finally:
            await super().__aexit__()

    async def refresh(self) -> None:
        """The poller keeps them fresh."""

    async def _survey(self) -> None:
        await self.poller.watch_all()

    async def _do_chores(self) -> None:
        await self.controls.unforce_due(asyncio.get_running_loop().time())

    def _reached(self) -> None:
        self.roster.own_serial = self.line.serial
        self.poller.start_afresh()

    def _hear(self, telegram: Telegram, heard_at: float) -> None:
        super()._hear(telegram, heard_at)
        self.controls.hear(telegram)
