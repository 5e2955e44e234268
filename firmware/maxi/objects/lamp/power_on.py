"""`power_on = "last"` for a lamp: its light register, as two numbers that do not allocate."""

from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.kept import Kept
from maxi.objects.lamp.light import BLUE, GREEN, RED, WHITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.lamp.light import LightRegister

# Beside the white level.
_IN_COLOUR = const(0x100)
_TEMPORARILY_OFF = const(0x200)


class LastLight:
    def __init__(self, context: "Context", register: "LightRegister") -> None:
        self._register = register
        self._white = Kept(context, "level")
        self._colour = Kept(context, "colour")
        if context.is_power_up:
            white, colour = self._white.value, self._colour.value
            register.levels[:] = colour.to_bytes(3, "big") + bytes((white & 0xFF,))
            register.white_mode = not white & _IN_COLOUR
            if white & _TEMPORARILY_OFF:
                register.cover = lampctrl.TEMPORARY_OFF

    def keep(self) -> None:
        register = self._register
        levels = register.levels
        white = levels[WHITE] | (0 if register.white_mode else _IN_COLOUR)
        if register.cover == lampctrl.TEMPORARY_OFF and register.is_lit():
            white |= _TEMPORARILY_OFF
        self._white.keep(white)
        self._colour.keep(levels[RED] << 16 | levels[GREEN] << 8 | levels[BLUE])
