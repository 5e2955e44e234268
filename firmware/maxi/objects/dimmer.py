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
    from collections.abc import Callable

    from maxi.objects.context import Context
    from maxi.objects.outputs import Route

    Show = Callable[[array[int]], object]

_OUTPUTS = const(9)
_ALWAYS = const(0xFFFF)
_SLOWEST = const(0b1100)

_DUTY_BITS = const(14)  # a finer duty would repeat slowly enough to flicker

# The places in the state. The first three have a word for each level.
_NOW = const(0)
_TARGET = const(5)
_LARGEST_STEP = const(10)
_PERIOD_US = const(15)
_FINE = const(16)
_SHIFT = const(17)
_ROUTES_END = const(18)
_ROUTES = const(19)
_ROUTE_WORDS = const(5)


def step_us(filter_code: int) -> int:
    return 250 << min(filter_code, _SLOWEST) if filter_code else 100


def _share(curve: int, level: int) -> float:
    seen = level / FULL_LEVEL
    if curve == EYE:  # annex C.4, which the standard calls gamma 2.44
        return seen / 9.033 if seen <= 0.08 else ((seen + 0.16) / 1.16) ** 3
    return float(seen**1.56)


# 16 bits for each level of the two bent curves. The linker works them out, and not the Pico.
_SHARES = b"".join(
    min(_ALWAYS, round(_share(curve, level) * 0x10000)).to_bytes(2, "little")
    for curve in (EYE, EYE_ROOT)
    for level in range(256)
)


def share_16(curve: int, level: int) -> int:
    """The duty of a level, on the eye curve or on a straight one."""
    if curve != EYE:
        return level << 8
    return _SHARES[2 * level] | _SHARES[2 * level + 1] << 8


class Dimmer:
    def __init__(
        self, context: "Context", routes: "list[Route]", show: "Show", bits: int = 16
    ) -> None:
        """`show` is a modulator's, and `bits` its resolution."""
        self._programmed_us = step_us(context.settings[fields.FILTER])
        self._timer = timer = context.timer(self._step)
        self._state = array("I", bytes(4 * _ROUTES))
        self._state[_SHIFT] = bits - _DUTY_BITS
        for each in routes:
            self._state.extend(array("I", each))
        self._state[_ROUTES_END] = len(self._state)
        self._duties = array("I", bytes(4 * _OUTPUTS))
        self._show = show
        self._hot_objects = (self._state, self._duties, timer.beat_us, show)

    def fade(self, levels: bytearray, filter_code: int) -> None:
        """The first call takes its levels at once: they are those that the pins had before."""
        state = self._state
        period_us = step_us(filter_code) if filter_code != PROGRAMMED else self._programmed_us
        if not state[_PERIOD_US]:
            state[_PERIOD_US] = period_us
            self._begin_at(levels)
        elif _aim(state, levels) and (period_us != state[_PERIOD_US] or not self._timer.running):
            state[_PERIOD_US] = period_us
            self._timer.start_us(period_us)

    def refresh(self, fine: int) -> None:
        """`fine` is added to every duty, past the filter."""
        self._state[_FINE] = fine
        _work_out_duties(self._state, self._duties)
        self._show(self._duties)

    def _begin_at(self, levels: bytearray) -> None:
        state = self._state
        for index in range(LEVELS):
            state[_NOW + index] = state[_TARGET + index] = levels[index]
        self.refresh(state[_FINE])

    @micropython.viper
    def _step(self) -> object:
        """Steps that come faster than they can be shown are taken together."""
        words, duties, beat_us, show = self._hot_objects
        state = ptr32(words)
        steps = int(beat_us(state[_PERIOD_US]))
        moving = 1
        while steps and moving:
            steps -= 1
            moving = 0
            for index in range(int(LEVELS)):
                left = state[_TARGET + index] - state[index]
                if left:
                    step = ((left if left > 0 else 0 - left) * 7 + 31) >> 5
                    if step > state[_LARGEST_STEP + index]:
                        step = state[_LARGEST_STEP + index]
                    state[index] = state[index] + (step if left > 0 else 0 - step)
                    moving |= state[index] ^ state[_TARGET + index]
        _work_out_duties(words, duties)
        show(duties)
        if not moving:
            self._timer.stop()
        return None


@micropython.viper
def _aim(words: object, new_levels: object) -> int:
    """Make these levels the targets. Returns whether any is new."""
    state = ptr32(words)
    levels = ptr8(new_levels)
    moves = 0
    for index in range(int(LEVELS)):
        if levels[index] != state[_TARGET + index]:
            state[_TARGET + index] = levels[index]
            change = levels[index] - state[_NOW + index]
            state[_LARGEST_STEP + index] = (
                (change if change > 0 else 0 - change) * 31 + 254
            ) // 255
            moves = 1
    return moves


@micropython.viper
def _work_out_duties(words: object, duty_array: object) -> object:
    """From the filtered levels, by each route."""
    at = _ROUTES  # viper keeps its first local in a register
    state = ptr32(words)
    duties = ptr32(duty_array)
    shares = ptr8(_SHARES)
    while at < state[_ROUTES_END]:
        level = state[state[at + 1]]
        if state[state[at + 2]] < level:
            level = state[state[at + 2]]
        curve = state[at + 3] - int(EYE)
        if curve == 0 or curve == 1:
            level = (curve << 9) + (level << 1)
            duty = shares[level] | shares[level + 1] << 8
        else:
            duty = _ALWAYS if level == 0xFF and state[at + 3] == int(LINEAR) else level << 8
        duty *= state[at + 4]
        duties[state[at]] = ((duty + 128) >> 8 << state[_SHIFT]) + state[_FINE]
        at += _ROUTE_WORDS
    return None
