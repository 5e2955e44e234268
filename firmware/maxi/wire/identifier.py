"""Identifiers (§2.4) and the header that they stand in (Fig. 2.5).

An identifier is 2 or 4 bytes whose first bit is 0. In a telegram that bit is the local bit, or,
after the 2 bytes that open an explicit message, the last bit of the attribute address.
A header is all that comes before the data: 2, 4 or 6 bytes.
"""

from maxi.native import const, micropython, ptr8

LOCAL_BIT = const(0x80)
READ_BIT = const(0x80)
EXPLICIT_CODE = const(0x7E)
GROUP_PREFIX = const(0x7D)
EVERY_GROUP = const(255)
DEFAULT_BASE = const(63)
NETWORK_ATTRIBUTES = const(8)
SHORT_CODE = const(0b111)

# Offsets into a header.
EXPLICIT_IDENTIFIER_AT = const(2)
LONGEST_HEADER = const(6)


def group(number: int) -> bytes:
    return bytes((GROUP_PREFIX, number))


def network(attribute: int) -> bytes:
    return bytes((0, attribute))


def is_network(identifier: bytes) -> bool:
    return identifier[0] == 0 and identifier[1] < NETWORK_ATTRIBUTES


def is_process_value(identifier: bytes) -> bool:
    """Whether it is neither a group's nor the network's."""
    return identifier[0] != GROUP_PREFIX and not is_network(identifier)


def explicit_header(identifier: bytes, base: int, attribute: int, read: bool) -> bytes:
    """The header that reads or writes one of the 16 attributes at an object base (§2.2)."""
    address = base << 4 | attribute
    first = (READ_BIT if read else 0) | EXPLICIT_CODE | address >> 9
    return bytes((first, address >> 1 & 0xFF, (address & 1) << 7 | identifier[0])) + identifier[1:]


def is_explicit(header: "bytes | bytearray") -> bool:
    return header[0] & EXPLICIT_CODE == EXPLICIT_CODE


def attribute_address(header: "bytes | bytearray") -> int:
    """The 10 bits of object base and attribute number in an explicit header."""
    return (header[0] & 1) << 9 | header[1] << 1 | header[2] >> 7


def attribute_number(header: "bytes | bytearray") -> int:
    """0-15 in an explicit header, and 0-7 in a network message's."""
    if is_explicit(header):
        return attribute_address(header) & 0xF
    return header[1] % NETWORK_ATTRIBUTES


@micropython.viper
def header_length(telegram: object) -> int:
    """Where the data begin. Unchecked: reads 2 bytes, or 4 of an explicit message."""
    plain = ptr8(telegram)
    at = EXPLICIT_IDENTIFIER_AT if (plain[0] & EXPLICIT_CODE) == EXPLICIT_CODE else 0
    first = plain[at] & (LOCAL_BIT - 1)
    second = plain[at + 1]
    if (second & SHORT_CODE) == SHORT_CODE or first == GROUP_PREFIX:
        return at + 2
    if first == 0 and second < NETWORK_ATTRIBUTES:
        return at + 2
    return at + 4
