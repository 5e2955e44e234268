"""The acceptance filter (§2.4): which header patterns a telegram may match.

For each half of a header byte there is a table that gives, by its value, the set of patterns that
allow it. The receiver ANDs those sets as the bytes arrive, so the cost does not grow with the
number of patterns, and most telegrams are turned away at their first or second byte.

A set has 24 bits. Further patterns share those, so a match of such a bit must be checked.
"""

from maxi.native import const, micropython, ptr32
from maxi.wire.identifier import LONGEST_HEADER

# A byte has 16 words for its high half, and then 16 for its low one.
TABLE_WORDS = 32 * LONGEST_HEADER
PATTERN_BITS = const(24)


class AcceptanceFilter:
    def __init__(self, tables: memoryview) -> None:
        """`tables` is `TABLE_WORDS` words of zeros."""
        self._tables = tables
        self._bit = 0

    def add(self, header: bytes, ignored: bytes) -> None:
        """Accept what begins like `header`, except in the bits set in `ignored`.

        The nth pattern that is added is bit n of a match, modulo `PATTERN_BITS`.
        """
        for place in range(LONGEST_HEADER):
            if place < len(header):
                self._allow(place, header[place], ignored[place] if place < len(ignored) else 0)
            else:
                self._allow(place, 0, 0xFF)
        self._bit = (self._bit + 1) % PATTERN_BITS

    def accepts(self, header: bytes) -> int:
        """The patterns that allow these first bytes. The receiver does the same in its own loop."""
        tables, matches, at = self._tables, -1, 0
        for byte in header:
            matches &= tables[at + (byte >> 4)] & tables[at + 16 + (byte & 0xF)]
            if not matches:
                break
            at += 32
        return matches

    @micropython.viper
    def clear(self) -> object:
        tables = ptr32(self._tables)
        for index in range(int(TABLE_WORDS)):
            tables[index] = 0
        self._bit = 0
        return None

    @micropython.viper
    def _allow(self, place: int, wanted: int, ignored: int) -> object:
        tables = ptr32(self._tables)
        pattern = 1 << int(self._bit)
        for value in range(16):
            if (value | ignored >> 4) == (wanted | ignored) >> 4:
                tables[(place << 5) + value] |= pattern
            if (value | ignored) & 0xF == (wanted | ignored) & 0xF:
                tables[(place << 5) + 16 + value] |= pattern
        return None
