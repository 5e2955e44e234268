"""Reads the line's ring: decodes, descrambles and filters, without leaving viper."""

from array import array

from maxi.link.acceptance import TABLE_WORDS, AcceptanceFilter
from maxi.link.counters import WRAP
from maxi.link.symbols import FIRST_CODE, POSITIONS, RING_WORDS, START_MARK
from maxi.native import const, micropython, ptr8, ptr16, ptr32
from maxi.wire.identifier import LONGEST_HEADER, header_length
from maxi.wire.scrambler import CARRIES
from maxi.wire.telegram import MAX_LENGTH
from maxi.wire.timing import SHORT_ONES_FROM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.port import Line

# What `poll` found.
NOTHING = const(0)
TELEGRAM = const(1)
RAGGED = const(2)  # a telegram that ends inside a byte
TOO_LONG = const(3)
NO_START_BIT = const(4)
OVERRUN = const(5)

# What `take_priorities_seen` can have seen.
HIGH = const(0b001)
LOW = const(0b010)
LOW_AFTER_HIGH = const(0b100)

# Viper pays hundreds of cycles for an attribute or a buffer, and a few for an array item. So all
# that `poll` needs is in the array `state`, at these places. The first two are its results.
LENGTH = const(0)
FOUND_MATCHES = const(1)
_POSITION = const(2)
_MATCHES = const(3)  # patterns that the telegram still matches; 0 while it is skipped
_CARRY = const(4)
_SHORT_FROM = const(5)
_BETWEEN = const(6)  # whether a start bit must come next
_PRIORITY = const(7)
_PRIORITIES_SEEN = const(8)
_FOREIGN = const(9)
MUST_COMPARE = const(10)  # for the link: a match only says that the header may fit
_TABLES = const(11)  # the acceptance filter's

_ALL_PATTERNS = const(0xFFFFFF)
_LOW_BITS = const(0x5555)
_FIRST_SHORT_BYTE = const(7)  # after the shortest header
_RING_MARGIN = const(64)  # the line keeps writing while the oldest words are read


class Receiver:
    """Takes no telegram until a pattern is added to `filter`."""

    def __init__(self, line: "Line") -> None:
        self.telegram = bytearray(MAX_LENGTH)
        self.state = state = array("I", bytes(4 * (_TABLES + TABLE_WORDS)))
        self.filter = AcceptanceFilter(memoryview(state)[_TABLES:])
        self._buffers = (state, line.countdown, line.ring, self.telegram)
        state[_BETWEEN] = 1

    def length(self) -> int:
        """How much of `telegram` the last `poll` filled."""
        return self.state[LENGTH]

    def priority(self) -> int:
        return self.state[_PRIORITY]

    def forget_matches(self) -> None:
        """The filter's bits have other meanings now, so a telegram on its way may fit any."""
        if self.state[_MATCHES]:
            self.state[_MATCHES] = _ALL_PATTERNS
            self.state[MUST_COMPARE] = 1

    def foreign(self) -> int:
        """How many telegrams the filter has turned away."""
        return self.state[_FOREIGN]

    @micropython.viper
    def take_priorities_seen(self) -> int:
        """The priority bits that have been read since the last call, whoever sent them."""
        state = ptr32(self.state)
        seen = state[_PRIORITIES_SEEN]
        state[_PRIORITIES_SEEN] = 0
        return seen

    @micropython.viper
    def poll(self) -> int:
        """Read on to the end of the next accepted telegram, to a fault, or to the newest word.

        Foreign telegrams are passed over in the same call. Allocates nothing.
        """
        word = 0  # viper keeps its first two locals in registers
        state = ptr32(0)
        state_array, countdown, ring_array, plain_bytes = self._buffers
        state = ptr32(state_array)
        position = state[_POSITION]
        unread = (0 - ptr32(countdown)[0] - position) & (int(POSITIONS) - 1)
        if unread == 0:
            return NOTHING
        ring_mask = int(RING_WORDS) - 1
        if unread > ring_mask - _RING_MARGIN:
            position += unread - ring_mask + 2 * _RING_MARGIN
            state[_POSITION] = position & (int(POSITIONS) - 1)
            state[_MATCHES] = 0
            state[_BETWEEN] = 0
            return OVERRUN

        ring = ptr16(ring_array)
        telegram = ptr8(plain_bytes)
        carries = ptr32(CARRIES)
        first_code = int(FIRST_CODE)
        start_mark = int(START_MARK)
        matches = state[_MATCHES]
        length = state[LENGTH]
        carry = state[_CARRY]
        end = position + unread
        found = NOTHING
        while unread:
            word = ring[(end - unread) & ring_mask]
            unread -= 1

            if not word & first_code:  # the end
                if matches:
                    state[FOUND_MATCHES] = matches
                    matches = 0
                    found = RAGGED if word else TELEGRAM
                elif word and state[_BETWEEN] and word != start_mark:
                    found = NO_START_BIT
                state[_BETWEEN] = 1
                if found:
                    break

            elif matches:  # a byte
                if length >= _FIRST_SHORT_BYTE:
                    if length == _FIRST_SHORT_BYTE:
                        state[_SHORT_FROM] = int(header_length(plain_bytes)) + int(SHORT_ONES_FROM)
                    elif length == int(MAX_LENGTH):
                        matches = 0
                        found = TOO_LONG
                        break
                    if length >= state[_SHORT_FROM]:
                        word = (word >> 1) ^ _LOW_BITS
                # Each code's low bit is now 0 for a 1-bit. Close the gaps, and descramble.
                word = (word & _LOW_BITS) ^ _LOW_BITS
                word = (word | word >> 1) & 0x3333
                word = (word | word >> 2) & 0x0F0F
                word = ((word | word >> 4) & 0xFF) ^ (carry >> 12)
                word ^= (word >> 6) ^ (word >> 7)
                carry = ((carry & 0xFFF) << 8) ^ carries[word]
                telegram[length] = word

                if length < int(LONGEST_HEADER):
                    table = _TABLES + (length << 5)
                    matches &= state[table + (word >> 4)] & state[table + 16 + (word & 0xF)]
                    if not matches:
                        state[_FOREIGN] = (state[_FOREIGN] + 1) & int(WRAP)
                        while unread:  # on to its end, which is all that is left to note
                            word = ring[(end - unread) & ring_mask]
                            unread -= 1
                            if not word & first_code:
                                state[_BETWEEN] = 1
                                break
                length += 1

            elif (word >> 2) == start_mark:
                word = (word & 1) ^ 1
                state[_PRIORITY] = word
                seen = state[_PRIORITIES_SEEN]
                state[_PRIORITIES_SEEN] = seen | (
                    LOW | seen << 2 & LOW_AFTER_HIGH if word else HIGH
                )
                state[_BETWEEN] = 0
                matches = _ALL_PATTERNS
                length = 0
                carry = 0

            elif state[_BETWEEN]:
                state[_BETWEEN] = 0
                found = NO_START_BIT
                break

        state[_MATCHES] = matches
        state[LENGTH] = length
        state[_CARRY] = carry
        state[_POSITION] = (end - unread) & (int(POSITIONS) - 1)
        return found
