"""Inputs 0-3 as one published 4-bit value (§6b.2, §7.1), for BOOLEAN and for a LAMP's sensors."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.controller import Controller

# The two bits that each input has in TRIGGERS (Fig. 7.2).
ON_FALL = const(0b01)
ON_RISE = const(0b10)


class BooleanInput:
    def __init__(self, controller: "Controller") -> None:
        self.value = 0
        self._publisher = controller.publisher(fields.PUBLISHER_ID)
        # Inputs that change together are one change of state, and make one telegram.
        self._settled = controller.clock.timer(self._publish)
        triggers = controller.attributes[fields.TRIGGERS]
        for number in range(4):
            place = 3 - number
            controller.inputs.watch(number, self._follower(1 << place, triggers >> 2 * place))

    def _follower(self, bit: int, trigger: int) -> "Callable[[int], None]":
        def follow(high: int) -> None:
            self.value = self.value | bit if high else self.value & ~bit
            if trigger & (ON_RISE if high else ON_FALL):
                self._settled.start_us(0)

        return follow

    def _publish(self) -> None:
        self._publisher.publish(self.value)
