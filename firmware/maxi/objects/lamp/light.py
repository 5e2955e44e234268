"""The light level register (§6b.5.9.3), and the two states that cover it for a while (§7e.5.2)."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.lamp import lampctrl
from maxi.objects.lamp.lampctrl import DOWN, MINIMUM_LEVEL, SLOWLY, UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes
    from maxi.link.message import Message

_NOT_COVERED = const(-1)
_TOP_STEP = const(63)


class Light:
    def __init__(self, attributes: "Attributes") -> None:
        self.white = 0
        self.on_level = lampctrl.expand_3_bits(attributes[fields.ON_LEVEL])
        self._white_mode = True
        self._cover = _NOT_COVERED
        self._emergency = lampctrl.expand_3_bits(attributes[fields.EMERGENCY_WHITE])
        self._obeys_all_off = attributes[fields.ALL_OFF_ON]
        # Fig. 6b.22: white is the last byte, of two or of four.
        short = attributes[fields.VENDOR_20_BIT] and attributes[fields.USER_20_BIT]
        self._white_at = 1 if short else 3

    def level(self) -> int:
        """What the lamp shows, 0-255."""
        return self.white if self._cover == _NOT_COVERED else self._cover

    def follow(self, message: "Message") -> None:
        command = message.nibble
        if message.size:
            if command < lampctrl.FIRST_FUNCTION:
                self._set(message.data[self._white_at], False)
        elif lampctrl.is_fixed_level(command):
            self._set(lampctrl.fixed_level(command), True)
        elif command == lampctrl.ON:
            self._set(self.on_level, True)
        elif command & ~SLOWLY == UP:
            self._step_up()
        elif command & ~SLOWLY == DOWN:
            self._step_down()
        elif command == lampctrl.BACK:
            self._cover = _NOT_COVERED
        elif command == lampctrl.EMERGENCY:
            self._cover = self._emergency
        elif self._obeys_all_off:
            self._cover = 0

    def _set(self, white: int, white_mode: bool) -> None:
        self.white = white
        self._white_mode = white_mode
        self._cover = _NOT_COVERED

    def _step_up(self) -> None:
        step = self.white >> 2
        if step:  # a step never turns a lamp on
            self.white = lampctrl.expand_6_bits(min(step + 1, _TOP_STEP))

    def _step_down(self) -> None:
        # §7e.7: only a lamp that a long message has set may be dimmed below the minimum.
        step = self.white >> 2
        if step > (MINIMUM_LEVEL >> 2 if self._white_mode else 0):
            self.white = lampctrl.expand_6_bits(step - 1)
