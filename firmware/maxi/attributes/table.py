"""The attributes' values. A 36-bit int would allocate, so each is kept as 5 bytes, left-aligned."""

from maxi.attributes import fields
from maxi.native import const
from maxi.wire.identifier import EXPLICIT_CODE, LOCAL_BIT, header_length
from maxi.wire.timing import DEFAULT_SPEED, FASTEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    Field = tuple[int, int, int]

BITS = const(36)
_BYTES = const(5)
_COUNT = const(20)
_NOT_SET = const(0b1111)
_NO_DELAY = const(0x3FF)

# The attributes that a node keeps through a power cut: Fig. 6a.1's NVRAM.
STORED = tuple(range(4, 16)) + (fields.NETWORK + 1, fields.NETWORK + 2, fields.NETWORK + 3)


class Attributes:
    """Begins unprogrammed: every bit is 1 (§6a.1)."""

    def __init__(self) -> None:
        self._bytes = bytearray(b"\xff" * (_BYTES * _COUNT))

    def __getitem__(self, field: "Field") -> int:
        """A field of up to 22 bits. Allocates nothing, but is too slow for every telegram."""
        attribute, first, width = field
        last = first + width - 1
        value = 0
        for index in range(first >> 3, (last >> 3) + 1):
            value = value << 8 | self._bytes[attribute * _BYTES + index]
        return value >> (7 - (last & 7)) & (1 << width) - 1

    def word(self, attribute: int) -> int:
        """All 36 bits. Allocates."""
        at = attribute * _BYTES
        return int.from_bytes(self._bytes[at : at + _BYTES], "big") >> 4

    def set_word(self, attribute: int, word: int) -> None:
        at = attribute * _BYTES
        self._bytes[at : at + _BYTES] = (word << 4 | 0xF).to_bytes(_BYTES, "big")

    def identifier(self, attribute: int) -> "bytes | None":
        """The identifier in attribute 4 or 6, if one is programmed (§6a.3.5)."""
        at = attribute * _BYTES
        found = self._bytes[at : at + 4]
        if found[0] & EXPLICIT_CODE == EXPLICIT_CODE:
            return None
        found[0] &= LOCAL_BIT - 1  # the parity bit
        return bytes(found[: header_length(found)])

    def delay(self, field: "Field") -> int:
        """A reception delay in bytes, where unprogrammed means none (§6a.3.8)."""
        delay = self[field]
        return 0 if delay == _NO_DELAY else delay

    def speed(self) -> int:
        """The integrator's speed, or else the vendor's, or else 9.6k (§6a.2.3)."""
        for field in (fields.SPEED, fields.VENDOR_SPEED):
            if FASTEST <= self[field] < _NOT_SET:
                return self[field]
        return DEFAULT_SPEED
