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

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.port import Storage

FILE = "attributes.bin"

_HEADER = b"MXS\x01"
_RECORD_BYTES = const(9)
_COMMISSIONED = const(1)

SLOTS = (fields.HOUR_COUNTER,) + STORED


def file_of(name: str) -> str:
    """For attributes 0-12 of an object with a section. By its name, they follow it if it moves."""
    return f"attributes-{name}.bin"


class Store:
    def __init__(self, storage: "Storage") -> None:
        self._storage = storage
        self._commissioned: dict[int, int] = {}
        self._lost: list[int] = []
        try:
            content = storage.read()
        except OSError:
            content = b""
        self._is_new = content is None
        if content is not None:
            self._commissioned, self._lost = decode(content)
        self.is_damaged = not self._is_new and content != encode(self._commissioned)

    def word(self, number: int, flashed: int) -> int:
        """A lost setting gets odd parity, so that it stays an error until it is written anew."""
        if number in self._lost and number in STORED:
            self._commissioned[number] = words.with_parity(flashed) ^ words.PARITY_BIT
        return self._commissioned.get(number, flashed)

    def save(self, changes: "dict[int, int]") -> None:
        """May raise `OSError`, and then nothing has changed."""
        commissioned = dict(self._commissioned)
        commissioned.update(changes)
        self._write(commissioned)

    def adopt_from(self, node: "Store") -> None:
        """What was commissioned before the device file had sections goes to its first object."""
        own = {n: word for n, word in node._commissioned.items() if n < fields.SERIAL_NUMBER}
        if not own or node.is_damaged:
            return
        try:
            if self._is_new:
                self._write(own)
            node._write({n: word for n, word in node._commissioned.items() if n not in own})
        except OSError:  # the next start tries again
            self._commissioned = self._commissioned or own

    def _write(self, commissioned: "dict[int, int]") -> None:
        if commissioned != self._commissioned or self.is_damaged:
            self._storage.write(encode(commissioned))
            self._commissioned, self.is_damaged = commissioned, False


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
