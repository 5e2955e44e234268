"""Joins receiver and sender, and hands each sound telegram to those who listen for it."""

from maxi.link import receiver
from maxi.link.acceptance import PATTERN_BITS
from maxi.link.answers import Answers
from maxi.link.counters import WRAP, Counters
from maxi.link.message import Message
from maxi.link.sender import Sender
from maxi.native import const, micropython, ptr8, ptr32
from maxi.wire import identifier as identifiers
from maxi.wire.identifier import LOCAL_BIT, NETWORK_ATTRIBUTES, header_length
from maxi.wire.telegram import MAX_DATA, SIGNATURE_BITS, TRAILER, VALUE_DATA, read_trailer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.clock import Clock
    from maxi.port import Line

    Handler = Callable[[Message], None]
    Listener = list[Any]

# For `subscribe`: the handler checks the signature, as it must for a password.
ANY_SIGNATURE = const(-1)
# For `subscribe`: the data type cannot share a telegram, so only 4, 20 and 36 bits will do.
NOT_SHARED = const(-1)

# A listener is a list of its handler, tag, signature, delay, pattern and second signature, since
# viper unpacks a list faster than it finds one attribute. Its owner may change the signatures.
SIGNATURE = const(2)
_PATTERN = const(4)  # a header, the bits of it that are ignored, and the kinds of telegram
SECOND_SIGNATURE = const(5)  # a message with this one comes with SECOND_TYPE set in its tag
SECOND_TYPE = const(0x100)
_NO_SIGNATURE = const(-2)

_POLLS = const(1)
_MESSAGES = const(2)

# Timers and inputs get their turn after this many telegrams.
_TELEGRAMS_PER_STEP = const(8)

_FAULTS = {
    receiver.RAGGED: "bad_length",
    receiver.TOO_LONG: "too_long",
    receiver.NO_START_BIT: "no_start_bit",
    receiver.OVERRUN: "overrun",
}


