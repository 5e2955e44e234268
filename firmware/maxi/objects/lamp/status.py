"""A lamp's status register (§7e.7). It follows telegrams alone, so all its buttons agree."""

from maxi.native import const
from maxi.objects.lamp import lampctrl
from maxi.objects.lamp.lampctrl import DOWN, MINIMUM_LEVEL, SLOWLY, UP
from maxi.objects.outputs import FULL_LEVEL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.lamp.light import Light

_HALF_LEVEL = const(128)


class Status:
    def __init__(self, light: "Light") -> None:
        self._light = light
        self._on = False
        self._temporarily_off = False
        self._next_ramp = UP

    def is_on(self) -> bool:
        return self._on and not self._temporarily_off

    def next_ramp(self) -> int:
        """UP or DOWN: away from either end, and otherwise against the last ramp (§7e.7.1)."""
        white = self._light.white
        if white == FULL_LEVEL:
            return DOWN
        return UP if white == MINIMUM_LEVEL else self._next_ramp

    def follow(self, message: "Message") -> None:
        command = message.nibble
        if message.size:
            if command < lampctrl.FIRST_FUNCTION:
                self._set(True, DOWN)
        elif lampctrl.is_fixed_level(command) or command == lampctrl.ON:
            self._set(command != lampctrl.OFF, UP if self._light.white < _HALF_LEVEL else DOWN)
        elif command & ~SLOWLY == UP:
            self._next_ramp = DOWN
        elif command & ~SLOWLY == DOWN:
            self._next_ramp = UP
        else:
            self._temporarily_off = command == lampctrl.TEMPORARY_OFF

    def _set(self, on: bool, next_ramp: int) -> None:
        self._on = on
        self._temporarily_off = False
        self._next_ramp = next_ramp
