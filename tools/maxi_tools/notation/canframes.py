"""CAN frames as telegrams (§2.6.3, Fig. 2.5). docs/can.md gives the reasons for the layout."""

from dataclasses import dataclass

from maxi.wire import identifier as wire
from maxi.wire import telegram
from maxi.wire.signature import signature
from maxi_tools.errors import MaxiError
from maxi_tools.notation import identifiers

TYPE_NAME = "CAN"
# UNDEF with a supplementary type that attribute 12 has no room for, so no node can subscribe to it.
DATA_TYPE = 0xCAF
MOST_BYTES = 8

_BASE_BITS = 11
_EXTENSION_BITS = 18
_SHORT_CODE_BITS = 3
_RTR_BIT = wire.LOCAL_BIT
# Adding this to the first 11 bits turns a leading 0 into 01, and a 1 into 10.
_FIRST_NUMBER = 1 << _BASE_BITS - 1


@dataclass(frozen=True)
class Frame:
    """A classic CAN frame. A remote one has a DLC and no data."""

    id: int
    extended: bool
    remote: bool
    dlc: int
    data: bytes

    def __post_init__(self) -> None:
        bits = _BASE_BITS + _EXTENSION_BITS * self.extended
        if not 0 <= self.id < 1 << bits:
            raise MaxiError(
                f"{self.id:#x} is not an identifier of {bits} bits; use 0 to {(1 << bits) - 1:#x}"
            )
        if not 0 <= self.dlc <= MOST_BYTES:
            raise MaxiError(f"a CAN frame cannot have a DLC of {self.dlc}; use 0 to {MOST_BYTES}")
        if len(self.data) != (size := 0 if self.remote else self.dlc):
            raise MaxiError(
                f"a {'remote ' * self.remote}frame with a DLC of {self.dlc} has {size} data bytes, "
                f"not {len(self.data)}"
            )

    def identifier(self) -> bytes:
        """The Max-i identifier that it travels under."""
        if not self.extended:
            return (self.id + _FIRST_NUMBER << _SHORT_CODE_BITS | wire.SHORT_CODE).to_bytes(2)
        base, extension = divmod(self.id, 1 << _EXTENSION_BITS)
        # Between the two is the inverted IDE bit, a 0.
        return (base + _FIRST_NUMBER << _EXTENSION_BITS + 1 | extension).to_bytes(4)

    def id_text(self) -> str:
        """As in candump's logs, the number of digits tells the two kinds apart."""
        return f"{self.id:08X}" if self.extended else f"{self.id:03X}"


def encode(frame: Frame) -> bytes:
    identifier = frame.identifier()
    data = frame.data + bytes(len(frame.data) % 2)  # §2.5: a telegram's length is odd
    plain = bytearray(len(identifier) + len(data) + telegram.TRAILER)
    signed_as = signature(DATA_TYPE, identifiers.id_check(identifier))
    telegram.write_message(plain, identifier, signed_as, frame.dlc, data, len(data))
    if frame.remote:
        plain[0] |= _RTR_BIT
    return bytes(plain)


def decode(plain: bytes) -> Frame | None:
    """None for any telegram that `encode` would not make."""
    if len(plain) < 2 + telegram.TRAILER:
        return None
    header = wire.header_length(plain)
    extended, remote = header > 2, bool(plain[0] & _RTR_BIT)
    number = int.from_bytes(bytes([plain[0] & ~_RTR_BIT]) + plain[1:header])
    if extended:
        base, extension = divmod(number, 1 << _EXTENSION_BITS + 1)
        can_id = base - _FIRST_NUMBER << _EXTENSION_BITS | extension
    else:
        can_id = (number >> _SHORT_CODE_BITS) - _FIRST_NUMBER
    dlc = telegram.read_nibble(plain, len(plain))
    try:
        frame = Frame(can_id, extended, remote, dlc, b"" if remote else plain[header:][:dlc])
    except MaxiError:
        return None
    return frame if encode(frame) == plain else None
