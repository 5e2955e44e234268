"""A lamp's four control inputs (§7e.7): one or two buttons, an encoder, or a level switch."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.inputs import FAST_DEBOUNCE_US
from maxi.objects.publisher import Publisher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context
    from maxi.objects.lamp.knob import Knob
    from maxi.objects.lamp.status import Status
    from maxi.objects.published import PublishedValue

# The four inputs as a value, the first on top: that makes the top three a fixed level's command.
_UP = const(0b1000)
_DOWN = const(0b0100)
_STOP = const(0b0010)
_SELECT_LEVELS = const(0b0001)

_LONG_PRESS_MS = const(450)
_RAMP_MS = const(80)
_LOOK_AGAIN_MS = const(3)


def add_controls(
    context: "Context",
    published: "PublishedValue",
    statuses: "tuple[Status, Status]",
    knob: "Knob | None",
) -> None:
    """Inputs 0-3 control the main lamp, and 4-7 the auxiliary one, which attribute 1 ignores."""
    _Controls(context, 0, lambda command: published.change(command, True), statuses[0], knob)
    second = Publisher(context, fields.SUBSCRIBER_ID)
    _Controls(context, 1, second.publish, statuses[1], None)


class _Controls:
    def __init__(
        self,
        context: "Context",
        lamp: int,
        publish: "Callable[[int], None]",
        status: "Status",
        knob: "Knob | None",
    ) -> None:
        settings = context.settings
        self._publish = publish
        self._sender = context.link.sender
        self._status = status
        self._knob = knob
        self._one_button = settings[fields.LAMP_ONE_BUTTON]
        self._is_normal = settings[fields.LAMP_NORMAL_BUTTONS] >> (1 - lamp) & 1
        self._inputs = 0
        self._acted_on = 0
        self._pressed = 0  # _UP or _DOWN
        self._direction = lampctrl.UP
        self._settled = context.timer(self._act)
        self._short = context.timer(self._held)
        self._ramp = context.timer(self._step)
        for place in range(4):
            debounce_us = FAST_DEBOUNCE_US if knob else None
            if context.inputs.watch(4 * lamp + place, self._follower(_UP >> place), debounce_us):
                self._acted_on = self._inputs = self._inputs | _UP >> place
        if knob:
            context.inputs.pair(0, 1)

    def _follower(self, bit: int) -> "Callable[[int], None]":
        def follow(high: int) -> None:
            self._inputs = self._inputs | bit if high else self._inputs & ~bit
            self._settled.start_us(0)

        return follow

    def _act(self) -> None:
        inputs = self._inputs
        changed = inputs ^ self._acted_on
        self._acted_on = inputs
        if inputs & _SELECT_LEVELS:
            self._let_go()
            # At power-up the selection alone must not turn a lamp off.
            if inputs != _SELECT_LEVELS or changed != _SELECT_LEVELS:
                self._publish(inputs & ~_SELECT_LEVELS)
        elif self._knob:
            if changed & _UP:  # §7e.7.3: each edge of channel 0 is a step
                self._knob.turn(bool(inputs & _UP) != bool(inputs & _DOWN))
        elif changed & self._pressed:
            if self._short.running:
                self._publish(self._short_command())
            self._let_go()
        elif changed & inputs & _STOP and not self._one_button:
            self._let_go()
            self._publish(lampctrl.BACK)
        elif not self._pressed:
            rising = changed & inputs
            self._pressed = rising & _UP or (0 if self._one_button else rising & _DOWN)
            if self._pressed:
                self._short.start_ms(_LONG_PRESS_MS)

    def _let_go(self) -> None:
        self._pressed = 0
        self._short.stop()
        self._ramp.stop()

    def _goes_back(self) -> bool:
        """For an All-off button."""
        return self._status.cover != lampctrl.BACK if self._one_button else self._pressed == _DOWN

    def _short_command(self) -> int:
        if not self._is_normal:
            return lampctrl.BACK if self._goes_back() else lampctrl.TEMPORARY_OFF
        off = self._status.is_on() if self._one_button else self._pressed == _DOWN
        return lampctrl.OFF if off else lampctrl.ON

    def _held(self) -> None:
        if not self._is_normal:
            self._publish(lampctrl.BACK if self._goes_back() else lampctrl.EMERGENCY)
        elif self._status.is_on():
            if self._one_button:
                self._direction = self._status.next_ramp
            else:
                self._direction = lampctrl.UP if self._pressed == _UP else lampctrl.DOWN
            self._step()
        elif self._pressed == _UP:
            self._publish(lampctrl.NIGHT_LIGHT)

    def _step(self) -> None:
        # §7e.7.1: steps that queued up on a slow or busy bus would go on after the press.
        if self._sender.attempt or self._sender.is_suspended():
            self._ramp.start_ms(_LOOK_AGAIN_MS)
            return
        # It goes on at either end, so that lamps which began at other levels all get there.
        self._publish(self._direction)
        self._ramp.start_ms(_RAMP_MS)
