"""An attribute as one 36-bit int. That allocates, so it is for commissioning only."""

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message

    Field = tuple[int, int, int]

BITS = const(36)
BYTES = const(5)
ALL_ONES = (1 << BITS) - 1
PARITY_BIT = 1 << (BITS - 1)


def get(word: int, field: "Field") -> int:
    _, first, width = field
    return word >> (BITS - first - width) & (1 << width) - 1


def put(word: int, field: "Field", value: int) -> int:
    _, first, width = field
    return word ^ (get(word, field) ^ value & (1 << width) - 1) << (BITS - first - width)


def is_even(word: int) -> bool:
    return not bin(word).count("1") & 1


def with_parity(word: int) -> int:
    """§6a.1: bit 0 makes the number of ones even."""
    return word if is_even(word) else word ^ PARITY_BIT


def from_bytes(left_aligned: "bytes | bytearray") -> int:
    return int.from_bytes(left_aligned, "big") >> 4


def to_bytes(word: int) -> bytes:
    return (word << 4).to_bytes(BYTES, "big")


def from_message(message: "Message") -> int:
    return int.from_bytes(message.data, "big") << 4 | message.nibble