class Link:
    """Handlers run inside `step`, and may send. Only setting up allocates."""

    def __init__(self, line: "Line", clock: "Clock") -> None:
        self.counters = Counters()
        self.receiver = heard = receiver.Receiver(line)
        self.sender = Sender(line, clock, self.counters, heard.take_priorities_seen)
        self.answers = Answers(line)
        self._line = line
        self._parts = (self.sender, heard.poll, self._deliver)
        self._message = Message()
        self._tap: Callable[[int], None] | None = None
        self._clear()

    def subscribe(
        self,
        identifier: bytes,
        signature: int,
        handler: "Handler",
        delay: int = NOT_SHARED,
        tag: int = 0,
    ) -> "Listener":
        """Listen for implicit, group or network messages, `delay` bytes into their data.

        `tag` comes with each message, so that one handler can serve several subscriptions.
        """
        listener = [handler, tag, signature, delay]
        return self._listen(identifier, bytes((LOCAL_BIT,)), _MESSAGES, listener)

    def listen_for_network(self, handler: "Handler") -> "Listener":
        """Listen for messages to all 8 attributes of the network. Signatures are unchecked."""
        varying = identifiers.network(NETWORK_ATTRIBUTES - 1)
        return self._listen(identifiers.network(0), varying, _MESSAGES, _unchecked(handler))

    def listen_for_polls(self, identifier: bytes, handler: "Handler") -> "Listener":
        """Listen for implicit or group polls that nobody completed (§2.7)."""
        return self._listen(identifier, bytes((LOCAL_BIT,)), _POLLS, _unchecked(handler))

    def listen_for_explicit(self, identifier: bytes, base: int, handler: "Handler") -> "Listener":
        """Listen for reads and writes of the 16 attributes at `base`. Signatures are unchecked."""
        first = identifiers.explicit_header(identifier, base, 0, False)
        last = identifiers.explicit_header(identifier, base, 15, True)
        varying = bytes(first[place] ^ last[place] for place in range(len(first)))
        return self._listen(first, varying, _POLLS | _MESSAGES, _unchecked(handler))

    def listen_to_all(self, tap: "Callable[[int], None]") -> "Listener":
        """`tap` gets all that `receiver.poll` finds, sound or not, before any handler does."""
        if self._tap:
            raise OSError("a link has one tap")
        self._tap = tap
        return self._listen(b"", b"", 0, _unchecked(lambda _: None))

    def forget(self, listeners: "list[Listener]") -> None:
        """A handler may call this. Listeners that have not had its telegram yet then miss it."""
        kept = [each for each in self._listeners if not any(each is gone for gone in listeners)]
        if self._tap and all(each[_PATTERN][0] for each in kept):
            self._tap = None
            self._line.trim()  # a modem has gone, and the next object may need the heap
        self.receiver.filter.clear()
        self.receiver.forget_matches()
        self._clear()
        for each in kept:
            self._add(each)

    def set_speed(self, speed: int) -> None:
        """A change ends the answer to polls. A handler may call this."""
        # The node's own telegram may be what changes the speed, and must not be sent again.
        self.sender.settle()
        self._line.set_speed(speed)
        self.sender.advance()

    @micropython.viper
    def step(self) -> bool:
        """Do what the line asks for. True if more is waiting."""
        sender, poll, deliver = self._parts
        if sender.attempt:
            sender.look()
        left = _TELEGRAMS_PER_STEP
        while left:
            found = poll()
            if not found:
                break
            left -= 1
            if self._tap:
                self._tap(found)
            if int(found) == int(receiver.TELEGRAM):
                deliver()
            else:
                self.counters.add(_FAULTS[found])
        if sender.attempt or sender.keeps_line_low:
            sender.advance()
        return left == 0

    def _clear(self) -> None:
        self._listeners: list[Listener] = []
        self._for_polls = self._for_messages = 0  # by the filter's bits
        heard, message = self.receiver, self._message
        self._hot_objects = (heard.state, heard.telegram, message, message.data, self._listeners)

    def _listen(
        self, header: bytes, ignored: bytes, kinds: int, listener: "Listener"
    ) -> "Listener":
        listener = listener + [(header, ignored, kinds), _NO_SIGNATURE]
        self._add(listener)
        return listener

    def _add(self, listener: "Listener") -> None:
        header, ignored, kinds = listener[_PATTERN]
        self.receiver.filter.add(header, ignored)
        bit = 1 << len(self._listeners) % PATTERN_BITS
        self._for_polls |= bit if kinds & _POLLS else 0
        self._for_messages |= bit if kinds & _MESSAGES else 0
        self._listeners.append(listener)

    @micropython.viper
    def _deliver(self) -> object:
        """Give each listener its share of the telegram, or count why it gets none."""
        state, plain, message, data, listeners = self._hot_objects
        results = ptr32(state)
        length = results[int(receiver.LENGTH)]
        matches = results[int(receiver.FOUND_MATCHES)]
        header = int(header_length(plain))
        size = length - header - int(TRAILER)
        is_poll = length == header
        if size > int(MAX_DATA):
            self.counters.add("too_long")
            return None
        if not is_poll and (size < 0 or size & 1 == 1):
            self.counters.add("bad_length")
            return None
        trailer = 0 if is_poll else int(read_trailer(plain, length))
        signature = trailer & ((1 << int(SIGNATURE_BITS)) - 1)
        telegram = ptr8(plain)
        share = ptr8(data)

        matches &= int(self._for_polls if is_poll else self._for_messages)
        count = int(len(listeners))
        must_compare = results[int(receiver.MUST_COMPARE)] != 0 or count > int(PATTERN_BITS)
        results[int(receiver.MUST_COMPARE)] = 0
        place = -1
        while place < count - 1:
            place += 1
            is_match = matches & 1
            # The bits go round, for the listeners that share them.
            matches = matches >> 1 | is_match << int(PATTERN_BITS) - 1
            if not is_match:
                continue
            handler, tag, wanted, its_delay, pattern, second = listeners[place]
            if must_compare:
                its_header, ignored, kinds = pattern
                is_kind = int(kinds) & (_POLLS if is_poll else _MESSAGES)
                if not is_kind or not _fits(its_header, ignored, plain):
                    continue
            if int(wanted) == ANY_SIGNATURE:
                message.poll = is_poll
                message.first_bit = telegram[0] >> 7
                message.attribute = identifiers.attribute_number(plain)
                message.signature = signature
            elif int(wanted) != signature:
                if int(second) != signature:
                    self.counters.add("bad_signature")
                    continue
                tag = _as_second(tag)
            # §2.6.1: a 4-bit message is for every subscriber, whatever its delay.
            delay = int(its_delay) if size > 0 else 0
            if delay == NOT_SHARED:
                delay = 0
                if size > int(VALUE_DATA):
                    self.counters.add("bad_length")
                    continue
            elif size > 0 and delay >= size:
                self.counters.add("beyond_delay")
                continue
            taken = 0
            for index in range(int(VALUE_DATA)):
                share[index] = 0
                if delay + index < size:
                    share[index] = telegram[header + delay + index]
                    taken += 1
            message.size = taken
            message.nibble = trailer >> int(SIGNATURE_BITS)
            message.tag = tag
            handler(message)
            counters = self.counters
            counters.received = (int(counters.received) + 1) & int(WRAP)
            if listeners is not self._listeners:
                break
        return None


@micropython.viper
def _fits(header: object, ignored: object, plain: object) -> bool:
    """Whether a telegram is for a listener itself, and not for one that shares its bit."""
    differences = 0
    for place in range(int(len(header))):  # type: ignore[arg-type]
        varying = ptr8(ignored)[place] if place < int(len(ignored)) else 0  # type: ignore[arg-type]
        differences |= (ptr8(header)[place] | varying) ^ (ptr8(plain)[place] | varying)
    return differences == 0


def _as_second(tag: int) -> int:
    return tag | SECOND_TYPE


def _unchecked(handler: "Handler") -> "Listener":
    return [handler, 0, ANY_SIGNATURE, NOT_SHARED]
