"""The BOOLEAN object (layer 7c): contacts in; relays, control lamps or a traffic light out."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.actuator import Actuator
from maxi.objects.boolean_input import BooleanInput
from maxi.objects.display_spi import DisplaySpi
from maxi.objects.pulse import Afterglow
from maxi.objects.subscriber import EXPLICIT, GROUP, IMPLICIT, LAMP_COMMAND
from maxi.wire.signature import LAMPCTRL, TIME, expand_type, is_pattern
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes
    from maxi.link.message import Message
    from maxi.objects.announcer import Announcer
    from maxi.objects.boolean.restart import CatchUp
    from maxi.objects.context import Context
    from maxi.objects.kept import Kept

# Fig. 7c.1
_RED = const(0b1000)
_GREEN = const(0b0010)
_GREEN_SAFETY = const(7)
_TIMEOUT = const(8)

_GREEN_FADE_MS = const(500)
_SHORT_DATA = const(2)
_ON = const(0b1111)  # §6b.2: so that any output will do
_PATTERN_AT = const(3)


def create(context: "Context") -> "Boolean":
    return (PatternLamps if is_pattern(context.subscriber_type) else Boolean)(context)


def takes_lamp_commands(settings: "Attributes") -> bool:
    """Beside Boolean values, so that a relay follows a wall switch. A safety output does not."""
    has_time = expand_type(settings[fields.SUBSCRIBER_TYPE]) == TIME
    return has_time and bool(settings[fields.SUBSCRIBER_NO_COUNT])


class Boolean(Actuator):
    """With the data type TIME."""

    def __init__(self, context: "Context", shared: bool = False) -> None:
        super().__init__(context, shared=shared)
        inputs = BooleanInput(context, self.published)
        self.spi = DisplaySpi(context)
        self._write = context.pins.write
        self._green = Afterglow(context, _GREEN_SAFETY, _GREEN_FADE_MS)
        self._kept: Kept | None = None
        self._announcer: Announcer | None = None
        self._catch_up: CatchUp | None = None
        self._is_commanded = False  # while it obeys a wall switch
        self.subscriber.subscribe(
            fields.SUBSCRIBER_ID, IMPLICIT, takes_lamp_commands(context.settings)
        )
        self._power_on(context)
        self._keep_in_step(context, inputs)

    def consume(self, message: "Message", source: int) -> None:
        if source == LAMP_COMMAND:
            self.obey(message)
        else:
            Actuator.consume(self, message, source)
        if self._catch_up and source != GROUP:
            self._catch_up.timer.stop()

    def obey(self, message: "Message") -> None:
        """A lamp's command: any level but 0 is on, and a dimming step changes nothing."""
        command, data = message.nibble, message.data
        if message.size:
            if command < lampctrl.FIRST_FUNCTION:
                self.switch(bool(data[0] | data[1] | data[2] | data[3]))
        elif command == lampctrl.ON or lampctrl.is_fixed_level(command):
            self.switch(command != lampctrl.OFF)
        else:
            self.cover(command)
        self._is_commanded = not message.size
        self.show()
        self._is_commanded = False

    def switch(self, on: bool) -> None:
        self.latches.main = self.latches.group = _ON if on else 0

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
        if self._kept:
            latches = self.latches
            self._kept.keep(self.pattern() << 8 | latches.group << 4 | latches.main)
        if self._announcer:
            self._announcer.update(self._is_commanded)

    def pattern(self) -> int:
        """What the outputs follow beside the latches."""
        return 0

    def _power_on(self, context: "Context") -> None:
        choice = context.settings.options.get("power_on")
        if choice == "on" and context.is_power_up:
            self.switch(True)
        # What a timeout would have ended may be a pulse that opens a door, and is not repeated.
        elif choice == "last" and not context.settings.duration(fields.TIMEOUT):
            from maxi.objects.kept import Kept

            self._kept = Kept(context, "outputs")
            if context.is_power_up:
                last = self._kept.value
                self.main[_PATTERN_AT] = last >> 8
                self.latches.group, self.latches.main = last >> 4 & _ON, last & _ON

    def _keep_in_step(self, context: "Context", inputs: BooleanInput) -> None:
        settings = context.settings
        if context.announces() and settings.identifier(fields.SUBSCRIBER_ID):
            from maxi.objects.announcer import Announcer

            levels = bytearray(b"\xff" * VALUE_DATA)
            self._announcer = Announcer(context, fields.SUBSCRIBER_ID, self._is_on, levels)
        if context.is_power_up and settings.options.get("announce"):
            from maxi.objects.boolean.restart import announce_inputs

            announce_inputs(context, inputs, self.published)
        if context.is_power_up and settings.options.get("catch_up"):
            from maxi.objects.boolean.restart import CatchUp

            self._catch_up = CatchUp(context)

    def _is_on(self) -> bool:
        return bool(self.lit())


class PatternLamps(Boolean):
    """With the data type PATTERN (§7c.2.3): a lamp is off, on, or flashes in step with others."""

    def __init__(self, context: "Context") -> None:
        from maxi.objects.boolean.flasher import Flasher

        self._flasher = Flasher(context, self.show)
        super().__init__(context, shared=True)
        self._takes_commands = context.subscriber_type == LAMPCTRL
        self._takes_20_bits = context.settings.takes_20_bits()

    def consume(self, message: "Message", source: int) -> None:
        if self.is_light_level(source):
            super().consume(message, source)
            return
        if self._takes_commands and source == IMPLICIT and not message.size:
            self.obey(message)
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

    def switch(self, on: bool) -> None:
        super().switch(on)
        self.main[_PATTERN_AT] = 0xFF if on else 0

    def pattern(self) -> int:
        return self.main[_PATTERN_AT]

    def value(self) -> int:
        return super().value() & self._flasher.value(self.main[_PATTERN_AT])

    def lit(self) -> int:
        return super().lit() & self._flasher.lit(self.main[_PATTERN_AT])

    def consumed(self) -> bytearray:
        return self.main

    def is_active(self) -> bool:
        return bool(self.main[_PATTERN_AT])
