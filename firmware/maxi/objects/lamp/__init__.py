"""The LAMP object (layer 7e): a lamp of up to six colours, and the controls for two lamps."""

from maxi.attributes import fields
from maxi.clock import NOW
from maxi.objects import lampctrl
from maxi.objects.io_object import IoObject
from maxi.objects.lamp.light import BLUE, RED, Light, LightRegister
from maxi.objects.lamp.outputs import LampOutputs
from maxi.objects.lamp.status import Status
from maxi.objects.subscriber import AUXILIARY, EXPLICIT, GROUP, IMPLICIT
from maxi.wire.signature import LAMPCTRL
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context


class _State:
    def __init__(self) -> None:
        self.light = LightRegister()
        self.statuses = (Status(), Status())  # of the main lamp and the auxiliary one


class Lamp(IoObject):
    """A button never reaches its own lamp directly: both follow the telegrams (§7e.7)."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context, shared=True)
        settings = context.settings
        state = context.state(_State)
        self._register = state.light
        self.light = Light(settings, self._register)
        self._main_status, self._second_status = state.statuses
        if settings.identifier(fields.PUBLISHER_ID) == settings.identifier(fields.SUBSCRIBER_ID):
            self._second_status = self._main_status
        self._outputs = LampOutputs(context, self._main_status, self._second_status)
        self.colour = self._outputs.levels  # what the lamp shows: red, green, blue and white
        self._groups_are_levels = not settings[fields.GRPTYPE]
        self._first_colour = BLUE if settings[fields.VENDOR_20_BIT] else RED
        self._time = context.clock.words
        self._shown_us = -1
        self._show_soon = context.timer(self.show)
        self._consumed = bytearray(len(self.main))

        if context.publisher_type == LAMPCTRL:
            from maxi.objects.lamp.controls import add_controls

            # §7e.3.2: the lamp obeys both identifiers, and each has its controls.
            self.subscriber.subscribe(fields.PUBLISHER_ID, IMPLICIT)
            self.subscriber.subscribe(fields.SUBSCRIBER_ID, AUXILIARY)
            statuses = (self._main_status, self._second_status)
            add_controls(context, self.published, statuses, self._register)
        else:
            from maxi.objects.boolean_input import BooleanInput

            BooleanInput(context, self.published)

    def consume(self, message: "Message", source: int) -> None:
        level_only = source == GROUP and self._groups_are_levels
        if message.size and message.nibble >= lampctrl.FIRST_FUNCTION and not level_only:
            self.store(message)
            self._outputs.send_function(self.main)
        else:
            self.light.follow(message, level_only, source == EXPLICIT)
            # §7e.7.6: the group register moves the light, but no button's status.
            if source != GROUP:
                status = self._second_status if source == AUXILIARY else self._main_status
                status.follow(message, self._register.white())
        # Showing takes as long as a telegram at 250k, so those that have queued up share one.
        if self._time[NOW] != self._shown_us:
            self._shown_us = self._time[NOW]
            self.show()
        elif not self._show_soon.running:
            self._show_soon.start_us(0)

    def reset(self) -> None:
        super().reset()
        self._register.reset()
        self._main_status.reset()
        self._second_status.reset()

    def show(self) -> None:
        watchdogs = self.watchdogs
        self.light.shine(self.colour, watchdogs.warning, watchdogs.group_timed_out)
        self._outputs.show(self.light.filter_code)

    def consumed(self) -> bytearray:
        """§6b.5.9.3: a read gives the colour that is showing, with blue for those that it lacks."""
        self.show()
        for index in range(VALUE_DATA):
            self._consumed[index] = self.colour[max(index, self._first_colour)]
        return self._consumed

    def is_active(self) -> bool:
        return self._register.is_lit() or self._main_status.is_on()

    def counts_hours(self) -> bool:
        return self._outputs.is_lit()
