"""Brings the nodes' states and events to their topics, and commands from topics to the nodes."""

import json
from collections.abc import Callable
from functools import partial
from typing import Protocol

from maxi_tools.bridges.mqtt.devices import Device
from maxi_tools.bridges.mqtt.discovery import OFFLINE, ONLINE, Topics
from maxi_tools.bridges.mqtt.entities import Entity, Event, Output, Reading, Stateful
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import MaxiError
from maxi_tools.installation.live.follower import Follower
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.notation.telegrams import Telegram


class Sink(Protocol):
    def retain(self, topic: str, payload: str) -> None: ...
    def emit(self, topic: str, payload: str) -> None: ...
    def remark(self, text: str) -> None: ...


class Presenter:
    """It is its follower's `Observer`, so call both from one thread."""

    def __init__(
        self,
        devices: dict[str, Device],
        topics: Topics,
        sink: Sink,
        interval_s: float,
        password: Callable[[int], int],
    ) -> None:
        self._topics = topics
        self._sink = sink
        self._shown: dict[KnownNode, dict[str, list[Entity]]] = {}  # by the names of its devices
        for name, each in devices.items():
            self._shown.setdefault(each.node, {})[name] = each.entities
        self._outputs = {
            topics.command(name, entity.key): (device.node, entity)
            for name, device in devices.items()
            for entity in device.entities
            if isinstance(entity, Output)
        }
        self.follower = Follower(self._shown, self, interval_s, password)

    def command(self, topic: str, payload: str, connection: Connection) -> None:
        if topic not in self._outputs:
            raise MaxiError("no entity takes commands there")
        node, output = self._outputs[topic]
        self.follower.command(node, partial(output.command, payload.strip()), connection)

    def show_state(self, node: KnownNode) -> None:
        """States go first, so that none from an earlier run is ever shown as present."""
        for name, entities in self._shown[node].items():
            for entity in entities:
                if isinstance(entity, Reading):
                    self._sink.retain(self._topics.state(name, entity.key), entity.state())
                elif node.answers and isinstance(entity, Stateful) and (state := entity.state()):
                    self._sink.retain(self._topics.state(name, entity.key), state)
            self._sink.retain(self._topics.availability(name), ONLINE if node.answers else OFFLINE)

    def show_message(self, node: KnownNode, telegram: Telegram) -> None:
        for name, entities in self._shown[node].items():
            for entity in entities:
                if isinstance(entity, Event) and (event := entity.happening(telegram)):
                    self._sink.emit(self._topics.event(name, entity.key), json.dumps(event))

    def remark(self, text: str) -> None:
        self._sink.remark(text)
