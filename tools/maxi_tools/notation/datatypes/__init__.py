"""The data types of layer 6b, both ways. A node needs none of this, and carries none of it.

Data are written as hex digits, of which a message has an odd number: the last is its nibble.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from maxi.wire import signature as wire
from maxi.wire.telegram import MAX_DATA
from maxi_tools.errors import MaxiError
from maxi_tools.notation.datatypes import lamps, numbers, others


@dataclass(frozen=True)
class _Family:
    code: int  # the low 4 bits of the data type
    sign: int  # the signature's sign bit
    parameters: range  # what its top 8 bits may be
    decode: Callable[[str, int], object]
    encode: Callable[[object, int, int | None], str]  # from a value, the parameter and bits


def _number(code: int, sign: int, parameters: range, codec: numbers.Codec) -> _Family:
    return _Family(code, sign, parameters, codec.decode, codec.encode)


_ANY, _NONE, _EXPONENTS, _POINTS = range(256), range(1), range(-128, 128), range(16)

# Fig. 6b.1. LAMPCTRL is a PATTERN, so it comes first.
_FAMILIES = {
    "UFIX": _number(0b0000, 1, _EXPONENTS, numbers.Fix(signed=False)),
    "SFIX": _number(0b0000, 0, _EXPONENTS, numbers.Fix(signed=True)),
    "UFIXBCD": _number(0b0001, 1, _POINTS, numbers.FixBcd(signed=False)),
    "SFIXBCD": _number(0b0001, 0, _POINTS, numbers.FixBcd(signed=True)),
    "UBCD": _number(0b0010, 1, _NONE, numbers.Bcd(signed=False)),
    "SBCD": _number(0b0010, 0, _NONE, numbers.Bcd(signed=True)),
    "FLOAT": _number(0b0011, 1, _NONE, numbers.Float()),
    "ASCII": _Family(0b1011, 0, _ANY, *others.text("latin-1")),
    "UNICODE": _Family(0b1011, 1, _ANY, *others.text("utf-16-be")),
    "TIME": _Family(0b1100, 1, _ANY, others.decode_time, others.encode_time),
    "LAMPCTRL": _Family(0b1101, 1, range(1, 2), lamps.decode, lamps.encode),
    "PATTERN": _Family(0b1101, 1, _ANY, others.decode_pattern, others.encode_pattern),
    "URAW": _number(0b1110, 1, _NONE, numbers.Fix(signed=False)),
    "SRAW": _number(0b1110, 0, _NONE, numbers.Fix(signed=True)),
    "UNDEF": _Family(0b1111, 1, range(15, 16), others.decode_pattern, others.encode_pattern),
}


def decode(signature: int, data: str) -> tuple[str, object] | None:
    """The data type's name and the value, or None if the signature names no type.

    The value is None if the data are not one of that type.
    """
    top, code, sign = signature >> 12, signature >> 8 & 0xF, signature >> 7 & 1
    for name, family in _FAMILIES.items():
        parameter = top if top in family.parameters else top - 256
        if (family.code, family.sign) == (code, sign) and parameter in family.parameters:
            shown = len(family.parameters) > 1 and (parameter or "FIX" in name)
            # §6b.1: four bits alone are Boolean, whatever the type.
            is_boolean = len(data) == 1 and name != "LAMPCTRL"
            try:
                value = int(data, 16) if is_boolean else family.decode(data, parameter)
            except ValueError:
                value = None
            return f"{name}:{parameter}" if shown else name, value
    return None


def stored_name(stored: int, sign: int) -> str | None:
    """The data type that 9 bits of attribute 12 stand for, if any."""
    decoded = decode(wire.signature(wire.expand_type(stored), 0, sign), "0")
    return decoded[0] if decoded else None


def signature_of(data_type: str) -> int:
    """Without its ID check."""
    family, parameter = _parse(data_type)
    return parameter % 256 << 12 | family.code << 8 | family.sign << 7


def encode(data_type: str, value: object, bits: int | None = None) -> tuple[int, str]:
    """The signature, without its ID check, and the data."""
    family, parameter = _parse(data_type)
    if bits is not None and (not 4 <= bits <= 8 * MAX_DATA + 4 or bits % 16 != 4):
        raise MaxiError(f"data cannot have {bits} bits; use 4, 20, 36 or 16 more each time")
    try:
        data = family.encode(value, parameter, bits)
    except (ValueError, TypeError, KeyError, ArithmeticError) as error:
        raise MaxiError(f"{value!r} is not a value of {data_type}: {error}") from None
    return signature_of(data_type), data.upper()


def _parse(data_type: str) -> tuple[_Family, int]:
    match = re.fullmatch(r"([A-Z]+)(?::(-?[0-9]{1,3}))?", "".join(data_type.upper().split()))
    if not match or match[1] not in _FAMILIES:
        raise MaxiError(f"{data_type!r} is not a data type; use one of {', '.join(_FAMILIES)}")
    family = _FAMILIES[match[1]]
    allowed = family.parameters
    parameter = int(match[2]) if match[2] else max(allowed[0], 0)
    if parameter not in allowed or ("FIX" in match[1] and not match[2]):
        raise MaxiError(f"{data_type!r} needs a colon and a number, {allowed[0]} to {allowed[-1]}")
    return family, parameter
