"""A whole node: a link, the network object, up to 8 I/O objects, and sensors."""

from maxi import objects, status
from maxi.attributes import errors, fields
from maxi.attributes.network import NetworkObject
from maxi.attributes.service import AttributeService
from maxi.clock import Clock
from maxi.link.link import Link
from maxi.native import const
from maxi.objects.context import Context
from maxi.wire.identifier import DEFAULT_BASE
from maxi.wire.signature import LAMPCTRL, UNDEF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.attributes.settings import NodeSettings, Settings
    from maxi.drivers.sensor import Sensors
    from maxi.objects.io_object import IoObject
    from maxi.objects.published import PublishedValue
    from maxi.port import Board, Line
    from maxi.script import Script
    from maxi.script.pins import NamedPins
    from maxi.values import Outbox

# Kinds of news.
TIMERS = const(1)
PINS = const(2)
LINE = const(4)

# In the node's own error word, only a failed sensor makes a value too low.
_FAULTS = (errors.RESET_BY_WATCHDOG, errors.SAVE_FAILED, errors.SCRIPT_FAILED, errors.VALUE_TOO_LOW)


class Node:
    def __init__(
        self,
        settings: "NodeSettings",
        line: "Line",
        board: "Board",
        now_us: int,
        reset_by_watchdog: bool = False,
    ) -> None:
        self.settings = settings
        self.clock = clock = Clock(now_us)
        self.link = link = Link(line, clock)
        self.network = network = NetworkObject(
            settings, link, clock, self._configure, self._on_minute
        )
        # MicroPython finds an attribute sooner than a method.
        self._run_due = clock.run_due
        self._step_link = link.step
        self._contexts = [
            Context(
                AttributeService(each, network, link, clock), link, clock, board.pins(each.options)
            )
            for each in settings.objects
        ]
        self.named_pins: NamedPins | None = None
        if "script_pins" in settings.options:
            from maxi.script import pins

            self.named_pins = pins.NamedPins(settings.options["script_pins"], board, clock)
        self.objects: dict[int, IoObject] = {}  # by their places in the device file
        self._answerer: PublishedValue | None = None
        self._configure(None)
        network.errors.set(errors.RESET_BY_WATCHDOG, reset_by_watchdog)
        for context in self._contexts:
            context.service.log_on()
        self._outbox: Outbox | None = None
        self.sensors: Sensors | None = None
        if "sensors" in settings.options:
            from maxi.drivers import sensor

            self.sensors = sensor.Sensors(
                settings.options["sensors"], board, self.outbox(), network
            )

    def step(self, now_us: int) -> int:
        """Do all that is due. Returns the microseconds until more is.

        Call it sooner when an input changes, a telegram ends, or an attempt to send does.
        Only explicit messages, error telegrams and group polls make it allocate.
        """
        self.clock.advance(now_us)
        return 0 if self.attend(PINS | LINE) else self.clock.idle_us()

    def attend(self, news: int) -> int:
        """`step` for a port that sets the clock itself, and knows which kinds of news there are.

        Returns the kinds that need another call at once.
        """
        more = 0
        sample = self._sample
        if news & TIMERS:
            self._run_due()
        if news & PINS:
            if self._sample:
                self._sample()
            if self._poll and self._poll():
                more = PINS
        if news & LINE and self._step_link():
            more |= LINE
        # After a change of the settings, new inputs have yet to be sampled.
        return more if sample is self._sample else PINS | LINE

    def run_script(
        self, setup: "Callable[[Script], object]", report: "Callable[[Exception], None]"
    ) -> "Script":
        """Start a user's code. `report` gets the first exception that it raises."""
        from maxi.script import Script

        script = Script(self, report)
        script.guard(setup, script)
        return script

    def answers_polls(self, identifier: bytes) -> bool:
        """Whether one of its objects or sensors is the publisher of this identifier (§2.7)."""
        for context in self._contexts:
            settings = context.settings
            if context.publisher_type not in (UNDEF, LAMPCTRL):
                if not settings.place and identifier == settings.serial_identifier():
                    return True
                is_its_id = identifier == settings.identifier(fields.PUBLISHER_ID)
                if is_its_id and settings[fields.OBJECT_BASE] == DEFAULT_BASE:
                    return True
        sensors = self.sensors.all if self.sensors else ()
        return any(v.identifier == identifier for each in sensors for v in each.values.values())

    def outbox(self) -> "Outbox":
        """For values that are no objects. Only a node that has some loads the code for them."""
        if self._outbox is None:
            from maxi import values

            self._outbox = values.Outbox(self.link, self.clock, self.network)
        return self._outbox

    def condition(self) -> int:
        if self.network.called.running:
            return status.CALLED
        if self._faulty or self.link.sender.is_suspended():
            return status.FAULT
        for bit in _FAULTS:
            if self.network.errors[bit]:
                return status.FAULT
        return self._condition

    def _configure(self, changed: "Settings | None") -> None:
        """Build an object anew, or with None all of them."""
        contexts = [each for each in self._contexts if changed in (None, each.settings)]
        for context in contexts:
            if context.settings.place in self.objects:
                if self.objects[context.settings.place].published is self._answerer:
                    self._let_answer(None)
                context.close()
        is_sound = self.network.configure()
        # A UART's pin must be known before the modulator takes the pins around it.
        contexts.sort(key=lambda each: each.settings[fields.OBJECT] != objects.MODEM)
        for context in contexts:
            self.objects[context.settings.place] = objects.create(context)
        self._faulty = not (is_sound and all(each.trusted for each in self._contexts))
        self._connect_objects()

    def _connect_objects(self) -> None:
        """Give the objects what the node has only one of."""
        contexts, sender = self._contexts, self.link.sender
        samplers = [each.inputs.sample for each in contexts if each.pins.connected_inputs]
        self._sample = _in_turn(samplers + ([self.named_pins.sample] if self.named_pins else []))
        self._poll = ([each.poll for each in contexts if each.poll] + [None])[0]
        sender.on_sent = _in_turn([each.on_sent for each in contexts if each.on_sent])
        sender.on_lost = _in_turn([each.on_lost for each in contexts if each.on_lost])
        self.network.time.on_flash = _in_turn([each.on_flash for each in contexts if each.on_flash])
        values = [self.objects[place].published for place in range(len(contexts))]
        self._let_answer(([each for each in values if each.can_answer_in_frame] + [None])[0])
        has_id = any(each.settings.identifier(fields.PUBLISHER_ID) for each in contexts)
        self._condition = status.RUNNING if has_id else status.UNPROGRAMMED

    def _let_answer(self, value: "PublishedValue | None") -> None:
        """The line can complete the polls of one identifier. Other values answer by a telegram."""
        if value is not self._answerer:
            if self._answerer:
                self._answerer.answer_in_frame(False)
            self._answerer = value
            if value:
                value.answer_in_frame(True)

    def _on_minute(self) -> None:
        for context in self._contexts:
            if self.objects[context.settings.place].counts_hours():
                context.service.hours.count_minute()


def _in_turn(actions: "list[Callable[[], None]]") -> "Callable[[], None] | None":
    """One call for all of them, which costs nothing extra if there is only one."""
    if len(actions) < 2:
        return actions[0] if actions else None

    def call_each() -> None:
        for action in actions:
            action()

    return call_each
