"""Reads the line's ring: decodes, descrambles and filters, without leaving viper."""

from array import array

from maxi.link import symbols
from maxi.link.acceptance import TABLE_WORDS, AcceptanceFilter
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

# Viper pays hundreds of cycles for an attribute, an imported name or a buffer, and a few for an
# array item. So all that `poll` needs is in one array, at these places.
_POSITION = const(0)
_MATCHES = const(1)  # patterns that the telegram still matches; 0 while it is skipped
_LENGTH = const(2)
_CARRY = const(3)
_SHORT_FROM = const(4)
_BETWEEN = const(5)  # whether a start bit must come next
_PRIORITY = const(6)
_LOW_PRIORITY_SEEN = const(7)
_FOREIGN = const(8)
_FOUND_MATCHES = const(9)
_START_MARK = const(10)
_FIRST_CODE = const(11)
_RING_MASK = const(12)
_POSITION_MASK = const(13)
_FILTERED_BYTES = const(14)
_MAX_LENGTH = const(15)
_CARRIES = const(16)  # the scrambler's table
_TABLES = const(_CARRIES + 256)  # the acceptance filter's

_ALL_PATTERNS = const(0xFFFFFF)
_LOW_BITS = const(0x5555)
_FIRST_SHORT_BYTE = const(7)  # after the shortest header
_RING_MARGIN = const(64)  # the line keeps writing while the oldest words are read


class Receiver:
    """Takes no telegram until a pattern is added to `filter`."""

    def __init__(self, line: "Line") -> None:
        self.telegram = bytearray(MAX_LENGTH)
        self._state = state = array("I", bytes(4 * _CARRIES)) + CARRIES
        state.extend(array("I", bytes(4 * TABLE_WORDS)))
        self.filter = AcceptanceFilter(memoryview(state)[_TABLES:])
        self._buffers = (state, line.countdown, line.ring, self.telegram)
        state[_BETWEEN] = 1
        state[_START_MARK] = symbols.START_MARK
        state[_FIRST_CODE] = symbols.FIRST_CODE
        state[_RING_MASK] = symbols.RING_WORDS - 1
        state[_POSITION_MASK] = symbols.POSITIONS - 1
        state[_FILTERED_BYTES] = LONGEST_HEADER
        state[_MAX_LENGTH] = MAX_LENGTH

    def length(self) -> int:
        """How much of `telegram` the last `poll` filled."""
        return self._state[_LENGTH]

    def matches(self) -> int:
        """The filter's patterns that this telegram matched."""
        return self._state[_FOUND_MATCHES]

    def priority(self) -> int:
        return self._state[_PRIORITY]

    def foreign(self) -> int:
        """How many telegrams the filter has turned away."""
        return self._state[_FOREIGN]

    def take_low_priority_seen(self) -> int:
        """Whether a priority bit of 1 has been read since the last call, whoever sent it."""
        state = self._state
        seen = state[_LOW_PRIORITY_SEEN]
        state[_LOW_PRIORITY_SEEN] = 0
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
        unread = (0 - ptr32(countdown)[0] - position) & state[_POSITION_MASK]
        if unread == 0:
            return NOTHING
        ring_mask = state[_RING_MASK]
        if unread > ring_mask - _RING_MARGIN:
            position += unread - ring_mask + 2 * _RING_MARGIN
            state[_POSITION] = position & state[_POSITION_MASK]
            state[_MATCHES] = 0
            state[_BETWEEN] = 0
            return OVERRUN

        ring = ptr16(ring_array)
        telegram = ptr8(plain_bytes)
        first_code = state[_FIRST_CODE]
        start_mark = state[_START_MARK]
        matches = state[_MATCHES]
        length = state[_LENGTH]
        carry = state[_CARRY]
        end = position + unread
        found = NOTHING
        while unread:
            word = ring[(end - unread) & ring_mask]
            unread -= 1

            if not word & first_code:  # the end
                if matches:
                    state[_FOUND_MATCHES] = matches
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
                    elif length == state[_MAX_LENGTH]:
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
                carry = ((carry & 0xFFF) << 8) ^ state[_CARRIES + word]
                telegram[length] = word

                if length < state[_FILTERED_BYTES]:
                    matches &= state[_TABLES + (length << 8) + word]
                    if not matches:
                        state[_FOREIGN] = state[_FOREIGN] + 1
                        while unread and ring[(end - unread) & ring_mask] & first_code:
                            unread -= 1
                length += 1

            elif (word >> 2) == start_mark:
                word = (word & 1) ^ 1
                state[_PRIORITY] = word
                state[_LOW_PRIORITY_SEEN] = state[_LOW_PRIORITY_SEEN] | word
                state[_BETWEEN] = 0
                matches = _ALL_PATTERNS
                length = 0
                carry = 0

            elif state[_BETWEEN]:
                state[_BETWEEN] = 0
                found = NO_START_BIT
                break

        state[_MATCHES] = matches
        state[_LENGTH] = length
        state[_CARRY] = carry
        state[_POSITION] = (end - unread) & state[_POSITION_MASK]
        return found
