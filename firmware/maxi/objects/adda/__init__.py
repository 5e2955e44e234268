"""The ADDA object (layer 7f): an analog input, and an analog output or four Boolean ones."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.actuator import Actuator
from maxi.objects.adda.analog_input import AnalogInput
from maxi.objects.io_object import IoObject
from maxi.objects.outputs import LEVELS, PROGRAMMED, TRUE_BINARY, route
from maxi.objects.subscriber import GROUP
from maxi.wire.signature import RAW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context

# Fig. 7f.1
_ANALOG = const(6)
_ANALOG_INVERTED = const(7)
_TIMEOUT = const(8)


def create(context: "Context") -> IoObject:
    built = (AnalogOutput if context.subscriber_type == RAW else BooleanOutputs)(context)
    AnalogInput(context, built.published)
    context.inputs.watch_errors()
    return built


class BooleanOutputs(Actuator):
    def __init__(self, context: "Context") -> None:
        super().__init__(context)
        self._write = context.pins.write

    def signal(self) -> None:
        self._write(_TIMEOUT, self.watchdogs.timed_out or self.watchdogs.group_timed_out)


class AnalogOutput(IoObject):
    """The top 8 bits pass the smoothing filter, and the others go past it."""

    def __init__(self, context: "Context") -> None:
        from maxi.objects.dimmer import Dimmer

        settings = context.settings
        self._is_16_bit = settings[fields.ADDA_16_BIT]
        super().__init__(context, shared=bool(self._is_16_bit))
        self._takes_groups = settings[fields.GRPTYPE]
        self._write = context.pins.write
        self._levels = bytearray(LEVELS)
        self._filter_code = PROGRAMMED
        routes = [route(output, 0, TRUE_BINARY) for output in (_ANALOG, _ANALOG_INVERTED)]
        bits = 16 if self._is_16_bit else 20
        modulator = context.pins.modulator(0b11 << _ANALOG, bits, 1 << _ANALOG_INVERTED)
        self._dimmer = Dimmer(context, routes, modulator.show, bits)

    def consume(self, message: "Message", source: int) -> None:
        if message.size >= 2 and (source != GROUP or self._takes_groups):
            self.store(message)
            self._filter_code = message.nibble if self._is_16_bit else PROGRAMMED
        self.show()

    def show(self) -> None:
        main, dimmer = self.main, self._dimmer
        lost = self.watchdogs.group_timed_out
        self._levels[0] = 0 if lost else main[0]
        fine = 0 if lost else main[1] if self._is_16_bit else main[1] << 4 | main[2] >> 4
        dimmer.fade(self._levels, self._filter_code)
        dimmer.refresh(fine)
        self._write(_TIMEOUT, lost or self.watchdogs.timed_out)
