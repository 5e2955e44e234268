"""The SPI object (layer 7b): the master of a slave that takes one value and gives another."""

from maxi.attributes import fields
from maxi.attributes.words import BYTES
from maxi.native import const
from maxi.objects.actuator import Actuator
from maxi.objects.io_object import IoObject
from maxi.objects.pulse import TRANSMITTER_ACTIVE, pulser
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context

# Fig. 7b.1
_DATA_OUT = const(0)
_TRIGGER = const(4)
_LIGHT = const(6)
_TIMEOUT = const(8)

# Fig. 7b.6
FREE_RUN = const(0b00)
ON_TRIGGER = const(0b10)
ON_TRIGGER_OR_HEARTBEAT = const(0b11)

_ZEROS = bytearray(BYTES)
_FREE_RUN_US = const(10_000)


class SpiMaster(Actuator):
    def __init__(self, context: "Context") -> None:
        super().__init__(context, count=0, shared=True, light_output=_LIGHT)
        settings, pins = context.settings, context.pins
        self._write = pins.write
        self._bits = 4 * (min(settings[fields.SPI_LENGTH], 7) + 2)
        self._spi = pins.spi(settings[fields.SPI_MODE], settings.speed(), True, _DATA_OUT)
        self._is_suspended = self.watchdogs.group_timed_out
        self._given = bytearray(BYTES)
        self.published.carry(VALUE_DATA if settings[fields.SLAVE_36_BIT] else 2)
        context.on_sent = pulser(context, TRANSMITTER_ACTIVE)
        context.inputs.watch_errors(_TRIGGER + 1)

        mode = settings[fields.SLAVE_TRIGGER]
        self._free_run = context.timer(self._run_freely)
        if mode == FREE_RUN:
            self._free_run.start_us(0)
            return
        pins.catch_pulses(_TRIGGER)
        context.inputs.watch_raw(_TRIGGER, self._on_trigger)
        asks = mode == ON_TRIGGER_OR_HEARTBEAT
        self.published.on_beat = self._fetch if asks else self.published.publish

    def start(self) -> None:
        super().start()
        self._exchange()

    def consume(self, message: "Message", source: int) -> None:
        if self.is_light_level(source):
            super().consume(message, source)
            return
        self.store(message)
        self._exchange()
        self.show()

    def reset(self) -> None:
        super().reset()
        self._exchange()

    def signal(self) -> None:
        if self._is_suspended != self.watchdogs.group_timed_out:
            self._exchange()
        self._write(_TIMEOUT, self.watchdogs.timed_out)

    def consumed(self) -> bytearray:
        return self.main

    def is_active(self) -> bool:
        return IoObject.is_active(self)

    def _exchange(self) -> None:
        """What the slave gives counts only if it was asked for."""
        self._is_suspended = self.watchdogs.group_timed_out
        self._spi.exchange(_ZEROS if self._is_suspended else self.main, self._bits, self._given)

    def _on_trigger(self, high: int) -> None:
        if not high:
            self._fetch()

    def _fetch(self) -> None:
        self._exchange()
        self.published.take(self._given, True)

    def _run_freely(self) -> None:
        self._exchange()
        self.published.take(self._given, False)
        self._free_run.start_us(_FREE_RUN_US)
