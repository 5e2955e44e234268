"""The format in which a node keeps what was commissioned over the bus.

    "MXS", the format's version, and a record for each of `SLOTS`:
    36 bits of value, 4 bits that are 1 if it was commissioned, and a CRC-32

Each record has a checksum of its own, so that damage to one does not cost the speed that the
node must be reached at. It covers the header and the attribute's number too.
"""

from binascii import crc32

from maxi.attributes import fields, words
from maxi.attributes.table import STORED
from maxi.native import const

_HEADER = b"MXS\x01"
_RECORD_BYTES = const(9)
_COMMISSIONED = const(1)

SLOTS = (fields.HOUR_COUNTER,) + STORED


def encode(commissioned: "dict[int, int]") -> bytes:
    content = _HEADER
    for number in SLOTS:
        value = commissioned[number] << 4 | _COMMISSIONED if number in commissioned else 0
        content += _record(number, value.to_bytes(words.BYTES, "big"))
    return content


def decode(content: bytes) -> "tuple[dict[int, int], list[int]]":
    """The commissioned words, and the attributes whose records are damaged."""
    commissioned = {}
    damaged = []
    for place, number in enumerate(SLOTS):
        at = len(_HEADER) + place * _RECORD_BYTES
        value = content[at : at + words.BYTES]
        if content[at : at + _RECORD_BYTES] != _record(number, value):
            damaged.append(number)
        elif value[-1] & _COMMISSIONED:
            commissioned[number] = words.from_bytes(value)
    return commissioned, damaged


def _record(number: int, value: bytes) -> bytes:
    checksum: int = crc32(_HEADER + bytes((number,)) + value)
    return value + checksum.to_bytes(4, "big")
