"""The bus side of the bridge. It has no thread or clock, and a silent node does not hold it up."""

import json
from collections import defaultdict, deque
from collections.abc import Callable

from maxi.wire import timing
from maxi_tools.bridges.mqtt.catalogue import Listing
from maxi_tools.bridges.mqtt.discovery import Topics
from maxi_tools.bridges.mqtt.entities import Event, Output
from maxi_tools.bridges.mqtt.nodes import Node, Sink
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.installation.master import Writer
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram

IDLE_S = 0.05

_EXCHANGE_BYTES = 19  # a question and its answer, with a long identifier
_EXCHANGE_T = 1000
_SHARE_OF_LINE = 0.25  # the most that questions take


class Follower:
    """Call it from one thread."""

    def __init__(
        self,
        listings: dict[str, Listing],
        topics: Topics,
        sink: Sink,
        interval_s: float,
        password: Callable[[int], int],
    ) -> None:
        self._sink = sink
        self._nodes = [
            Node(name, listing, topics, sink, interval_s, Writer(password))
            for name, listing in listings.items()
        ]
        self._concerned: dict[str | None, list[Node]] = defaultdict(list)
        self._events: dict[str | None, list[tuple[str, Event]]] = defaultdict(list)
        self._outputs: dict[str, tuple[Node, Output]] = {}
        self._by_serial: dict[str | None, Node] = {}
        for node in self._nodes:
            listing = node.listing
            names = {listing.profile.id, identifiers.spell(listing.address[0])}
            for name in names | listing.profile.obeys:
                self._concerned[name].append(node)
            for each in listing.entities:
                if isinstance(each, Event):
                    self._events[each.identifier].append((topics.event(node.name, each.key), each))
                elif isinstance(each, Output):
                    self._outputs[topics.command(node.name, each.key)] = node, each
        self._echoes: deque[str] = deque(maxlen=2)  # of commands, which are no button's
        self._is_mute = False
        self.reset()

    def reset(self) -> None:
        """The bus is out of reach: nothing is known, and the next connection has another clock."""
        self._now: Callable[[], float] = lambda: 0
        self._quiet_until_s = 0.0
        self._lost = 0
        self._by_serial.clear()
        for node in self._nodes:
            node.reset()

    def hear(self, telegram: Telegram) -> None:
        if not telegram.ok or telegram.poll or telegram.is_can:
            return
        if telegram.hex in self._echoes:
            self._echoes.remove(telegram.hex)
        elif telegram.kind in ("implicit", "group"):
            for topic, entity in self._events.get(telegram.id, ()):
                if event := entity.happening(telegram):
                    self._sink.emit(topic, json.dumps(event))
        nodes = self._concerned.get(telegram.id, [])
        if not nodes and telegram.id in self._by_serial:
            nodes = [self._by_serial[telegram.id]]
        for node in nodes:
            node.hear(telegram, self._now())

    def ask(self, connection: Connection) -> float:
        """Put the most urgent question, if any. Returns the seconds until the next call."""
        self._now = connection.now
        now_s = connection.now()
        if connection.lost != self._lost:
            self._lost = connection.lost
            for node in self._nodes:
                node.check_soon(now_s)
        if now_s < self._quiet_until_s:
            return min(self._quiet_until_s - now_s, IDLE_S)
        urgencies = {node: u for node in self._nodes if (u := node.urgency(now_s)) is not None}
        if not urgencies:
            return IDLE_S
        node = min(urgencies, key=urgencies.__getitem__)
        if node.serial:
            self._by_serial[identifiers.spell(node.serial)] = node
        gap_s = _EXCHANGE_T * timing.t_ns(connection.speed) / 1e9 / _SHARE_OF_LINE
        self._quiet_until_s = now_s + gap_s
        try:
            connection.send(node.question(now_s))
        except BusError as error:
            if not self._is_mute:
                self._sink.remark(f"Cannot reach the nodes: {error}.")
            self._is_mute = True
            self.reset()
            raise
        self._is_mute = False
        node.await_answer(connection.now(), connection.patience_s(_EXCHANGE_BYTES))
        return min(gap_s, IDLE_S)

    def command(self, topic: str, payload: str, connection: Connection) -> None:
        if topic not in self._outputs:
            raise MaxiError("no entity takes commands there")
        node, output = self._outputs[topic]
        for plain in node.command(output, payload.strip(), connection):
            self._echoes.append(plain.hex().upper())
            try:
                connection.send(plain)
            except MaxiError:
                self._echoes.clear()
                raise
