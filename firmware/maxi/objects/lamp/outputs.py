"""Which of a lamp's nine outputs does what (Fig. 7e.1): colours, status lights, enable or SPI."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects import lampctrl
from maxi.objects.lamp.light import BLUE, GREEN, RED, WHITE, is_rgb
from maxi.objects.outputs import EYE, EYE_ROOT, LINEAR, NO_CORRECTION, Outputs, route
from maxi.objects.pulse import Afterglow
from maxi.wire.identifier import GROUP_PREFIX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes
    from maxi.objects.context import Context
    from maxi.objects.lamp.pixels import Pixels
    from maxi.objects.lamp.status import Status
    from maxi.objects.outputs import Route

_WARM = const(4)
_WHITE_ROOT = const(5)
_ENABLE = const(6)
_AMBER = const(7)
_CYAN = const(8)

# The bits of LAMP_OUTPUTS_4_TO_6.
KEEPS_WARM = const(0b100)  # with status lights, output 4 stays dim-to-warm
NO_SPI = const(0b010)
HAS_WHITE_ROOT = const(0b001)

BINS = (
    fields.LAMP_BIN_RED,
    fields.LAMP_BIN_GREEN,
    fields.LAMP_BIN_BLUE,
    fields.LAMP_BIN_WHITE,
    fields.LAMP_BIN_AMBER,
    fields.LAMP_BIN_CYAN,
)
LOWEST_BIN = const(33)  # in 64ths (§7e.2)

_ENABLE_MS = const(90_000)


class LampOutputs:
    def __init__(
        self, context: "Context", main: "Status", second: "Status", pixels: "Pixels | None"
    ) -> None:
        settings = context.settings
        choice = settings[fields.LAMP_OUTPUTS_4_TO_6]
        self._first_colour = BLUE if settings[fields.VENDOR_20_BIT] else RED
        routes = _routes(settings, self._first_colour, choice)
        self._outputs = Outputs(context, routes, False, pixels.show if pixels else None)
        self.levels = self._outputs.levels

        self._lights = []
        if self._first_colour == BLUE and not pixels:
            self._lights.append(_StatusLights(context, main, 0, 0, True))
        if choice & (NO_SPI | HAS_WHITE_ROOT) == NO_SPI:
            self._lights.append(_StatusLights(context, second, 1, _WARM, not choice & KEEPS_WARM))

        self._spi = None
        self._enable = None
        if choice & NO_SPI:
            # §7e.8: the converter runs from before the first pulse until well after the last.
            self._enable = Afterglow(context, _ENABLE, _ENABLE_MS)
        else:
            from maxi.objects.display_spi import DisplaySpi

            self._spi = DisplaySpi(context, selects=not choice & HAS_WHITE_ROOT)

    def is_lit(self) -> bool:
        levels = self.levels
        colours = 0 if self._first_colour else levels[RED] | levels[GREEN]
        return bool(colours | levels[BLUE] | levels[WHITE])

    def show(self, filter_code: int) -> None:
        if self._enable is not None:
            self._enable.show(self.is_lit())
        self._outputs.show(filter_code)
        for lights in self._lights:
            lights.show()

    def send_function(self, value: bytearray) -> None:
        if self._spi:
            self._spi.send(value)


def _routes(attributes: "Attributes", first_colour: int, choice: int) -> "list[Route]":
    curve, root = (EYE, EYE_ROOT) if attributes[fields.GAMMA] else (LINEAR, LINEAR)
    corrects = attributes[fields.LAMP_BINS_ON]
    bins = [LOWEST_BIN + attributes[field] if corrects else NO_CORRECTION for field in BINS]
    end = WHITE if is_rgb(attributes) else WHITE + 1
    routes = [route(colour, colour, curve, bins[colour]) for colour in range(first_colour, end)]
    # §7e.1: the artificial colours are the lower of their neighbours, which white stands in for.
    red, green = (WHITE, WHITE) if first_colour else (RED, GREEN)
    routes.append((_AMBER, red, green, curve, bins[4]))
    routes.append((_CYAN, green, BLUE, curve, bins[5]))
    if choice & NO_SPI and choice & (KEEPS_WARM | HAS_WHITE_ROOT):
        routes.append((_WARM, red, green, root, NO_CORRECTION))
    if choice & HAS_WHITE_ROOT:
        routes.append(route(_WHITE_ROOT, WHITE, root))
    return routes


class _StatusLights:
    """A blue light on one output, and a yellow one on the next (Fig. 7e.8)."""

    def __init__(
        self, context: "Context", status: "Status", lamp: int, output: int, has_blue: bool
    ) -> None:
        settings = context.settings
        identifier = settings.identifier(fields.SUBSCRIBER_ID if lamp else fields.PUBLISHER_ID)
        self._is_normal = settings[fields.LAMP_NORMAL_BUTTONS] >> (1 - lamp) & 1
        is_group = bool(identifier and identifier[0] == GROUP_PREFIX)
        self._on_is_white = settings[fields.LAMP_ONE_BUTTON] and not is_group
        self._status = status
        self._output = output
        self._has_blue = has_blue
        self._write = context.pins.write

    def show(self) -> None:
        status = self._status
        if self._is_normal:
            yellow = status.is_on()
            blue = self._on_is_white or not yellow
        else:
            yellow = status.cover == lampctrl.EMERGENCY
            blue = status.cover == lampctrl.TEMPORARY_OFF
        if self._has_blue:
            self._write(self._output, blue)
        self._write(self._output + 1, yellow)
