"""The send queue: priority (§1.10), retry (§4.1), short circuit (§1.7.2), idle-low (§1.7.4)."""

from array import array

from maxi.link.counters import WRAP
from maxi.link.receiver import LOW, LOW_AFTER_HIGH
from maxi.link.symbols import PENDING, SENT, SHORTED
from maxi.native import const, micropython, ptr32
from maxi.wire.identifier import header_length, is_explicit
from maxi.wire.scrambler import scramble
from maxi.wire.telegram import MAX_VALUE_LENGTH, is_whole, write_message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.clock import Clock
    from maxi.link.counters import Counters
    from maxi.port import Line

    Done = Callable[[bool], None]

# A telegram's flags are `ANSWER` and one priority. Without one it gets `Sender.priority`.
ANSWER = const(0b001)  # asked for from outside, so a short circuit drops it
ALWAYS_HIGH = const(0b100)
ALWAYS_LOW = const(0b110)
AUTOMATIC = const(0b010)
_PRIORITY = const(0b110)

_QUEUE_LENGTH = const(8)
_LAST_PLACE = const(0b111)
_SHORT_CIRCUIT_PAUSE_MS = const(950)
_MOST_LOSSES_IN_DATA = const(16)

# What the line is doing for this sender. The last two count the telegrams that it holds.
_START_BIT = const(-1)
_NOTHING = const(0)
_ONE_TELEGRAM = const(1)
_TWO_TELEGRAMS = const(2)

# Viper is slow to find an attribute. So a queued telegram is a list of these,
_LINE_BYTES = const(0)
_LENGTH = const(1)
_HEADER_LENGTH = const(2)
_FLAGS = const(3)
_DONE = const(4)

# and the sender's numbers are in an array, at these places.
_FIRST = const(0)  # the place in the queue, which is a ring
_WAITING = const(1)
_OUTCOME = const(2)
_HAS_HAD_TURN = const(3)
_IS_SUSPENDED = const(4)
_LOSSES_IN_DATA = const(5)  # of the first telegram
_PRIORITIES = const(6)  # a bit for each telegram that the line holds


