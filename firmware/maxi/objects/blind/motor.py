"""A motor on two relays, with limit switches of its own, and its position by travel time."""

from maxi.native import const
from maxi.objects.blind import layout
from maxi.objects.kept import Kept

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context

# A direction is the mask of its output, so one write sets both relays and none has both on.
RESTING = const(0b00)
OPENING = const(0b01)
CLOSING = const(0b10)
_BOTH_RELAYS = const(0b11)

STEPS_PER_LEVEL = const(4)
CLOSED = const(0)
OPEN = const(255 * STEPS_PER_LEVEL)
_OVERRUN = const(OPEN // 10)  # into a limit switch, which makes the position exact again
_IS_GUESS = const(0x1000)  # beside the position that is kept


class Motor:
    def __init__(self, context: "Context", on_rest: "Callable[[], None]") -> None:
        settings = context.settings
        self._opening_ms = settings.duration(layout.OPENING_TIME) or 0
        self._closing_ms = settings.duration(layout.CLOSING_TIME) or self._opening_ms
        if not self._opening_ms:
            raise OSError("it has no travel time")
        self._dead_ms = max(settings.duration(layout.DEAD_TIME) or 0, layout.SHORTEST_DEAD_TIME_MS)
        self._switch = context.pins.switch
        self._on_rest = on_rest
        self._kept = Kept(context, "position", _IS_GUESS)
        self.is_guess = bool(self._kept.value & _IS_GUESS)
        # One run goes from the start to the goal. That is the target, or first an end.
        self._start = self._goal = self.target = self._kept.value & ~_IS_GUESS
        self.is_busy = False  # running, or waiting to
        self.direction = self.last_direction = RESTING
        self._run_ms = 0
        self._run = context.timer(self._arrive)
        self._pause = context.timer(self._steer)
        self._switch(_BOTH_RELAYS, RESTING)
        self._pause.start_ms(self._dead_ms)  # it may have run until a moment ago

    def position(self) -> int:
        if not self.direction:
            return self._start
        moved = (self._run_ms - self._run.left_ms()) * OPEN // self._travel_ms()
        moved = moved if self.direction == OPENING else -moved
        return max(CLOSED, min(self._start + moved, OPEN))

    def is_under_way(self) -> bool:
        """To someone who watches it, the overrun is not."""
        return self.is_busy and (self.is_guess or self.position() != self.target)

    def heading(self) -> int:
        """The direction in which it runs, or will after the dead time."""
        if not self.is_busy:
            return RESTING
        goal, position = self._goal, self.position()
        if goal == OPEN or goal > position:
            return OPENING
        return CLOSING if goal == CLOSED or goal < position else RESTING

    def go(self, target: int) -> None:
        if not (self.is_busy and target == self.target):
            self.target = self._goal = target
            if self.is_guess:
                self._goal = OPEN if 2 * target > OPEN else CLOSED
            self.is_busy = True
            self._steer()

    def stop(self) -> None:
        if self.is_busy:
            self._cut(self.position())
            self._rest()

    def _steer(self) -> None:
        direction, position = self.heading(), self.position()
        if not direction:
            self.stop()
            return
        if direction != self.direction:
            self._cut(position)
        if self._pause.running:
            return
        way = OPEN if self.is_guess else abs(self._goal - position)
        if self._goal == OPEN or self._goal == CLOSED:
            way += _OVERRUN
        self._start = position
        self.direction = self.last_direction = direction
        self._run_ms = way * self._travel_ms() // OPEN
        self._run.start_ms(self._run_ms)
        self._switch(_BOTH_RELAYS, direction)
        self._kept.keep(position | _IS_GUESS)  # in case the power fails on the way

    def _arrive(self) -> None:
        self.is_guess = False
        self._cut(self._goal)
        if self._goal == self.target:
            self._rest()
        self._goal = self.target

    def _cut(self, position: int) -> None:
        if self.direction:
            self._switch(_BOTH_RELAYS, RESTING)
            self.direction = RESTING
            self._start = position
            self._run.stop()
            self._pause.start_ms(self._dead_ms)

    def _rest(self) -> None:
        self.is_busy = False
        self.target = self._start
        self._kept.keep(self._start | (_IS_GUESS if self.is_guess else 0))
        self._on_rest()

    def _travel_ms(self) -> int:
        return self._opening_ms if self.direction == OPENING else self._closing_ms
