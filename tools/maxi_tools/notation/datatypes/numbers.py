"""FIX and RAW (§6b.5.2), FIXBCD (§6b.5.4), BCD (§6b.5.5) and FLOAT (§6b.5.1)."""

import math
import struct
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Protocol

_DEFAULT_BITS = 20

# The standard gives a signed value's first digit no code. Here it is 0 or 1, plus this if negative.
_MINUS = 8


class Codec(Protocol):
    def decode(self, data: str, parameter: int, /) -> object: ...
    def encode(self, value: Any, parameter: int, bits: int | None, /) -> str: ...  # noqa: ANN401


@dataclass
class Fix:
    """A left-aligned fraction times 2 to the exponent. RAW is the same with exponent 0."""

    signed: bool

    def decode(self, data: str, exponent: int) -> float:
        bits, mantissa = 4 * len(data), int(data, 16)
        if self.signed and mantissa >> bits - 1:
            mantissa -= 1 << bits
        return mantissa / (1 << bits - self.signed) * 2.0**exponent

    def encode(self, value: float, exponent: int, bits: int | None) -> str:
        bits = bits or _DEFAULT_BITS
        limit = 1 << bits - self.signed
        mantissa = round(math.ldexp(float(value), bits - self.signed - exponent))
        if not -limit * self.signed <= mantissa < limit:
            raise ValueError(
                f"use {-(2**exponent) * self.signed:g} up to, but not, {2**exponent:g}"
            )
        return f"{mantissa % (1 << bits):0{bits // 4}X}"


@dataclass
class FixBcd:
    """Decimal digits, of which the parameter says how many stand before the point."""

    signed: bool

    def decode(self, data: str, point: int) -> float:
        first, sign = int(data[0], 16), 1
        if self.signed:
            first, sign = first % _MINUS, -1 if first & _MINUS else 1
        if first > (1 if self.signed else 9) or not data[1:].isdigit():
            raise ValueError("not decimal")
        return float(sign * Decimal(f"0.{first}{data[1:]}E{self._point(point)}"))

    def encode(self, value: float, point: int, bits: int | None) -> str:
        count = (bits or _DEFAULT_BITS) // 4
        scaled = round(Decimal(str(value)).scaleb(count - self._point(point)))
        digits = f"{abs(scaled):0{count}}"
        highest = min(point, 1) if self.signed else 9
        if len(digits) > count or int(digits[0]) > highest or (scaled < 0 and not self.signed):
            raise ValueError("it is out of this type's range")
        return f"{int(digits[0]) + _MINUS * (scaled < 0):X}{digits[1:]}"

    def _point(self, point: int) -> int:
        return max(point, self.signed)  # Fig. 6b.1: ±0.9999 has its point after the sign's digit


@dataclass
class Bcd:
    """As FIXBCD, but the first digit places the point."""

    signed: bool

    def decode(self, data: str, _: int) -> float:
        return FixBcd(self.signed).decode(data[1:], int(data[0], 16))

    def encode(self, value: float, _: int, bits: int | None) -> str:
        for point in range(16):
            try:
                return f"{point:X}" + FixBcd(self.signed).encode(
                    value, point, (bits or _DEFAULT_BITS) - 4
                )
            except ValueError:
                continue
        raise ValueError("it is out of this type's range")


class Float:
    """IEEE 754, single in 36 bits and double in 68. What is no number is a word, as in JSON."""

    def decode(self, data: str, _: int) -> float | str:
        [value] = struct.unpack(self._layout(4 * len(data)), bytes.fromhex(data[:-1]))
        return float(value) if math.isfinite(value) else str(value)

    def encode(self, value: float, _: int, bits: int | None) -> str:
        return struct.pack(self._layout(bits or 36), float(value)).hex() + "0"

    def _layout(self, bits: int) -> str:
        if bits not in (36, 68):
            raise ValueError("it has 36 or 68 bits")
        return ">f" if bits == 36 else ">d"
