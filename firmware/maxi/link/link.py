"""Joins receiver and sender, and hands each sound telegram to those who listen for it."""

from maxi.link import receiver
from maxi.link.answers import Answers
from maxi.link.counters import Counters
from maxi.link.message import Message
from maxi.link.sender import Sender
from maxi.link.symbols import PENDING
from maxi.native import const
from maxi.wire import identifier as identifiers
from maxi.wire.identifier import LOCAL_BIT, NETWORK_ATTRIBUTES, READ_BIT, header_length
from maxi.wire.telegram import (
    MAX_DATA,
    TRAILER,
    VALUE_DATA,
    is_message,
    read_nibble,
    read_signature,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.clock import Clock
    from maxi.port import Line

    Handler = Callable[[Message], None]

# For `subscribe`: the handler checks the signature, as it must for a password.
ANY_SIGNATURE = const(-1)
# For `subscribe`: the data type cannot share a telegram, so only 4, 20 and 36 bits will do.
NOT_SHARED = const(-1)

# Timers and inputs get their turn after this many telegrams.
_TELEGRAMS_PER_STEP = const(8)


class Listener:
    def __init__(
        self, handler: "Handler", polls: bool, messages: bool, signature: int, delay: int
    ) -> None:
        self.handler = handler
        self.polls = polls
        self.messages = messages
        self.signature = signature
        self.delay = delay


class Link:
    """Handlers run inside `step`, and may send. Only setting up allocates."""

    def __init__(self, line: "Line", clock: "Clock") -> None:
        self.counters = Counters()
        self.sender = Sender(line, clock, self.counters)
        self.answers = Answers(line)
        self._line = line
        self.receiver = receiver.Receiver(line)
        self._listeners: list[Listener] = []
        self._tap: Callable[[int], None] | None = None
        self._message = Message()

    def subscribe(
        self, identifier: bytes, signature: int, handler: "Handler", delay: int = NOT_SHARED
    ) -> Listener:
        """Listen for implicit, group or network messages, `delay` bytes into their data."""
        listener = Listener(handler, False, True, signature, delay)
        self._listen(identifier, bytes((LOCAL_BIT,)), listener)
        return listener

    def listen_for_network(self, handler: "Handler") -> None:
        """Listen for messages to all 8 attributes of the network. Signatures are unchecked."""
        listener = Listener(handler, False, True, ANY_SIGNATURE, NOT_SHARED)
        self._listen(identifiers.network(0), identifiers.network(NETWORK_ATTRIBUTES - 1), listener)

    def listen_for_polls(self, identifier: bytes, handler: "Handler") -> None:
        """Listen for implicit or group polls that nobody completed (§2.7)."""
        listener = Listener(handler, True, False, ANY_SIGNATURE, NOT_SHARED)
        self._listen(identifier, bytes((LOCAL_BIT,)), listener)

    def listen_for_explicit(self, identifier: bytes, base: int, handler: "Handler") -> None:
        """Listen for reads and writes of the 16 attributes at `base`. Signatures are unchecked."""
        first = identifiers.explicit_header(identifier, base, 0, False)
        last = identifiers.explicit_header(identifier, base, 15, True)
        varying = bytes(first[place] ^ last[place] for place in range(len(first)))
        self._listen(first, varying, Listener(handler, True, True, ANY_SIGNATURE, NOT_SHARED))

    def listen_to_all(self, tap: "Callable[[int], None]") -> None:
        """`tap` gets all that `receiver.poll` finds, sound or not, before any handler does."""
        self._listen(b"", b"", Listener(lambda _: None, False, False, ANY_SIGNATURE, NOT_SHARED))
        self._tap = tap

    def reset(self, speed: int) -> None:
        """Forget all listeners and the answer to polls. A handler may call this."""
        # The node's own telegram may be what changes the speed, and must not be sent again.
        if self.sender.attempt:
            self.sender.finish(self._line.outcome())
        self._line.withdraw()
        self._line.set_speed(speed)
        self.receiver.filter.clear()
        self._listeners = []
        self._tap = None

    def step(self) -> bool:
        """Do what the line asks for. True if more is waiting."""
        sender = self.sender
        outcome = self._line.outcome() if sender.attempt else PENDING
        found = receiver.NOTHING
        for _ in range(_TELEGRAMS_PER_STEP):
            found = self.receiver.poll()
            if not found:
                break
            self._take(found)
        sender.advance(outcome, self.receiver.take_low_priority_seen())
        return found != receiver.NOTHING

    def _listen(self, header: bytes, ignored: bytes, listener: Listener) -> None:
        self.receiver.filter.add(header, ignored)
        self._listeners.append(listener)

    def _take(self, found: int) -> None:
        counters = self.counters
        if self._tap:
            self._tap(found)
        if found == receiver.TELEGRAM:
            self._dispatch()
        elif found == receiver.RAGGED:
            counters.bad_length += 1
        elif found == receiver.TOO_LONG:
            counters.too_long += 1
        elif found == receiver.NO_START_BIT:
            counters.no_start_bit += 1
        else:
            counters.overrun += 1

    def _dispatch(self) -> None:
        telegram = self.receiver.telegram
        length = self.receiver.length()
        header = header_length(telegram)
        message = self._message
        message.poll = length == header
        if message.poll:
            message.nibble = message.signature = 0
            message.take_data(telegram, 0, 0)
        elif is_message(length, header):
            message.nibble = read_nibble(telegram, length)
            message.signature = read_signature(telegram, length)
        elif length > header + MAX_DATA + TRAILER:
            self.counters.too_long += 1
            return
        else:
            self.counters.bad_length += 1
            return
        message.first_bit = 1 if telegram[0] & READ_BIT else 0
        if identifiers.is_explicit(telegram):
            message.attribute = identifiers.attribute_address(telegram) & 0xF
        else:
            message.attribute = telegram[1] % NETWORK_ATTRIBUTES

        matches = self.receiver.matches()
        listeners = self._listeners
        for listener in listeners:
            if matches & 1 and (
                listener.polls
                if message.poll
                else listener.messages and self._fill(listener, header, length - header - TRAILER)
            ):
                self.counters.received += 1
                listener.handler(message)
            matches >>= 1
            if not matches or listeners is not self._listeners:
                return

    def _fill(self, listener: Listener, header: int, size: int) -> bool:
        """Put the listener's share of the data in the message, or count why it gets none."""
        message = self._message
        delay = listener.delay
        if listener.signature != message.signature and listener.signature != ANY_SIGNATURE:
            self.counters.bad_signature += 1
            return False
        if delay == NOT_SHARED and size > VALUE_DATA:
            self.counters.bad_length += 1
            return False
        # §2.6.1: a 4-bit message is for every subscriber, whatever its delay.
        if delay == NOT_SHARED or not size:
            delay = 0
        elif delay >= size:
            self.counters.beyond_delay += 1
            return False
        message.take_data(self.receiver.telegram, header + delay, size - delay)
        return True
