"""Identifiers as people write them (§2.4), and the ID check that tools compute for nodes."""

import re
from collections.abc import Callable

from maxi.wire import identifier as wire
from maxi_tools.errors import MaxiError

SPELLINGS = "Q0001, HX127AT4, group:3, network:0, serial:03204CCB, rail:120/A0042 or raw:0FEA3094"

# The tools leave a node with this identifier out of backups, and never take it for a spare.
ADAPTER_ID = "Q3999"

_SPACE = 27  # in Chr5
_SUFFIXES = ("", "A", "B", "C")
_SERIAL_BITS = 0x3FF83FFF  # bit 1 and the revision are 0 in an identifier (§6a.3.12)


def parse(text: str) -> bytes:
    spelled = "".join(text.split()).upper()
    for pattern, build in _FORMS:
        if match := re.fullmatch(pattern, spelled, re.ASCII):
            try:
                return build(*match.groups())
            except MaxiError as error:
                raise MaxiError(f"{text!r} is not an identifier: {error}") from None
    raise MaxiError(f"{text!r} is not an identifier; write it like {SPELLINGS}")


def spell(identifier: bytes) -> str:
    """Railway identifiers cannot be told from PNS ones, and come out as PNS or raw."""
    value = int.from_bytes(identifier)
    if len(identifier) == 2:
        if identifier[0] == wire.GROUP_PREFIX:
            return f"group:{identifier[1]}"
        if value < wire.NETWORK_ATTRIBUTES:
            return f"network:{value}"
        if value >> 3 <= 3999:
            return f"Q{value >> 3:04}"
    elif is_serial(identifier):
        return f"serial:{value:08X}"
    elif name := _spell_pns(value):
        return name
    return f"raw:{identifier.hex().upper()}"


def is_serial(identifier: bytes) -> bool:
    return len(identifier) == 4 and not int.from_bytes(identifier) & ~_SERIAL_BITS


def id_check(identifier: bytes) -> int:
    """The 7-bit Hamming code of §2.8.1, with the identifier's bits numbered from 1."""
    bits = f"{int.from_bytes(identifier):0{8 * len(identifier)}b}"
    syndrome = 0
    for position, bit in enumerate(bits):
        if bit == "1":
            syndrome ^= position
    return bits.count("1") % 2 << 6 | syndrome.bit_count() % 2 << 5 | syndrome


def _number(digits: str, lowest: int, highest: int, what: str) -> int:
    if not lowest <= int(digits) <= highest:
        raise MaxiError(f"{what} runs from {lowest} to {highest}")
    return int(digits)


def _chr5(letter: str) -> int:
    return ord(letter) - ord("A") + 1 if letter else _SPACE


def _letter(code: int) -> str | None:
    return chr(ord("A") + code - 1) if 1 <= code < _SPACE else None


def _quick(number: str) -> bytes:
    return (_number(number, 1, 3999, "a Q number") << 3 | wire.SHORT_CODE).to_bytes(2)


def _pns(first: str, second: str, number: str, suffix: str, function: str, index: str) -> bytes:
    value = _number(number, 1, 999, "an equipment number") << 2 | _SUFFIXES.index(suffix)
    value = (value << 5 | _chr5(first)) << 5 | _chr5(second)
    value = value << 4 | _number(index or "0", 0, 15, "a function number")
    return (value << 5 | _chr5(function)).to_bytes(4)


def _spell_pns(value: int) -> str | None:
    number, suffix, index = value >> 21, _SUFFIXES[value >> 19 & 3], value >> 5 & 15
    first, function = _letter(value >> 14 & 31), _letter(value & 31)
    second = "" if value >> 9 & 31 == _SPACE else _letter(value >> 9 & 31)
    if not (1 <= number <= 999 and first and function) or second is None:
        return None
    return f"{first}{second}{number}{suffix}{function}{index or ''}"


def _railway(address: str, letter: str, vehicle: str) -> bytes:
    value = _number(address, 1, 3999, "an MVB address") << 5 | _chr5(letter)
    return (value << 14 | int(vehicle)).to_bytes(4)


def _serial(digits: str) -> bytes:
    """From the identifier's 8 digits, or from the 9 of attribute 13."""
    value = int(digits, 16)
    if len(digits) == 9:
        value = value >> 4 & _SERIAL_BITS
    if not is_serial(value.to_bytes(4)):
        raise MaxiError("bits 0, 1 and 13-17 of a serial number's identifier are 0")
    return _raw(f"{value:08X}")


def _raw(digits: str) -> bytes:
    identifier = bytes.fromhex(digits)
    if identifier[0] & wire.LOCAL_BIT or wire.is_explicit(identifier):
        raise MaxiError("its first byte must be below 7E")
    if (length := wire.header_length(identifier)) != len(identifier):
        raise MaxiError(f"on the bus it would read as one of {length} bytes")
    return identifier


_FORMS: list[tuple[str, Callable[..., bytes]]] = [
    (r"Q(\d{1,9})", _quick),
    (r"([A-Z])([A-Z]?)(\d{1,9})([ABC]?)([A-Z])(\d{0,9})", _pns),
    (r"GROUP:(\d{1,9})", lambda number: wire.group(_number(number, 0, 255, "a group"))),
    (r"NETWORK:(\d{1,9})", lambda number: wire.network(_number(number, 0, 7, "an attribute"))),
    (r"SERIAL:([0-9A-F]{8,9})", _serial),
    (r"RAIL:(\d{1,9})/([A-Z])(\d{1,4})", _railway),
    (r"RAW:([0-9A-F]{4}|[0-9A-F]{8})", _raw),
]
