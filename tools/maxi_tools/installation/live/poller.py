"""Asks the nodes for what no telegram tells: who is there, their settings, outputs and errors.

It uses only reads that move nothing, and polls of values. `survey` would hold the connection
while it waits for a silent node, and a button on the page would have to wait too.
"""

import asyncio
import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import cycle

from maxi.attributes import fields
from maxi.wire.identifier import EVERY_GROUP, group
from maxi_tools.errors import BusError
from maxi_tools.installation.address import spelled_in
from maxi_tools.installation.live.line import Line
from maxi_tools.installation.live.roster import Roster
from maxi_tools.installation.live.value_inquiry import ValueInquiry
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.profile import WORDS
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.installation.pace import exchange_s
from maxi_tools.installation.reports import report_in
from maxi_tools.notation.telegrams import Telegram

_REST = 3  # exchanges after each read, which leaves at least two thirds of the line to others
_ALLOWANCE_S = 1.0
_IDLE_S = 0.02
_FOLLOW_S = 0.1  # between the reads that a stream of messages causes
_ROUND_STEP_S = 0.5  # from one node to the next, on the round
_WATCHDOG_S = 1.0
_RETRY_S = 1.0


class Poller:
    def __init__(self, line: Line, roster: Roster) -> None:
        self._line = line
        self._roster = roster
        self._turn = asyncio.Lock()
        self._awaited: dict[tuple[str, int | None], asyncio.Event] = {}
        self._wants_roll_call = False
        self._values: dict[tuple[KnownNode, KnownValue], ValueInquiry] = {}

    def start_afresh(self) -> None:
        """Look for nodes, and trust nothing that was read before."""
        self._wants_roll_call = True
        self._roster.doubt_all()
        self._values.clear()

    def hear(self, telegram: Telegram) -> None:
        is_answer = telegram.ok and telegram.kind == "read" and not telegram.poll
        key = (spelled_in(telegram), telegram.attribute)
        if is_answer and not report_in(telegram) and (answered := self._awaited.pop(key, None)):
            answered.set()
        for each in self._values.values():
            each.hear(telegram, asyncio.get_running_loop().time())

    async def watch_values(self) -> None:
        """Their sensors publish each change, so one that is known is asked only at a failure."""
        clock = asyncio.get_running_loop().time
        while True:
            owned = [(node, each) for node in self._roster.nodes.values() for each in node.values]
            self._values = {
                pair: self._values.get(pair) or ValueInquiry(*pair, math.inf) for pair in owned
            }
            for inquiry in list(self._values.values()):
                inquiry.expire(clock())
                if inquiry.urgency(clock()) is not None:
                    with suppress(BusError):
                        await self._send(inquiry.question(clock()))
                    inquiry.await_answer(clock(), self._patience_s())
            await asyncio.sleep(_FOLLOW_S)

    async def watch_errors(self) -> None:
        """For simulated nodes, which are always there, and whose settings cannot change."""
        while True:
            for node in list(self._roster.nodes.values()):
                with suppress(BusError):
                    await self._ask(node, fields.ERROR_WORD)
                await asyncio.sleep(_ROUND_STEP_S)
            await asyncio.sleep(_IDLE_S)

    async def watch_all(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for duty in (self._discover, self._follow, self._mind_watchdogs, self._go_round):
                tasks.create_task(duty())

    async def _discover(self) -> None:
        unread = self._roster.unread
        while True:
            if self._wants_roll_call:
                self._wants_roll_call = False
                try:
                    await self._line.send(group(EVERY_GROUP))
                except BusError:
                    self._wants_roll_call = True
                    await asyncio.sleep(_RETRY_S)
            elif node := next(iter(unread), None):
                del unread[node]
                missing = [each for each in WORDS if each not in node.words]
                await self._read(node, [*missing, fields.ERROR_WORD])
                self._roster.mark_stale(node)
            else:
                await asyncio.sleep(_IDLE_S)

    async def _follow(self) -> None:
        stale = self._roster.stale
        while True:
            due = list(stale)
            for node in due:
                del stale[node]
                await self._read(node, [fields.CONSUMED_VALUE])
                if node.motion:
                    self._roster.mark_stale(node)
            await asyncio.sleep(_FOLLOW_S if due else _IDLE_S)

    async def _mind_watchdogs(self) -> None:
        """A staircase lamp goes off without a telegram."""
        while True:
            await asyncio.sleep(_WATCHDOG_S)
            for node in self._roster.nodes.values():
                if node.profile and node.profile.lapses_s and any(node.outputs or ()):
                    self._roster.mark_stale(node)

    async def _go_round(self) -> None:
        """Nor does a telegram tell of a power cut, or of the settings that it undid."""
        for setting in cycle(WORDS):
            for node in list(self._roster.nodes.values()):
                await self._read(node, [fields.ERROR_WORD, setting])
                self._roster.mark_stale(node)
                await asyncio.sleep(_ROUND_STEP_S)
            await asyncio.sleep(_IDLE_S)

    async def _read(self, node: KnownNode, attributes: Iterable[int]) -> None:
        """The roster hears the answers by itself."""
        try:
            for attribute in attributes:
                if not await self._is_answered(node, attribute):
                    self._roster.lose(node)
                    return
        except BusError:
            if len(node.words) < len(WORDS):
                self._roster.unread[node] = None
            await asyncio.sleep(_RETRY_S)

    async def _is_answered(self, node: KnownNode, attribute: int) -> bool:
        answered = self._awaited.setdefault((node.key, attribute), asyncio.Event())
        clock = asyncio.get_running_loop().time
        while node.backoff.allows(clock()):
            await self._ask(node, attribute)
            patience_s = self._patience_s()
            with suppress(TimeoutError):
                async with asyncio.timeout(patience_s):
                    return await answered.wait()
            node.backoff.miss(clock(), patience_s)
        return False

    async def _ask(self, node: KnownNode, attribute: int) -> None:
        await self._send(node.address.read_header(attribute))

    async def _send(self, header: bytes) -> None:
        async with self._turn:
            await self._line.send(header)
            await asyncio.sleep(self._rest_s())

    def _patience_s(self) -> float:
        return _ALLOWANCE_S + self._rest_s() + self._line.hold_up_s

    def _rest_s(self) -> float:
        return _REST * exchange_s(self._line.speed)
