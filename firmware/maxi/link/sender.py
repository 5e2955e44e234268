"""The send queue: priority (§1.10), retry (§4.1), short circuit (§1.7.2), idle-low (§1.7.4)."""

from maxi.link.symbols import LOST, PENDING, SENT, SHORTED
from maxi.native import const
from maxi.wire.identifier import header_length, is_explicit
from maxi.wire.scrambler import scramble
from maxi.wire.telegram import MAX_VALUE_LENGTH, is_whole, write_message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.clock import Clock
    from maxi.link.counters import Counters
    from maxi.port import Line

    Done = Callable[[bool], None]

# Values of `Sender.priority`.
ALWAYS_HIGH = const(0)
ALWAYS_LOW = const(1)
AUTOMATIC = const(2)

# Flags of a telegram.
ANSWER = const(1)  # asked for from outside, so a short circuit drops it
LOW_PRIORITY = const(2)

_QUEUE_LENGTH = const(8)
_SHORT_CIRCUIT_PAUSE_MS = const(950)

# What the line is doing for this sender.
_NOTHING = const(0)
_TELEGRAM = const(1)
_START_BIT = const(2)


class _Queued:
    def __init__(self) -> None:
        self.line_bytes = bytearray(MAX_VALUE_LENGTH)
        self.length = 0
        self.header_length = 0
        self.flags = 0
        self.done: Done | None = None


class Sender:
    """Sends telegrams in order. Allocates only to make room for one longer than a value's."""

    def __init__(self, line: "Line", clock: "Clock", counters: "Counters") -> None:
        self.priority = AUTOMATIC
        self.keeps_line_low = False
        self.on_sent: Callable[[], None] | None = None
        self.on_lost: Callable[[], None] | None = None
        self.on_short_circuit: Callable[[], None] | None = None
        self.attempt = _NOTHING
        self._line = line
        self._counters = counters
        self._plain = bytearray(MAX_VALUE_LENGTH)
        self._queue = [_Queued() for _ in range(_QUEUE_LENGTH)]
        self._waiting = 0
        self._has_had_turn = 0
        self._pause = clock.timer(lambda: None)

    def has_room(self) -> bool:
        return self._waiting < _QUEUE_LENGTH

    def send_message(
        self,
        header: bytes,
        signature: int,
        nibble: int,
        data: "bytes | bytearray" = b"",
        size: int = 0,
        flags: int = 0,
        done: "Done | None" = None,
    ) -> None:
        """Queue a message with the first `size` bytes of `data`, which are 4 at most."""
        length = write_message(self._plain, header, signature, nibble, data, size)
        self.send(self._plain, length, flags, done)

    def send(
        self, telegram: "bytes | bytearray", length: int, flags: int = 0, done: "Done | None" = None
    ) -> None:
        """Queue the first `length` plain bytes of a message, or a header alone as a poll.

        `done` is told whether it was sent or given up, and must not send.
        """
        shortest = 4 if length and is_explicit(telegram) else 2
        header = header_length(telegram) if shortest <= length <= len(telegram) else 0
        if not (header and is_whole(length, header)):
            raise ValueError("neither a poll nor a whole message")
        if not self.has_room():
            self._make_room()
        queued = self._queue[self._waiting]
        self._waiting += 1
        if length > len(queued.line_bytes):
            queued.line_bytes = bytearray(length)
        scramble(telegram, queued.line_bytes, length)
        queued.length = length
        queued.header_length = header
        queued.flags = flags
        queued.done = done
        if self._pause.running:
            self._drop_answers()

    def is_suspended(self) -> bool:
        return self._pause.running

    def advance(self, outcome: int, low_priority_seen: int) -> None:
        """Act on the line's news, and start the next attempt.

        `outcome` must have been read before the symbols that gave `low_priority_seen`: a node's
        own priority bit comes before the end of its identifier.
        """
        if low_priority_seen:
            self._has_had_turn = 0
        self.finish(outcome)
        if self.attempt or self._pause.running:
            return
        if self._waiting:
            first = self._queue[0]
            priority = self._has_had_turn if self.priority == AUTOMATIC else self.priority
            if first.flags & LOW_PRIORITY:
                priority = 1
            self._line.send(first.line_bytes, first.length, first.header_length, priority)
            self.attempt = _TELEGRAM
        elif self.keeps_line_low and self._line.pull_low():
            self.attempt = _START_BIT

    def finish(self, outcome: int) -> None:
        """End the attempt, if there is one and it is over."""
        attempt = self.attempt
        if not attempt or outcome == PENDING:
            return
        self.attempt = _NOTHING
        if outcome == SHORTED:
            self._suspend()
        elif attempt == _TELEGRAM and outcome == SENT:
            self._counters.sent += 1
            self._has_had_turn = 1
            self._remove(0, True)
            if self.on_sent:
                self.on_sent()
        elif attempt == _TELEGRAM and outcome == LOST:
            self._counters.lost_arbitration += 1
            if self.on_lost:
                self.on_lost()
            # §1.10: the identifier takes the turn, whatever becomes of the data.
            if self._line.bits_sent() >= 8 * self._queue[0].header_length:
                self._has_had_turn = 1

    def _suspend(self) -> None:
        self._counters.short_circuit += 1
        self._pause.start_ms(_SHORT_CIRCUIT_PAUSE_MS)
        self._drop_answers()
        if self.on_short_circuit:
            self.on_short_circuit()

    def _drop_answers(self) -> None:
        for place in range(self._waiting - 1, -1, -1):
            if self._queue[place].flags & ANSWER:
                self._counters.answer_dropped += 1
                self._remove(place, False)

    def _make_room(self) -> None:
        """An answer can be asked for again. Of events, a subscriber needs the newest most."""
        self._counters.queue_full += 1
        oldest = 1 if self.attempt == _TELEGRAM else 0
        for place in range(oldest, self._waiting):
            if self._queue[place].flags & ANSWER:
                oldest = place
                break
        self._remove(oldest, False)

    def _remove(self, place: int, sent: bool) -> None:
        queue = self._queue
        done = queue[place].done
        self._waiting -= 1
        for index in range(place, self._waiting):
            queue[index], queue[index + 1] = queue[index + 1], queue[index]
        if done:
            done(sent)
