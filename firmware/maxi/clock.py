"""Timers on a microsecond count that is handed in, and that may wrap."""

from array import array

from maxi.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# With 29 bits, a time plus a delay is still a small int, which needs no allocation.
WRAP = const((1 << 29) - 1)
HALF = const(1 << 28)

# Two times compare only within HALF, so a long timer runs in laps.
_LAP_MS = const(60_000)
_LAP_US = const(_LAP_MS * 1000)

# The places in `Clock.words`.
NOW = const(0)
NEXT = const(1)  # nothing is due before this
_STARTS = const(2)
_END = const(3)
_CLOSED_SLOT = const(4)  # for all closed timers, and never looked at

# Each timer has a slot of words after those.
_DUE = const(0)
_ORDER = const(1)
_LAPS = const(2)
_SLOT_WORDS = const(3)
_FIRST_SLOT = const(_CLOSED_SLOT + _SLOT_WORDS)

_STOPPED = const(1 << 29)  # in a due time


class Clock:
    """Calls the actions of its timers. Nothing allocates once they are made."""

    def __init__(self, now_us: int) -> None:
        self.words = array("I", bytes(4 * _FIRST_SLOT))
        self.words[NOW] = self.words[NEXT] = now_us & WRAP
        self.words[_END] = _FIRST_SLOT
        self._timers: list[Timer] = []

    @property
    def now_us(self) -> int:
        return self.words[NOW]

    def timer(self, action: "Callable[[], object]") -> "Timer":
        timers = self._timers
        place = 0
        while place < len(timers) and timers[place].slot != _CLOSED_SLOT:
            place += 1
        timer = Timer(self.words, _FIRST_SLOT + _SLOT_WORDS * place, action)
        if place < len(timers):
            timers[place] = timer
        else:
            timers.append(timer)
            self.words.extend(array("I", (_STOPPED, 0, 0)))
            self.words[_END] += _SLOT_WORDS
        return timer

    def advance(self, now_us: int) -> None:
        """Move to `now_us`, at most four minutes on, and run the actions that are due."""
        words = self.words
        words[NOW] = now_us & WRAP
        if (now_us - words[NEXT]) & WRAP < HALF:
            self.run_due()

    def idle_us(self) -> int:
        """How long nothing is due, at least."""
        left_us = (self.words[NEXT] - self.words[NOW]) & WRAP
        return left_us if left_us < HALF else 0

    @micropython.viper
    def run_due(self) -> object:
        """For a port that writes `words[NOW]` itself."""
        slot = 0  # viper keeps its first two locals in registers
        words = ptr32(0)
        while True:
            words = ptr32(self.words)  # an action that makes a timer may have moved them
            # Counted from here, the times that are past come before the others.
            origin = words[NOW] - HALF
            soonest = HALF + _LAP_US
            first = 0
            slot = words[_END]
            while slot != _FIRST_SLOT:
                slot -= _SLOT_WORDS
                if words[slot] < _STOPPED:
                    due = (words[slot] - origin) & WRAP
                    if due < soonest or (
                        due == soonest
                        and (words[first + _ORDER] - words[slot + _ORDER]) & WRAP < HALF
                    ):
                        soonest = due
                        first = slot
            words[NEXT] = (origin + soonest) & WRAP
            if soonest > HALF:
                return None
            if words[first + _LAPS]:
                words[first + _LAPS] -= 1
                words[first] = (words[first] + _LAP_US) & WRAP
            else:
                words[first] |= _STOPPED
                timer = self._timers[(first - _FIRST_SLOT) // _SLOT_WORDS]
                timer.running = False
                timer.action()


class Countdown:
    """What a timer had left when it was closed, for the one that takes its place."""

    def __init__(self) -> None:
        self.left_ms: int | None = None


class Timer:
    """Runs its action once. Timers that are due together run in the order they were started."""

    def __init__(self, words: "array[int]", slot: int, action: "Callable[[], object]") -> None:
        self.running = False
        self.slot = slot
        self.action = action
        self._words = words

    def start_us(self, delay_us: int) -> None:
        """For delays of up to a minute."""
        self._book(0, delay_us, 0)

    def start_ms(self, delay_ms: int) -> None:
        self._book(0, delay_ms % _LAP_MS * 1000, delay_ms // _LAP_MS)

    def repeat_ms(self, period_ms: int) -> None:
        """From its own action: count from when it was due, so that lateness does not add up."""
        self._book(1, period_ms % _LAP_MS * 1000, period_ms // _LAP_MS)

    @micropython.viper
    def beat_us(self, period_us: int) -> int:
        """`repeat_ms` for a short period. It skips the beats that are past, and counts them too."""
        words = ptr32(self._words)
        slot = int(self.slot)
        beats = 1 + ((words[NOW] - words[slot]) & WRAP) // period_us
        words[slot] = (words[slot] + beats * period_us) & WRAP
        self.running = True
        return beats

    def left_ms(self) -> int:
        """Rounded up, while it runs."""
        words = self._words
        left_us = (words[self.slot] - words[NOW]) & WRAP
        return words[self.slot + _LAPS] * _LAP_MS + (left_us < HALF and (left_us + 999) // 1000)

    def stop(self) -> None:
        if self.running:
            self.running = False
            self._words[self.slot] |= _STOPPED

    def close(self) -> None:
        """Stop it for good, so that another timer can have its slot."""
        self.stop()
        self.slot = _CLOSED_SLOT
        self.action = int  # the clock keeps the timer until then, but must not keep its owner

    @micropython.viper
    def _book(self, repeats: int, delay_us: int, laps: int) -> object:
        words = ptr32(self._words)
        slot = int(self.slot)
        due_us = (words[slot if repeats else NOW] + delay_us) & WRAP
        words[slot + _DUE] = due_us
        words[slot + _LAPS] = laps
        words[slot + _ORDER] = words[_STARTS] = (words[_STARTS] + 1) & WRAP
        if (words[NEXT] - due_us) & WRAP < HALF:
            words[NEXT] = due_us
        self.running = True
        return None
