"""Up to four Boolean outputs (§6b.5.7) and a light level: what all objects but LAMP build on."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.inputs import REVERSED
from maxi.objects.io_object import IoObject
from maxi.objects.outputs import EYE, FULL_LEVEL, LINEAR, PROGRAMMED, Outputs, route
from maxi.objects.subscriber import GROUP
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context

_BIT_0 = const(0b1000)
_BITS_1_TO_3 = const(0b0111)
_ALL = const(0b1111)

_LIGHT = const(4)  # its place among the levels


class _Latches:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.main = 0
        self.group = 0
        self.level = FULL_LEVEL  # §6a.3.3: a control lamp begins at its brightest


class Actuator(IoObject):
    # With GRPTYPE 0: what Temporary-off puts in the group latches, and whether that can be undone.
    all_off = 0
    comes_back = True

    def __init__(
        self,
        context: "Context",
        count: int = 4,
        shared: bool = False,
        light_output: "int | None" = None,
        beeps: bool = False,
    ) -> None:
        super().__init__(context, shared)
        settings = context.settings
        self.latches = context.state(_Latches)
        self.is_dimmed_by_groups = not settings[fields.GRPTYPE]
        self.filter_code = PROGRAMMED
        # Found once: a search through the classes takes as long as a call.
        self._value, self._show = self.value, self.show
        self._stamp = context.time.stamp
        self._minimum = max(1, lampctrl.expand_6_bits(settings[fields.MINIMUM_LEVEL]))
        self._obeys_all_off = settings[fields.ALL_OFF_ON]
        self._counted = settings[fields.COUNTED_OUTPUTS]
        # §7c.2.1: a soft start is always linear.
        curve = EYE if self.is_dimmed_by_groups and settings[fields.GAMMA] else LINEAR
        routes = [route(output, output, curve) for output in range(count)]
        if light_output is not None and self.is_dimmed_by_groups:
            routes.append(route(light_output, _LIGHT, curve))
        self.outputs = Outputs(context, routes, beeps)

    def consume(self, message: "Message", source: int) -> None:
        latches = self.latches
        self.filter_code = PROGRAMMED
        if source != GROUP:
            latches.main = latches.group = message.nibble
        elif self.is_dimmed_by_groups:
            self._dim(message)
            return
        else:
            latches.group = message.nibble
        self._show()
        self.store(message)
        if not message.size and not self.is_dimmed_by_groups:
            self._stamp(self.main)

    def is_light_level(self, source: int) -> bool:
        """For an object that consumes all other messages in a way of its own."""
        return source == GROUP and self.is_dimmed_by_groups

    def reset(self) -> None:
        super().reset()
        self.latches.reset()

    def value(self) -> int:
        """The logical state of the outputs, with output 0 in the top bit of 4."""
        if self.watchdogs.group_timed_out:
            return 0
        # Fig. 6b.13: a group can limit the outputs, or set 1-3 while it clears 0.
        group = self.latches.group
        return (self.latches.main if group & _BIT_0 else _BITS_1_TO_3) & group

    def show(self) -> None:
        value, outputs = self._value(), self.outputs
        outputs.switch(outputs.switched, REVERSED[value])
        if outputs.dimmer is not None:
            levels = outputs.levels
            levels[_LIGHT] = on = max(self.latches.level, self._minimum)
            for output in range(4):
                levels[output] = on if value & _BIT_0 >> output else 0
            outputs.dimmer.fade(levels, self.filter_code)
        self.signal()

    def signal(self) -> None:
        """The rest of `show`, for an object that has more outputs."""

    def consumed(self) -> bytearray:
        self.main[VALUE_DATA] = self.value() << 4
        return self.main

    def is_active(self) -> bool:
        return bool(self.latches.main or 0 < self.latches.group < _BIT_0)

    def counts_hours(self) -> bool:
        return bool(self.value() & self._counted)

    def cover(self, command: int) -> None:
        """Obey a lamp's command if it is Temporary-off or Back."""
        if command == lampctrl.TEMPORARY_OFF and self._obeys_all_off:
            self.latches.group = self.all_off
        elif command == lampctrl.BACK and self.comes_back:
            self.latches.group = _ALL

    def _dim(self, message: "Message") -> None:
        latches, command = self.latches, message.nibble
        if message.size:
            latches.level = message.data[1]  # Fig. 6b.15
            self.filter_code = command
        elif lampctrl.is_fixed_level(command):
            latches.level = lampctrl.fixed_level(command)
        elif command == lampctrl.ON:
            latches.level = FULL_LEVEL
        elif lampctrl.is_step(command) and not command & lampctrl.SLOWLY:  # §6b.5.9
            latches.level = lampctrl.step(latches.level, command, lampctrl.MINIMUM_LEVEL)
        else:
            self.cover(command)
        self.show()
