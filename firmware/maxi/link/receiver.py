"""Reads the line's ring: decodes, descrambles and filters, without leaving viper."""

from array import array

from maxi.link import symbols
from maxi.native import const, micropython, ptr8, ptr16, ptr32
from maxi.wire.identifier import LONGEST_HEADER, header_length
from maxi.wire.scrambler import CARRIES
from maxi.wire.telegram import MAX_LENGTH
from maxi.wire.timing import SHORT_ONES_FROM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.acceptance import AcceptanceFilter
    from maxi.port import Line

# What `poll` found.
NOTHING = const(0)
TELEGRAM = const(1)
RAGGED = const(2)  # a telegram that ends inside a byte
TOO_LONG = const(3)
NO_START_BIT = const(4)
OVERRUN = const(5)

# Viper pays a lookup for each attribute and imported name, but little for an array item.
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
_CUT_SHORT = const(11)
_RING_MASK = const(12)
_POSITION_MASK = const(13)
_FILTERED_BYTES = const(14)
_MAX_LENGTH = const(15)

_ALL_PATTERNS = const(0xFFFF)
_FIRST_SHORT_BYTE = const(7)  # after the shortest header
_RING_MARGIN = const(64)  # the line keeps writing while the oldest words are read


class Receiver:
    def __init__(self, line: "Line", acceptance: "AcceptanceFilter") -> None:
        self.telegram = bytearray(MAX_LENGTH)
        self._ring = line.ring
        self._countdown = line.countdown
        self._tables = acceptance.tables
        self._state = state = array("I", bytes(4 * (_MAX_LENGTH + 1)))
        state[_BETWEEN] = 1
        state[_START_MARK] = symbols.START_MARK
        state[_CUT_SHORT] = symbols.CUT_SHORT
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
        state = ptr32(self._state)
        position = state[_POSITION]
        unread = (0 - ptr32(self._countdown)[0] - position) & state[_POSITION_MASK]
        if unread == 0:
            return NOTHING
        lost = unread - (state[_RING_MASK] - _RING_MARGIN)
        if lost > 0:
            state[_POSITION] = (position + lost + _RING_MARGIN) & state[_POSITION_MASK]
            state[_MATCHES] = 0
            state[_BETWEEN] = 0
            return OVERRUN

        ring = ptr16(self._ring)
        tables = ptr16(self._tables)
        telegram = ptr8(self.telegram)
        carries = ptr32(CARRIES)
        end = position + unread
        found = NOTHING
        while position != end and not found:
            word = ring[position & state[_RING_MASK]]
            position += 1

            if word < state[_CUT_SHORT]:
                if state[_MATCHES]:
                    found = RAGGED if word else TELEGRAM
                elif state[_BETWEEN] and word and word != state[_START_MARK]:
                    found = NO_START_BIT
                state[_FOUND_MATCHES] = state[_MATCHES]
                state[_MATCHES] = 0
                state[_BETWEEN] = 1

            elif (word >> 2) == state[_START_MARK]:
                state[_PRIORITY] = (word & 1) ^ 1
                state[_LOW_PRIORITY_SEEN] |= state[_PRIORITY]
                state[_MATCHES] = _ALL_PATTERNS
                state[_LENGTH] = 0
                state[_CARRY] = 0
                state[_SHORT_FROM] = _FIRST_SHORT_BYTE
                state[_BETWEEN] = 0

            elif state[_MATCHES]:
                length = state[_LENGTH]
                if length == _FIRST_SHORT_BYTE:
                    state[_SHORT_FROM] = int(header_length(self.telegram)) + int(SHORT_ONES_FROM)
                # Of each code, keep the bit for the limit in force, and close the gaps.
                bits = (word ^ -1 if length < state[_SHORT_FROM] else word >> 1) & 0x5555
                bits = (bits | bits >> 1) & 0x3333
                bits = (bits | bits >> 2) & 0x0F0F
                bits = ((bits | bits >> 4) & 0xFF) ^ (state[_CARRY] >> 12)
                plain = bits ^ (bits >> 6) ^ (bits >> 7)

                if length < state[_FILTERED_BYTES]:
                    state[_MATCHES] &= tables[(length << 8) + plain]
                    if not state[_MATCHES]:
                        state[_FOREIGN] += 1
                        continue
                elif length == state[_MAX_LENGTH]:
                    state[_MATCHES] = 0
                    found = TOO_LONG
                    continue
                telegram[length] = plain
                state[_LENGTH] = length + 1
                state[_CARRY] = ((state[_CARRY] & 0xFFF) << 8) ^ carries[plain]

            elif state[_BETWEEN]:
                state[_BETWEEN] = 0
                found = NO_START_BIT

        state[_POSITION] = position & state[_POSITION_MASK]
        return found
