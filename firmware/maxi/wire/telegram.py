"""The telegram frame (§2.3, §2.5): header, data bytes, 4 more data bits, 20-bit signature."""

from maxi.native import const, micropython, ptr8

# The last 4 data bits and the signature.
TRAILER = const(3)
SIGNATURE_BITS = const(20)

MAX_DATA = const(1028)
MAX_LENGTH = const(6 + MAX_DATA + TRAILER)

# A controller's own values have at most 32 + 4 bits.
VALUE_DATA = const(4)
MAX_VALUE_LENGTH = const(6 + VALUE_DATA + TRAILER)


def is_message(length: int, header: int) -> bool:
    """Whether `length` bytes are a whole message. A poll, which is all header, is not."""
    return length & 1 == 1 and 0 <= length - header - TRAILER <= MAX_DATA


def is_whole(length: int, header: int) -> bool:
    """Whether `length` bytes are a poll or a whole message."""
    return length == header or is_message(length, header)


def read_nibble(telegram: "bytes | bytearray", length: int) -> int:
    return read_trailer(telegram, length) >> SIGNATURE_BITS


def read_signature(telegram: "bytes | bytearray", length: int) -> int:
    return read_trailer(telegram, length) & (1 << SIGNATURE_BITS) - 1


@micropython.viper
def read_trailer(telegram: object, length: int) -> int:
    """The last 4 data bits, above the signature."""
    plain = ptr8(telegram)
    return plain[length - 3] << 16 | plain[length - 2] << 8 | plain[length - 1]


@micropython.viper
def write_message(
    telegram: object, header: object, signature: int, nibble: int, data: object, size: int
) -> int:
    """Put a message with the first `size` bytes of `data` in `telegram`, and give its length.

    Unchecked: there must be room.
    """
    target = ptr8(telegram)
    source = ptr8(header)
    at = int(len(header))  # type: ignore[arg-type]
    for index in range(at):
        target[index] = source[index]
    if size:
        source = ptr8(data)
        for index in range(size):
            target[at + index] = source[index]
        at += size
    target[at] = nibble << 4 | signature >> 16
    target[at + 1] = signature >> 8 & 0xFF
    target[at + 2] = signature & 0xFF
    return at + TRAILER
