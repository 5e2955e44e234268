"""An object's levels on their way to its pins (§7.2): switched, or smoothed and modulated."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.dimmer import Dimmer, Show

    # An output, the two levels of which it shows the lower, its curve, and its bin factor.
    Route = tuple[int, int, int, int, int]

FULL_LEVEL = const(255)
LEVELS = const(5)

# Curves, from a level to the share of the time that a pin is high (Fig. 7.6).
LINEAR = const(0)
EYE = const(1)
EYE_ROOT = const(2)
TRUE_BINARY = const(3)  # as LINEAR, but 255 is 255/256

NO_CORRECTION = const(64)

# For `show`: the filter time that attribute 10 holds.
PROGRAMMED = const(0)


def route(output: int, level: int, curve: int, factor: int = NO_CORRECTION) -> "Route":
    return output, level, level, curve, factor


class Outputs:
    """Of outputs 0-3, attribute 11 says which are switched: on at any level but 0."""

    def __init__(
        self,
        context: "Context",
        routes: "list[Route]",
        beeps: bool = False,
        show: "Show | None" = None,
    ) -> None:
        """With `show`, the duties go there and not to the pins."""
        self.levels = bytearray(LEVELS)
        self.switch = context.pins.switch
        routes = [each for each in routes if show or context.pins.connected_outputs >> each[0] & 1]
        chosen = 0 if show else context.settings[fields.SWITCHED_OUTPUTS]
        switched = [each for each in routes if each[0] < 4 and chosen >> (3 - each[0]) & 1]
        self.switched = sum(1 << each[0] for each in switched)  # a mask; output n has level n
        dimmed = [each for each in routes if each not in switched]
        self.dimmer: Dimmer | None = None
        if dimmed or beeps:
            from maxi.objects import dimmer

            if not show:
                self.modulator = context.pins.modulator(sum(1 << each[0] for each in dimmed), 16, 0)
            self.dimmer = dimmer.Dimmer(context, dimmed, show or self.modulator.show)

    def show(self, filter_code: int = PROGRAMMED) -> None:
        """Move the pins to `levels`."""
        levels = self.levels
        if self.switched:
            highs = 0
            for output in range(4):
                if levels[output]:
                    highs |= 1 << output
            self.switch(self.switched, highs)
        if self.dimmer is not None:
            self.dimmer.fade(levels, filter_code)
