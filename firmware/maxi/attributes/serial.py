"""Serial numbers (§6a.3.12): a way to reach a node whatever its identifier is."""

from binascii import crc32

from maxi.attributes import words

# The bits of attribute 13 that its identifier is made of, and the running number among them.
IDENTIFIER_BITS = 0x3FF83FFF0
_RUNNING_NUMBER = (0, 2, 11)


def is_usable(word: int) -> bool:
    """With a running number of 0, the identifier would read as a network message."""
    return word != words.ALL_ONES and words.is_even(word) and words.get(word, _RUNNING_NUMBER) != 0


def to_identifier(word: int) -> bytes:
    return words.to_bytes(word & IDENTIFIER_BITS)[:4]


def from_unique_id(unique_id: bytes) -> int:
    word: int = crc32(unique_id) << 4 & IDENTIFIER_BITS
    return words.with_parity(
        words.put(word, _RUNNING_NUMBER, words.get(word, _RUNNING_NUMBER) or 1)
    )
