"""The telegram frame (§2.3, §2.5): header, data bytes, 4 more data bits, 20-bit signature."""

from maxi.native import const

# The last 4 data bits and the signature.
TRAILER = const(3)

MAX_DATA = const(1028)
MAX_LENGTH = const(6 + MAX_DATA + TRAILER)

# A controller's own values have at most 32 + 4 bits.
VALUE_DATA = const(4)
MAX_VALUE_LENGTH = const(6 + VALUE_DATA + TRAILER)


def is_message(length: int, header_length: int) -> bool:
    """Whether `length` bytes are a whole message. A poll, which is all header, is not."""
    return length & 1 == 1 and 0 <= length - header_length - TRAILER <= MAX_DATA


def is_whole(length: int, header_length: int) -> bool:
    """Whether `length` bytes are a poll or a whole message."""
    return length == header_length or is_message(length, header_length)


def read_nibble(telegram: "bytes | bytearray", length: int) -> int:
    return telegram[length - TRAILER] >> 4


def read_signature(telegram: "bytes | bytearray", length: int) -> int:
    at = length - TRAILER
    return (telegram[at] & 0xF) << 16 | telegram[at + 1] << 8 | telegram[at + 2]


def write_message(
    telegram: bytearray,
    header: bytes,
    signature: int,
    nibble: int,
    data: "bytes | bytearray",
    size: int,
) -> int:
    """Put a message with the first `size` bytes of `data` in `telegram`, and give its length."""
    at = len(header)
    for index in range(at):
        telegram[index] = header[index]
    for index in range(size):
        telegram[at + index] = data[index]
    at += size
    telegram[at] = nibble << 4 | signature >> 16
    telegram[at + 1] = signature >> 8 & 0xFF
    telegram[at + 2] = signature & 0xFF
    return at + TRAILER
