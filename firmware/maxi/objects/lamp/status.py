"""A lamp's status register (§7e.7). It follows telegrams alone, so all its controls agree."""

from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.lampctrl import DOWN, SLOWLY, UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message

_HALF_LEVEL = const(128)


class Status:
    def __init__(self) -> None:
        self.cover = lampctrl.BACK  # or TEMPORARY_OFF, or EMERGENCY
        self.reset()

    def reset(self) -> None:
        self._set(False, UP)

    def is_on(self) -> bool:
        return self._on and self.cover != lampctrl.TEMPORARY_OFF

    def learn(self, on: bool, white: int) -> None:
        """What the lamp has come to by other means than these controls."""
        self._set(on, DOWN if on and white >= _HALF_LEVEL else UP)

    def follow(self, message: "Message", white: int) -> None:
        """`white` is the level that the message has led to."""
        command = message.nibble
        if message.size:
            self._set(True, DOWN)
        elif lampctrl.is_fixed_level(command) or command == lampctrl.ON:
            self._set(command != lampctrl.OFF, UP if white < _HALF_LEVEL else DOWN)
        elif lampctrl.is_step(command):
            self.next_ramp = DOWN if command & ~SLOWLY == UP else UP
        else:
            self.cover = command

    def _set(self, on: bool, next_ramp: int) -> None:
        self._on = on
        self.next_ramp = next_ramp  # UP or DOWN, which leads away from either end too (§7e.7.1)
        self.cover = lampctrl.BACK
