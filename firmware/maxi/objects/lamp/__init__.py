"""The LAMP object (layer 7e): a lamp of up to six colours, and the controls for two lamps."""

from maxi.attributes import fields
from maxi.clock import NOW
from maxi.native import const
from maxi.objects import lampctrl, reports
from maxi.objects.io_object import IoObject
from maxi.objects.lamp.light import BLUE, RED, WHITE, Light, LightRegister
from maxi.objects.lamp.outputs import LampOutputs
from maxi.objects.lamp.status import Status
from maxi.objects.subscriber import AUXILIARY, EXPLICIT, GROUP, IMPLICIT
from maxi.wire.signature import LAMPCTRL
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.clock import Timer
    from maxi.link.message import Message
    from maxi.objects.announcer import Announcer
    from maxi.objects.context import Context
    from maxi.objects.lamp.knob import Knob
    from maxi.objects.lamp.pixels import Pixels
    from maxi.objects.lamp.power_on import LastLight

_ASK_AFTER_MS = const(120)  # a press at power-up goes first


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
        self._pixels: Pixels | None = None
        if "pixels" in settings.options:
            from maxi.objects.lamp import pixels

            self._pixels = pixels.Pixels(context)
        self._outputs = LampOutputs(context, self._main_status, self._second_status, self._pixels)
        self.colour = self._outputs.levels  # what the lamp shows: red, green, blue and white
        self._groups_are_levels = not settings[fields.GRPTYPE]
        self._first_colour = BLUE if settings[fields.VENDOR_20_BIT] else RED
        self._time = context.clock.words
        self._shown_us = -1
        self._show_soon = context.timer(self.show)
        self._consumed = bytearray(len(self.main))
        self._knob: Knob | None = None
        self._last: LastLight | None = None
        self._announcer: Announcer | None = None
        self._questions: list[Timer] = []  # each asks the loads of one identifier for reports
        self._switches_source = IMPLICIT  # of the messages of those that it reports to
        # Such a switch has no light of its own: its register stands for its lamps'.
        self._catches_up = settings.options.get("catch_up") and not context.announces()

        if context.publisher_type == LAMPCTRL:
            self._add_controls(context)
        else:
            from maxi.objects.boolean_input import BooleanInput

            BooleanInput(context, self.published)
        self._power_on(context)
        if context.announces():
            self._add_announcer(context)

    def consume(self, message: "Message", source: int) -> None:
        level_only = source == GROUP and self._groups_are_levels
        if message.size and message.nibble >= lampctrl.FIRST_FUNCTION and not level_only:
            self.store(message)
            self._outputs.send_function(self.main)
        else:
            if self._pixels is not None:
                self._pixels.follow(message, source, level_only)
            self.light.follow(message, level_only, source == EXPLICIT)
            # §7e.7.6: the group register moves the light, but no button's status.
            if source != GROUP:
                status = self._second_status if source == AUXILIARY else self._main_status
                status.follow(message, self._register.white())
            elif self._catches_up and not message.size:
                self._follow_all_off(message)
        if self._knob and source == IMPLICIT:
            self._knob.heard()
        if self._announcer and self._announcer.update(
            source == self._switches_source and not message.size
        ):
            self._tell_own_controls()
        # Showing takes as long as a telegram at 250k, so those that have queued up share one.
        if self._time[NOW] != self._shown_us:
            self._shown_us = self._time[NOW]
            self.show()
        elif not self._show_soon.running:
            self._show_soon.start_us(0)

    def reset(self) -> None:
        super().reset()
        if self._pixels is not None:
            self._pixels.join()
        self._register.reset()
        self._main_status.reset()
        self._second_status.reset()
        if self._announcer:
            self._announcer.update(False)

    def show(self) -> None:
        watchdogs = self.watchdogs
        self.light.shine(self.colour, watchdogs.warning, watchdogs.group_timed_out)
        if self._pixels is not None:
            is_covered = self._register.cover != lampctrl.BACK
            self._pixels.cover(is_covered or watchdogs.warning or watchdogs.group_timed_out)
        self._outputs.show(self.light.filter_code)
        if self._last:
            self._last.keep()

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

    def _add_controls(self, context: "Context") -> None:
        from maxi.objects.lamp.controls import add_controls

        settings = context.settings
        # §7e.3.2: the lamp obeys both identifiers, and each has its controls.
        self.subscriber.subscribe(fields.PUBLISHER_ID, IMPLICIT)
        self.subscriber.subscribe(fields.SUBSCRIBER_ID, AUXILIARY)
        if not settings[fields.LAMP_NO_ENCODER]:
            from maxi.objects.lamp.knob import Knob

            self._knob = Knob(context, self.published, self._main_status, self._register)
        add_controls(context, self.published, (self._main_status, self._second_status), self._knob)
        if not context.announces():  # one that does goes by its own light
            self._hear_reports(context, fields.PUBLISHER_ID, self._main_status)
            if self._second_status is not self._main_status:
                self._hear_reports(context, fields.SUBSCRIBER_ID, self._second_status)

    def _hear_reports(self, context: "Context", attribute: int, status: Status) -> None:
        def on_report(message: "Message") -> None:
            is_lit = message.nibble == reports.LIT
            if is_lit or message.nibble == reports.DARK:
                status.learn(is_lit, message.data[WHITE])
                if self._catches_up and status is self._main_status:
                    self._register.reset()
                    self._register.levels[WHITE] = message.data[WHITE] if is_lit else 0
                self.show()

        if context.settings.identifier(attribute) and context.pins.connected_inputs:
            channel = reports.Reports(context, attribute, on_report)
            if self._catches_up:
                question = context.timer(lambda: channel.send(reports.WANTED, b""))
                self._questions.append(question)
                if context.is_power_up:
                    question.start_ms(_ASK_AFTER_MS)

    def _follow_all_off(self, message: "Message") -> None:
        """Lamps that send no reports are taken to obey it. A load that ignores it can say so."""
        if message.nibble == lampctrl.TEMPORARY_OFF or message.nibble == lampctrl.BACK:
            self._main_status.cover = self._second_status.cover = self._register.cover
        if message.nibble == lampctrl.TEMPORARY_OFF:
            for question in self._questions:
                question.start_ms(_ASK_AFTER_MS)

    def _power_on(self, context: "Context") -> None:
        choice = context.settings.options.get("power_on")
        if choice == "last":
            from maxi.objects.lamp.power_on import LastLight

            self._last = LastLight(context, self._register)
        if context.is_power_up:
            if choice == "on":
                self.light.obey(lampctrl.ON)
            self._tell_own_controls()

    def _add_announcer(self, context: "Context") -> None:
        from maxi.objects.announcer import Announcer

        settings, register = context.settings, self._register
        has_buttons = context.publisher_type == LAMPCTRL
        if settings.identifier(fields.SUBSCRIBER_ID):
            attribute = fields.SUBSCRIBER_ID
            if has_buttons and self._second_status is not self._main_status:
                self._switches_source = AUXILIARY
        elif has_buttons and settings.identifier(fields.PUBLISHER_ID):
            attribute = fields.PUBLISHER_ID
        else:
            return
        self._announcer = Announcer(context, attribute, register.gives_light, register.levels)

    def _tell_own_controls(self) -> None:
        is_lit = self._register.gives_light()
        if self._main_status.is_on() != is_lit:
            self._main_status.learn(is_lit, self._register.white())
        if self._second_status.is_on() != is_lit:
            self._second_status.learn(is_lit, self._register.white())
