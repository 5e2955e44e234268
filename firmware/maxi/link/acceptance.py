"""The acceptance filter (§2.4): which of up to 24 header patterns a telegram matches.

For each header byte there is a table that gives, by the byte's value, the set of patterns that
allow it. The receiver ANDs those sets as the bytes arrive, so the cost does not grow with the
number of patterns, and most telegrams are turned away at their first or second byte.
"""

from maxi.native import const, micropython, ptr32
from maxi.wire.identifier import LONGEST_HEADER

TABLE_WORDS = 256 * LONGEST_HEADER
_MAX_PATTERNS = const(24)


class AcceptanceFilter:
    def __init__(self, tables: memoryview) -> None:
        """`tables` is `TABLE_WORDS` words of zeros."""
        self._tables = tables
        self._count = 0

    def add(self, header: bytes, ignored: bytes) -> None:
        """Accept what begins like `header`, except in the bits set in `ignored`.

        The nth pattern that is added is bit n of a match.
        """
        if self._count == _MAX_PATTERNS:
            raise ValueError("the acceptance filter holds 24 patterns")
        for place in range(LONGEST_HEADER):
            if place < len(header):
                self._allow(place, header[place], ignored[place] if place < len(ignored) else 0)
            else:
                self._allow(place, 0, 0xFF)
        self._count += 1

    @micropython.viper
    def clear(self) -> object:
        tables = ptr32(self._tables)
        for index in range(int(TABLE_WORDS)):
            tables[index] = 0
        self._count = 0
        return None

    @micropython.viper
    def _allow(self, place: int, wanted: int, ignored: int) -> object:
        tables = ptr32(self._tables)
        pattern = 1 << int(self._count)
        for value in range(256):
            if (value | ignored) == (wanted | ignored):
                tables[(place << 8) + value] |= pattern
        return None
