"""Inputs 0-3 as one published 4-bit value (§6b.2, §7.1), for BOOLEAN and for a LAMP's sensors."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.inputs import REVERSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.published import PublishedValue

# The two bits that each input has in TRIGGERS (Fig. 7.2).
ON_FALL = const(0b01)
ON_RISE = const(0b10)


class BooleanInput:
    def __init__(self, context: "Context", published: "PublishedValue") -> None:
        inputs = context.inputs
        self._change = published.change
        self._levels = inputs.levels[0]
        self._rises = self._falls = 0
        # Inputs that change together are one change of state, and make one telegram.
        settled = context.timer(lambda: self._pass_on(inputs.levels[0]))
        triggers = context.settings[fields.TRIGGERS]
        unfiltered = 0
        for number in range(4):
            trigger = triggers >> 2 * (3 - number)
            self._rises |= bool(trigger & ON_RISE) << number
            self._falls |= bool(trigger & ON_FALL) << number
            if inputs.debounce_us(number):
                inputs.watch(number, lambda _: settled.start_us(0))
            else:
                unfiltered |= 1 << number
        inputs.watch_together(unfiltered, self._pass_on)
        inputs.watch_errors()

    def publishes_states(self, connected: int) -> bool:
        """An input that publishes only one of its edges makes events instead."""
        return bool(self._rises & connected) and not (self._rises ^ self._falls) & connected

    def _pass_on(self, levels: int) -> None:
        changed = levels ^ self._levels
        self._levels = levels
        self._change(
            REVERSED[levels & 0xF], changed & (levels & self._rises | ~levels & self._falls)
        )
