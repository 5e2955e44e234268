"""Inputs 0-3 as one published 4-bit value (§6b.2, §7.1), for BOOLEAN and for a LAMP's sensors."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.controller import Controller
    from maxi.objects.published import PublishedValue

# The two bits that each input has in TRIGGERS (Fig. 7.2).
ON_FALL = const(0b01)
ON_RISE = const(0b10)


class BooleanInput:
    def __init__(self, controller: "Controller", published: "PublishedValue") -> None:
        self._value = 0
        self._triggered = 0
        self._published = published
        # Inputs that change together are one change of state, and make one telegram.
        self._settled = controller.timer(self._pass_on)
        triggers = controller.settings[fields.TRIGGERS]
        for number in range(4):
            place = 3 - number
            follower = self._follower(1 << place, triggers >> 2 * place)
            self._value |= controller.inputs.watch(number, follower) << place
        controller.inputs.watch_errors()

    def _follower(self, bit: int, trigger: int) -> "Callable[[int], None]":
        def follow(high: int) -> None:
            self._value = self._value | bit if high else self._value & ~bit
            self._triggered |= trigger & (ON_RISE if high else ON_FALL)
            self._settled.start_us(0)

        return follow

    def _pass_on(self) -> None:
        self._published.change(self._value, self._triggered)
        self._triggered = 0
