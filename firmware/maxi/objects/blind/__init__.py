"""A blind or a window that obeys a lamp's commands (Fig. 6b.19, §7e.7.1), on outputs 0 and 1."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.announcer import Announcer
from maxi.objects.blind import layout
from maxi.objects.blind.motor import CLOSED, OPEN, OPENING, STEPS_PER_LEVEL, Motor
from maxi.objects.io_object import IoObject
from maxi.objects.subscriber import AUXILIARY, IMPLICIT
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context

_HELD_MS = const(300)  # a held button's steps are closer than this, even at 1.2k
_MOTIONS = (lampctrl.BACK, lampctrl.UP, lampctrl.DOWN)  # by the motor's direction


class Blind(IoObject):
    """Its `subscribe` is for wall switches, and its `id` for whatever names a position."""

    def __init__(self, context: "Context") -> None:
        super().__init__(context, shared=True)
        settings = context.settings
        context.has_motor = True
        self.motor = Motor(context, self._on_rest)
        self._press_stops = settings[layout.PRESS_STOPS]
        self._is_held = False
        self._steps = context.timer(self._on_last_step)
        self._announcer = None
        if settings.identifier(fields.SUBSCRIBER_ID):
            levels = bytearray(b"\xff" * VALUE_DATA)
            self._announcer = Announcer(context, fields.SUBSCRIBER_ID, self._closes_next, levels)
            self._announcer.announce()  # a change of settings has stopped it
        context.on_close = self.motor.stop
        context.inputs.watch_errors()
        self.subscriber.subscribe(fields.SUBSCRIBER_ID, AUXILIARY)
        self.subscriber.subscribe(fields.PUBLISHER_ID, IMPLICIT)

    def consume(self, message: "Message", source: int) -> None:
        command = message.nibble
        if message.size:
            if command < lampctrl.FIRST_FUNCTION:
                self._go(message.data[message.size - 1] * STEPS_PER_LEVEL)
        elif command == lampctrl.ON or command == lampctrl.OFF:
            if source == AUXILIARY and self._press_stops and self.motor.is_under_way():
                self.motor.stop()
            else:
                self._go(OPEN if command == lampctrl.ON else CLOSED)
        elif lampctrl.is_fixed_level(command):
            self._go(lampctrl.fixed_level(command) * STEPS_PER_LEVEL)
        elif lampctrl.is_step(command):
            # §7e.7.1: one step starts it. But a held button sends no stop, only no more steps.
            self._is_held = self._steps.running
            self._go(OPEN if command & ~lampctrl.SLOWLY == lampctrl.UP else CLOSED)
            self._steps.start_ms(_HELD_MS)
        elif command == lampctrl.BACK:
            self.motor.stop()

    def reset(self) -> None:
        self.motor.stop()

    def show(self) -> None:
        if self.watchdogs.group_timed_out:
            self.motor.stop()

    def consumed(self) -> bytearray:
        main, motor = self.main, self.motor
        main[layout.IS_GUESS] = motor.is_guess
        main[layout.TARGET] = motor.target // STEPS_PER_LEVEL
        main[layout.POSITION] = motor.position() // STEPS_PER_LEVEL
        main[VALUE_DATA] = _MOTIONS[motor.heading()] << 4
        return main

    def is_active(self) -> bool:
        return self.motor.is_busy

    def counts_hours(self) -> bool:
        return bool(self.motor.direction)

    def _go(self, target: int) -> None:
        self._steps.stop()
        self.motor.go(target)

    def _on_last_step(self) -> None:
        if self._is_held:
            self.motor.stop()

    def _closes_next(self) -> bool:
        """A single button that takes it for a lit lamp sends Off. So it goes up, stop, down."""
        motor = self.motor
        if not motor.is_guess and (motor.position() == OPEN or motor.position() == CLOSED):
            return motor.position() == OPEN
        return motor.last_direction == OPENING

    def _on_rest(self) -> None:
        if self._announcer:
            self._announcer.announce()
