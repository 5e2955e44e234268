"""The attributes' values. A 36-bit int would allocate, so each is kept as 5 bytes, left-aligned."""

from maxi.attributes import fields, words
from maxi.attributes.words import BYTES
from maxi.native import const
from maxi.wire.identifier import EXPLICIT_CODE, LOCAL_BIT, header_length
from maxi.wire.timing import DEFAULT_SPEED, FASTEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.words import Field

_COUNT = const(20)
_NOT_SET = const(0b1111)
_NO_DELAY = const(0x3FF)

# The attributes that hold settings: Fig. 6a.1's NVRAM, but for the hour counter.
STORED = tuple(range(4, 16)) + (fields.NETWORK + 1, fields.NETWORK + 2, fields.NETWORK + 3)


class Attributes:
    """Begins unprogrammed: every bit is 1 (§6a.1)."""

    def __init__(self) -> None:
        self._bytes = bytearray(b"\xff" * (BYTES * _COUNT))

    def __getitem__(self, field: "Field") -> int:
        """Allocates only for a field of over 23 bits, but is too slow for every telegram."""
        attribute, first, width = field
        last = first + width - 1
        value = 0
        for index in range(first >> 3, (last >> 3) + 1):
            value = value << 8 | self._bytes[attribute * BYTES + index]
        return value >> (7 - (last & 7)) & (1 << width) - 1

    def word(self, attribute: int) -> int:
        return words.from_bytes(self._bytes[attribute * BYTES : (attribute + 1) * BYTES])

    def set_word(self, attribute: int, word: int) -> None:
        self._bytes[attribute * BYTES : (attribute + 1) * BYTES] = words.to_bytes(word)

    def is_sound(self, attribute: int) -> bool:
        return words.is_even(self.word(attribute))

    def identifier(self, attribute: int) -> "bytes | None":
        """The identifier in attribute 4 or 6, if it is programmed and sound (§6a.3.5)."""
        found = self._bytes[attribute * BYTES : attribute * BYTES + 4]
        if found[0] & EXPLICIT_CODE == EXPLICIT_CODE or not self.is_sound(attribute):
            return None
        found[0] &= LOCAL_BIT - 1  # the parity bit
        return bytes(found[: header_length(found)])

    def delay(self, field: "Field") -> int:
        """A reception delay in bytes, where unprogrammed means none (§6a.3.8)."""
        delay = self[field]
        return 0 if delay == _NO_DELAY else delay

    def duration(self, field: "Field") -> "int | None":
        """A timer's field in its own unit: bits for x100 and x10, then a count (§6a.3.6)."""
        stored, count_bits = self[field], field[2] - 2
        if stored == (4 << count_bits) - 1:
            return None
        return (stored & (1 << count_bits) - 1) * (1, 10, 100, 1000)[stored >> count_bits]

    def takes_20_bits(self) -> bool:
        """§6a.3.8: either the vendor or the integrator can ask for 36."""
        return bool(self[fields.VENDOR_20_BIT] and self[fields.USER_20_BIT])

    def speed(self) -> int:
        """The integrator's speed, or else the vendor's, or else 9.6k (§6a.2.3)."""
        for field in (fields.SPEED, fields.VENDOR_SPEED):
            if FASTEST <= self[field] < _NOT_SET:
                return self[field]
        return DEFAULT_SPEED
