"""Joins the broker's thread to the bus's."""

import queue
from contextlib import suppress
from functools import partial

from maxi_tools.bridges.mqtt.broker import Broker
from maxi_tools.bridges.mqtt.presenter import Presenter
from maxi_tools.connections.live import LiveBus, Opener
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.installation.live.follower import IDLE_S


class Bridge:
    def __init__(self, opener: Opener, presenter: Presenter, broker: Broker) -> None:
        self._presenter = presenter
        self._follower = presenter.follower
        self._broker = broker
        self._bus = LiveBus(opener, self._follower.hear, self._on_state)
        self._is_lost = False

    def run(self) -> None:
        """Until it is interrupted. The bus comes first, so that nothing is announced without it."""
        with self._bus, self._broker:
            self._broker.remark("Connected. Ctrl-C ends it.")
            while not self._bus.ended.done():
                wait_s = self._ask()
                with suppress(queue.Empty):
                    self._obey(*self._broker.commands.get(timeout=wait_s))
            self._bus.ended.result()

    def _ask(self) -> float:
        try:
            return self._bus.submit(self._follower.ask).result()
        except BusError as error:
            self._drop_commands(error)
            return IDLE_S

    def _obey(self, topic: str, payload: str) -> None:
        try:
            self._bus.submit(partial(self._presenter.command, topic, payload)).result()
        except MaxiError as error:
            self._broker.remark(f"Ignored {topic!r}: {error}.")
            if isinstance(error, BusError):
                self._drop_commands(error)

    def _drop_commands(self, error: BusError) -> None:
        """A door must not open long after it was asked to."""
        with suppress(queue.Empty):
            while True:
                topic, _ = self._broker.commands.get_nowait()
                self._broker.remark(f"Ignored {topic!r}: {error}.")

    def _on_state(self, error: BusError | None) -> None:
        if error:
            self._follower.reset()
            self._broker.remark(f"The bus is lost: {error}; trying again.")
        elif self._is_lost:
            self._broker.remark("The bus is back.")
        self._is_lost = bool(error)