class Sender:
    """Sends telegrams in order. Allocates only to make room for one longer than a value's."""

    def __init__(
        self,
        line: "Line",
        clock: "Clock",
        counters: "Counters",
        take_priorities_seen: "Callable[[], int]",
    ) -> None:
        self.priority = AUTOMATIC
        self.keeps_line_low = False
        self.on_sent: Callable[[], None] | None = None
        self.on_lost: Callable[[], None] | None = None
        self.on_short_circuit: Callable[[], None] | None = None
        self.attempt = _NOTHING
        self._line = line
        self._counters = counters
        self._plain = bytearray(MAX_VALUE_LENGTH)
        self._queue: list[list[Any]] = [
            [bytearray(MAX_VALUE_LENGTH), 0, 0, 0, None] for _ in range(_QUEUE_LENGTH)
        ]
        self._state = array("I", [0, 0, PENDING, 0, 0, 0, 0])
        self._pause = clock.timer(self._resume)
        self._hot_objects = (self._state, self._queue, take_priorities_seen, self._hand_over)
        self._read_outcome = line.outcome

    def has_room(self) -> bool:
        return self._state[_WAITING] < _QUEUE_LENGTH

    def is_suspended(self) -> bool:
        return self._pause.running

    @micropython.viper
    def send_message(
        self,
        header: object,
        signature: int,
        nibble: int,
        data: object,
        size: int,
        flags: object,
        done: object,
    ) -> object:
        """Queue a message with the first `size` bytes of `data`, which are 4 at most."""
        plain = self._plain
        self._add(plain, write_message(plain, header, signature, nibble, data, size), flags, done)
        return None

    def send(
        self, telegram: "bytes | bytearray", length: int, flags: int = 0, done: "Done | None" = None
    ) -> None:
        """Queue the first `length` plain bytes of a message, or a header alone as a poll.

        `done` is told whether it was sent or given up, and must not send.
        """
        shortest = 4 if length and is_explicit(telegram) else 2
        if not (shortest <= length <= len(telegram) and is_whole(length, header_length(telegram))):
            raise ValueError("neither a poll nor a whole message")
        self._add(telegram, length, flags, done)

    @micropython.viper
    def look(self) -> object:
        """Call it before the ring is read, and `advance` after.

        A node's own priority bit comes before the end of its identifier, and must count before it.
        """
        state = ptr32(self._state)
        if state[_OUTCOME] == int(PENDING):
            state[_OUTCOME] = int(self._read_outcome())
        return None

    @micropython.viper
    def advance(self) -> object:
        """Act on what `look` saw, and give the line all that it can take."""
        words, _, _, hand_over = self._hot_objects
        state = ptr32(words)
        if state[_OUTCOME] != int(PENDING):
            self._finish()
        if state[_WAITING]:
            hand_over()
        elif self.keeps_line_low and int(self.attempt) == _NOTHING and not state[_IS_SUSPENDED]:
            self.attempt = _START_BIT if self._line.pull_low() else _NOTHING
        return None

    def settle(self) -> None:
        """End the attempts that are over, and start none."""
        while self.attempt:
            self.look()
            if self._state[_OUTCOME] == PENDING:
                return
            self._finish()

    @micropython.viper
    def _add(self, telegram: object, length: int, flags: object, done: object) -> object:
        words, queue, _, hand_over = self._hot_objects
        state = ptr32(words)
        if state[_WAITING] == _QUEUE_LENGTH:
            self._make_room()
        queued = queue[(state[_FIRST] + state[_WAITING]) & _LAST_PLACE]
        if length > int(MAX_VALUE_LENGTH) and length > int(len(queued[_LINE_BYTES])):
            queued[_LINE_BYTES] = bytearray(length)
        scramble(telegram, queued[_LINE_BYTES], length)
        queued[_LENGTH] = length
        queued[_HEADER_LENGTH] = header_length(telegram)
        queued[_FLAGS] = flags
        queued[_DONE] = done
        state[_WAITING] += 1
        if state[_IS_SUSPENDED]:
            self._drop_answers()
        elif state[_WAITING] <= _TWO_TELEGRAMS:
            hand_over()
        return None

    @micropython.viper
    def _hand_over(self) -> object:
        """Give the line the first two telegrams, as far as it can take them."""
        words, queue, take_priorities_seen, _ = self._hot_objects
        state = ptr32(words)
        if state[_IS_SUSPENDED] or state[_OUTCOME] != int(PENDING):
            return None
        held = int(self.attempt)
        while held >= _NOTHING and held < _TWO_TELEGRAMS and held < state[_WAITING]:
            if not held and int(take_priorities_seen()) & int(LOW):
                state[_HAS_HAD_TURN] = 0
            line_bytes, length, header, flags, _ = queue[(state[_FIRST] + held) & _LAST_PLACE]
            priority = int(flags) & _PRIORITY
            if not priority:
                priority = int(self.priority)
            if priority == AUTOMATIC:
                priority = state[_HAS_HAD_TURN] | held  # the first will have been its turn
            else:
                priority = 1 if priority == ALWAYS_LOW else 0
            if not held:
                self._line.send(line_bytes, length, header, priority)
            elif not self._line.send_next(line_bytes, length, header, priority):
                break
            state[_PRIORITIES] = state[_PRIORITIES] & held | priority << held
            held += 1
            self.attempt = held
        return None

    @micropython.viper
    def _finish(self) -> object:
        words, queue, take_priorities_seen, _ = self._hot_objects
        state = ptr32(words)
        outcome = state[_OUTCOME]
        state[_OUTCOME] = int(PENDING)
        held = int(self.attempt)
        self.attempt = held - 1 if held > _NOTHING and outcome == int(SENT) else _NOTHING
        if outcome == int(SHORTED):
            self._suspend()
        elif held == _START_BIT:
            pass
        elif outcome == int(SENT) or self._has_lost_in_data():
            # §1.10: the identifier takes the turn, whatever becomes of the data.
            # But this may be late news, and another node may have begun a new round since.
            is_over = int(take_priorities_seen()) & int(LOW_AFTER_HIGH)
            state[_HAS_HAD_TURN] = 1 if state[_PRIORITIES] & 1 or not is_over else 0
        if held > _NOTHING and outcome == int(SENT):
            done = queue[state[_FIRST]][_DONE]
            state[_WAITING] -= 1
            # From 0 again when it can, so that few places ever need room for a long telegram.
            state[_FIRST] = (state[_FIRST] + 1) & _LAST_PLACE if state[_WAITING] else 0
            state[_PRIORITIES] >>= 1
            state[_LOSSES_IN_DATA] = 0
            counters = self._counters
            counters.sent = (int(counters.sent) + 1) & int(WRAP)
            if done:
                done(True)
            if self.on_sent:
                self.on_sent()
        return None

    def _has_lost_in_data(self) -> bool:
        """Count a loss, and tell its kind."""
        self._counters.add("lost_arbitration")
        if self.on_lost:
            self.on_lost()
        first = self._queued(0)
        if self._line.bits_sent() < 8 * first[_HEADER_LENGTH]:
            return False
        # §4.1 lets it stop: a publisher that takes it for a fast poll wins every time.
        if first[_FLAGS] & ANSWER:
            self._state[_LOSSES_IN_DATA] += 1
            if self._state[_LOSSES_IN_DATA] == _MOST_LOSSES_IN_DATA:
                self._counters.answer_dropped += 1
                self._give_up(0)
        return True

    def _suspend(self) -> None:
        self._counters.short_circuit += 1
        self._state[_IS_SUSPENDED] = 1
        self._pause.start_ms(_SHORT_CIRCUIT_PAUSE_MS)
        self._drop_answers()
        if self.on_short_circuit:
            self.on_short_circuit()

    def _resume(self) -> None:
        self._state[_IS_SUSPENDED] = 0
        self.advance()

    def _drop_answers(self) -> None:
        for place in range(self._state[_WAITING] - 1, -1, -1):
            if self._queued(place)[_FLAGS] & ANSWER:
                self._counters.answer_dropped += 1
                self._give_up(place)

    @micropython.viper
    def _make_room(self) -> object:
        """An answer can be asked for again. Of events, a subscriber needs the newest most."""
        words, queue, _, _ = self._hot_objects
        first = ptr32(words)[_FIRST]
        oldest = int(self.attempt) if int(self.attempt) > _NOTHING else 0
        for place in range(oldest, _QUEUE_LENGTH):
            if int(queue[(first + place) & _LAST_PLACE][_FLAGS]) & ANSWER:
                oldest = place
                break
        self._counters.add("queue_full")
        self._give_up(oldest)
        return None

    def _queued(self, place: int) -> "list[Any]":
        return self._queue[(self._state[_FIRST] + place) & _LAST_PLACE]

    @micropython.viper
    def _give_up(self, place: int) -> object:
        """Those before it move up, and it takes the place that comes free."""
        words, queue, _, _ = self._hot_objects
        state = ptr32(words)
        if not place:
            state[_LOSSES_IN_DATA] = 0
        at = (state[_FIRST] + place) & _LAST_PLACE
        given_up = queue[at]
        while at != state[_FIRST]:
            queue[at] = queue[(at - 1) & _LAST_PLACE]
            at = (at - 1) & _LAST_PLACE
        queue[at] = given_up
        state[_FIRST] = (at + 1) & _LAST_PLACE
        state[_WAITING] -= 1
        if given_up[_DONE]:
            given_up[_DONE](False)
        return None
