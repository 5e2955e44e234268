"""The BOOLEAN object (layer 7c): contacts in; relays, control lamps or a traffic light out."""

from maxi.native import const
from maxi.objects.actuator import Actuator
from maxi.objects.boolean_input import BooleanInput
from maxi.objects.display_spi import DisplaySpi
from maxi.objects.pulse import Afterglow
from maxi.objects.subscriber import EXPLICIT
from maxi.wire.signature import is_pattern
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context

# Fig. 7c.1
_RED = const(0b1000)
_GREEN = const(0b0010)
_GREEN_SAFETY = const(7)
_TIMEOUT = const(8)

_GREEN_FADE_MS = const(500)
_SHORT_DATA = const(2)


def create(context: "Context") -> "Boolean":
    return (PatternLamps if is_pattern(context.subscriber_type) else Boolean)(context)


class Boolean(Actuator):
    """With the data type TIME."""

    def __init__(self, context: "Context", shared: bool = False) -> None:
        super().__init__(context, shared=shared)
        BooleanInput(context, self.published)
        self.spi = DisplaySpi(context)
        self._write = context.pins.write
        self._green = Afterglow(context, _GREEN_SAFETY, _GREEN_FADE_MS)

    def store(self, message: "Message") -> None:
        Actuator.store(self, message)
        # Figs. 6b.12 and 6b.15: with GRPTYPE 1, 32 bits are a time and not for a display.
        if message.size and (self.is_dimmed_by_groups or message.size == _SHORT_DATA):
            self.spi.send(self.main)

    def reset(self) -> None:
        super().reset()
        self.spi.send(self.main)

    def lit(self) -> int:
        """The outputs that are on or flashing."""
        return Actuator.value(self)

    def signal(self) -> None:
        self._write(_TIMEOUT, self.watchdogs.timed_out or self.watchdogs.group_timed_out)
        self._green.show(self.lit() & (_RED | _GREEN) == _GREEN)


class PatternLamps(Boolean):
    """With the data type PATTERN (§7c.2.3): a lamp is off, on, or flashes in step with others."""

    def __init__(self, context: "Context") -> None:
        from maxi.objects.boolean.flasher import Flasher

        super().__init__(context, shared=True)
        self._flasher = Flasher(context, self.show)
        self._takes_20_bits = context.settings.takes_20_bits()

    def consume(self, message: "Message", source: int) -> None:
        if self.is_light_level(source):
            super().consume(message, source)
            return
        size = _SHORT_DATA if self._takes_20_bits and source != EXPLICIT else VALUE_DATA
        if message.size < size:
            self.show()
            return
        # Fig. 7c.2: 16 bits stand twice, so the lamps are always in the last byte.
        for index in range(VALUE_DATA):
            self.main[index] = message.data[index % size]
        self.main[VALUE_DATA] = message.nibble << 4
        self.latches.main = self.latches.group = 0b1111
        self.filter_code = message.nibble
        self.show()
        self.spi.send(self.main)

    def value(self) -> int:
        return super().value() & self._flasher.value(self.main[VALUE_DATA - 1])

    def lit(self) -> int:
        return super().lit() & self._flasher.lit(self.main[VALUE_DATA - 1])

    def consumed(self) -> bytearray:
        return self.main

    def is_active(self) -> bool:
        return bool(self.main[VALUE_DATA - 1])
