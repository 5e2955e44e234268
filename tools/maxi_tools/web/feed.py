"""What one page has yet to be told. Nothing queues for it, so a slow page costs no memory."""

import time
from typing import Any

from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.web import value_cards
from maxi_tools.web.backend import Backend
from maxi_tools.web.cards import state_of
from maxi_tools.web.log import Cursor

_SIGN_OF_LIFE_S = 1


class Feed:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._cards: object = None
        self._states: dict[str, object] = {}
        self._readings: dict[str, float] = {}  # the time of each node's last
        self._logged = Cursor()
        self._status: object = None
        self._told_s = 0.0

    def news(self) -> dict[str, Any]:
        backend, news = self._backend, dict[str, Any]()
        if (cards := backend.cards()) is not self._cards:
            self._cards = news["cards"] = cards
            self._states, self._readings = {}, {}
        if states := self._new_states():
            news["states"] = states
        if readings := self._new_readings():
            news["readings"] = readings
        if log := backend.log.since(self._logged):
            news["log"] = log
        status = backend.status()
        if status != self._status or time.monotonic() > self._told_s + _SIGN_OF_LIFE_S:
            self._status, self._told_s = status, time.monotonic()
            news["status"] = status | {"now": time.time()}
        return news

    def _new_states(self) -> dict[str, Any]:
        roster = self._backend.roster
        states = {node.key: state_of(node) for node in roster.nodes.values()}
        states |= {known.key: value_cards.state_of(known, node) for known, node in roster.values()}
        new = {key: state for key, state in states.items() if state != self._states.get(key)}
        self._states.update(new)
        return new

    def _new_readings(self) -> dict[str, object]:
        new: dict[str, object] = {}
        roster = self._backend.roster
        sources: list[KnownNode | KnownValue] = [known for known, _ in roster.values()]
        for source in (*roster.nodes.values(), *sources):
            last = self._readings.get(source.key, 0)
            if source.readings and source.readings[-1][0] > last:
                new[source.key] = [each for each in source.readings if each[0] > last]
                self._readings[source.key] = source.readings[-1][0]
        return new
