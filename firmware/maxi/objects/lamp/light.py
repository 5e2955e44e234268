"""The light level register (§6b.5.9.3), and the states that cover it for a while (§7e.5.2)."""

from maxi.attributes import fields
from maxi.native import const, micropython, ptr8
from maxi.objects import lampctrl
from maxi.objects.outputs import PROGRAMMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes
    from maxi.link.message import Message

RED = const(0)
GREEN = const(1)
BLUE = const(2)  # or cold white
WHITE = const(3)  # or warm white, or amber

_SLOW_FILTER = const(0b1001)  # 692 ms


def is_rgb(attributes: "Attributes") -> bool:
    """A colour lamp without white LEDs, which mixes its white from the other three."""
    return not (attributes[fields.VENDOR_20_BIT] or attributes[fields.LAMP_HAS_OUTPUT_3])


class LightRegister:
    def __init__(self) -> None:
        self.levels = bytearray(4)
        self.reset()

    def reset(self) -> None:
        for channel in range(4):
            self.levels[channel] = 0
        self.white_mode = True  # every colour is a copy of white
        self.cover = lampctrl.BACK  # or TEMPORARY_OFF, or EMERGENCY

    def white(self) -> int:
        return self.levels[WHITE]

    def is_lit(self) -> bool:
        return bool(self.levels[WHITE]) or not self.white_mode

    def gives_light(self) -> bool:
        """Unlike `is_lit`, not if the colour is black or it is temporarily off."""
        levels = self.levels
        colours = 0 if self.white_mode else levels[RED] | levels[GREEN] | levels[BLUE]
        return bool(colours | levels[WHITE]) and self.cover != lampctrl.TEMPORARY_OFF


class Light:
    def __init__(self, attributes: "Attributes", register: LightRegister) -> None:
        self.filter_code = PROGRAMMED
        self._register = register
        self._on_level = lampctrl.expand_3_bits(attributes[fields.LAMP_ON_LEVEL])
        colour = attributes[fields.LAMP_EMERGENCY_COLOUR]
        self._emergency = bytes(lampctrl.expand_3_bits(colour >> at & 7) for at in (9, 6, 3, 0))
        self._obeys_all_off = attributes[fields.ALL_OFF_ON]
        self._has_white = attributes[fields.LAMP_HAS_WHITE]
        self._is_rgb = is_rgb(attributes)
        self._takes_20_bits = attributes.takes_20_bits()
        # §7e.5: daylight control needs a fixed level to leave the colours alone.
        self._levels_end_colour = self._has_white and attributes[fields.GRPTYPE]

    def follow(self, message: "Message", level_only: bool, whole: bool) -> None:
        """`level_only` is a group message with GRPTYPE 0, and `whole` an explicit write."""
        self.filter_code = PROGRAMMED
        if message.size:
            self.filter_code = message.nibble
            self._take_colour(message.data, level_only, whole)
        else:
            self.obey(message.nibble)

    def shine(self, colour: bytearray, warning: bool, group_lost: bool) -> None:
        """Put what the lamp should show in `colour`."""
        register = self._register
        dark = register.cover == lampctrl.TEMPORARY_OFF
        if group_lost or register.cover == lampctrl.EMERGENCY or (warning and not dark):
            _copy_colour(colour, self._emergency)
        elif dark or register.white_mode:
            level = 0 if dark else register.levels[WHITE]
            colour[RED] = colour[GREEN] = colour[BLUE] = colour[WHITE] = level
        else:
            _copy_colour(colour, register.levels)
        if self._is_rgb:
            for channel in range(WHITE):
                colour[channel] = max(colour[channel], colour[WHITE])

    def obey(self, command: int) -> None:
        register = self._register
        if command == lampctrl.ON or lampctrl.is_fixed_level(command):
            register.levels[WHITE] = (
                self._on_level if command & 1 else lampctrl.fixed_level(command)
            )
            register.cover = lampctrl.BACK
            if command == lampctrl.OFF or self._levels_end_colour:
                register.white_mode = True
            elif not self._has_white:
                register.white_mode = False
        elif lampctrl.is_step(command):
            if self._has_white:
                # §7e.7: in white mode a step must not leave the lamp all but off.
                lowest = lampctrl.MINIMUM_LEVEL if register.white_mode else 0
                register.levels[WHITE] = lampctrl.step(register.levels[WHITE], command, lowest)
            if command & lampctrl.SLOWLY:
                self.filter_code = _SLOW_FILTER
        elif command != lampctrl.TEMPORARY_OFF or self._obeys_all_off:
            register.cover = command

    def _take_colour(self, data: bytearray, level_only: bool, whole: bool) -> None:
        register = self._register
        levels = register.levels
        register.cover = lampctrl.BACK
        if level_only:
            levels[WHITE] = data[1]  # Fig. 6b.21
            register.white_mode = register.white_mode and bool(self._has_white)
            return
        register.white_mode = False
        if self._takes_20_bits and not whole:
            # Fig. 6b.22: two bytes are cold and warm white.
            levels[RED] = levels[GREEN] = levels[BLUE] = data[0]
            levels[WHITE] = data[1]
        else:
            _copy_colour(levels, data)
            if self._is_rgb and not whole:
                levels[WHITE] = 0  # §2.6.1: in a common telegram, that byte is the next lamp's


@micropython.viper
def _copy_colour(to: object, levels: object) -> object:
    target = ptr8(to)
    source = ptr8(levels)
    for channel in range(4):
        target[channel] = source[channel]
    return None
