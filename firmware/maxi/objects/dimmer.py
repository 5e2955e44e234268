"""The smoothing filter (Fig. 6b.23), the curves (§7.2) and bin correction (§7e.2).

A step covers 7/32 of what is left, but at most 31/255 of the whole change. That comes within
2 points of the standard's 50, 63 and 75 % after 4, 5.4 and 7 steps. The shape is the same for
a change of any size, so a colour keeps its hue on the way.
"""

from array import array

from maxi.attributes import fields
from maxi.native import const, micropython, ptr8, ptr32
from maxi.objects.outputs import EYE, EYE_ROOT, FULL_LEVEL, LEVELS, LINEAR, PROGRAMMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.controller import Controller
    from maxi.objects.outputs import Route

_OUTPUTS = const(9)
_SLOWEST = const(0b1100)

# The filter's state has a row of bytes for each of these, with a byte for each level.
_NOW = const(0)
_TARGET = const(8)
_LARGEST_STEP = const(16)

_ROUTE_BYTES = const(5)


def step_us(filter_code: int) -> int:
    return 250 << min(filter_code, _SLOWEST) if filter_code else 100


def _share(curve: int, level: int) -> float:
    seen = level / FULL_LEVEL
    if curve == EYE:  # annex C.4, which the standard calls gamma 2.44
        return seen / 9.033 if seen <= 0.08 else ((seen + 0.16) / 1.16) ** 3
    if curve == EYE_ROOT:
        return float(seen**1.56)
    return 1 if curve == LINEAR and level == FULL_LEVEL else level / 256


class Dimmer:
    def __init__(
        self, controller: "Controller", routes: "list[Route]", bits: int = 16, inverted: int = 0
    ) -> None:
        """`bits` is the modulator's resolution, and `inverted` a mask of outputs."""
        self.fine = 0  # added to every duty, past the filter
        self._programmed = controller.settings[fields.FILTER]
        self._period_us = 0
        self._timer = controller.timer(self._step)
        self._filter = bytearray(3 * 8)
        self._duties = array("I", bytes(4 * _OUTPUTS))

        # Floats allocate, so the curves in use are worked out once.
        used = sorted({each[3] for each in routes})
        self._curves = array("I")
        for curve in used:
            self._curves.extend(
                controller.register(
                    f"curve {curve} {bits}",
                    lambda curve=curve: array(  # type: ignore[misc]
                        "I", (round(_share(curve, level) * (1 << bits)) for level in range(256))
                    ),
                )
            )
        self._routes = bytearray()
        for output, first, second, curve, factor in routes:
            self._routes += bytes((output, first, second, used.index(curve), factor))
        self._route_bytes = len(self._routes)
        mask = sum(1 << each[0] for each in routes)
        self.modulator = controller.pins.modulator(mask, bits, inverted)

    def fade(self, levels: bytearray, filter_code: int) -> None:
        """The first call takes its levels at once: they are those that the pins had before."""
        state = self._filter
        is_first = not self._period_us
        moves = False
        for index in range(LEVELS):
            level = levels[index]
            if is_first:
                state[_NOW + index] = level
            if level != state[_TARGET + index]:
                state[_TARGET + index] = level
                change = abs(level - state[_NOW + index])
                state[_LARGEST_STEP + index] = (change * 31 + 254) // 255
                moves = True
        period_us = step_us(self._programmed if filter_code == PROGRAMMED else filter_code)
        if is_first:
            self.refresh()
        elif moves and (period_us != self._period_us or not self._timer.running):
            self._timer.start_us(period_us)
        if is_first or moves:
            self._period_us = period_us

    def refresh(self) -> None:
        self._work_out_duties()
        self.modulator.show(self._duties)

    def _step(self) -> None:
        if _advance(self._filter):
            self._timer.repeat_us(self._period_us)
        self.refresh()

    @micropython.viper
    def _work_out_duties(self) -> object:
        """From the filtered levels, by each route. Allocates nothing."""
        levels = ptr8(self._filter)
        routes = ptr8(self._routes)
        curves = ptr32(self._curves)
        duties = ptr32(self._duties)
        fine = int(self.fine)
        at = int(self._route_bytes)
        while at:
            at -= _ROUTE_BYTES
            level = levels[routes[at + 1]]
            if levels[routes[at + 2]] < level:
                level = levels[routes[at + 2]]
            duty = curves[(routes[at + 3] << 8) + level] * routes[at + 4]
            # 14 bits: a finer duty would repeat slowly enough to flicker.
            duties[routes[at]] = (((duty + 128) >> 8) << 2) + fine
        return None


@micropython.viper
def _advance(filter_state: object) -> int:
    """Take one step with each level. Returns whether any has further to go."""
    state = ptr8(filter_state)
    moving = 0
    for index in range(_TARGET):
        left = state[_TARGET + index] - state[index]
        step = ((left if left > 0 else 0 - left) * 7 + 31) >> 5
        if step > state[_LARGEST_STEP + index]:
            step = state[_LARGEST_STEP + index]
        state[index] = state[index] + (step if left > 0 else 0 - step)
        moving |= state[index] ^ state[_TARGET + index]
    return moving
