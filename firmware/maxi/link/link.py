"""Joins receiver and sender, and hands each sound telegram to those who listen for it."""

from maxi.link import receiver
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

# A listener is a list of its handler, tag, signature and delay, since viper unpacks a list faster
# than it finds one attribute. Its owner may change the signature.
SIGNATURE = const(2)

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
        self._tap: Callable[[int], None] | None
        self._forget()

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
        self._listen(identifier, bytes((LOCAL_BIT,)), _MESSAGES, listener)
        return listener

    def listen_for_network(self, handler: "Handler") -> None:
        """Listen for messages to all 8 attributes of the network. Signatures are unchecked."""
        varying = identifiers.network(NETWORK_ATTRIBUTES - 1)
        self._listen(identifiers.network(0), varying, _MESSAGES, _unchecked(handler))

    def listen_for_polls(self, identifier: bytes, handler: "Handler") -> None:
        """Listen for implicit or group polls that nobody completed (§2.7)."""
        self._listen(identifier, bytes((LOCAL_BIT,)), _POLLS, _unchecked(handler))

    def listen_for_explicit(self, identifier: bytes, base: int, handler: "Handler") -> None:
        """Listen for reads and writes of the 16 attributes at `base`. Signatures are unchecked."""
        first = identifiers.explicit_header(identifier, base, 0, False)
        last = identifiers.explicit_header(identifier, base, 15, True)
        varying = bytes(first[place] ^ last[place] for place in range(len(first)))
        self._listen(first, varying, _POLLS | _MESSAGES, _unchecked(handler))

    def listen_to_all(self, tap: "Callable[[int], None]") -> None:
        """`tap` gets all that `receiver.poll` finds, sound or not, before any handler does."""
        self._listen(b"", b"", 0, [])
        self._tap = tap

    def reset(self, speed: int) -> None:
        """Forget all listeners and the answer to polls. A handler may call this."""
        # The node's own telegram may be what changes the speed, and must not be sent again.
        self.sender.settle()
        self._line.withdraw()
        self._line.set_speed(speed)
        self.receiver.filter.clear()
        self._forget()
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

    def _forget(self) -> None:
        self._tap = None
        self._listeners: list[Listener] = []
        self._for_polls = self._for_messages = 0  # a bit for each listener
        heard, message = self.receiver, self._message
        self._hot_objects = (heard.state, heard.telegram, message, message.data, self._listeners)

    def _listen(self, header: bytes, ignored: bytes, kinds: int, listener: "Listener") -> None:
        self.receiver.filter.add(header, ignored)
        bit = 1 << len(self._listeners)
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
        place = -1
        while matches:
            place += 1
            is_match = matches & 1
            matches >>= 1
            if not is_match:
                continue
            handler, tag, wanted, its_delay = listeners[place]
            if int(wanted) == ANY_SIGNATURE:
                message.poll = is_poll
                message.first_bit = telegram[0] >> 7
                message.attribute = identifiers.attribute_number(plain)
                message.signature = signature
            elif int(wanted) != signature:
                self.counters.add("bad_signature")
                continue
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


def _unchecked(handler: "Handler") -> "Listener":
    return [handler, 0, ANY_SIGNATURE, NOT_SHARED]
