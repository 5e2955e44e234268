"""The kinds of value that a key can take. A key turns its value into fields and options."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from maxi.attributes import fields, serial, words
from maxi.objects.boolean_input import ON_FALL, ON_RISE
from maxi.objects.dimmer import step_us
from maxi.wire import identifier as wire
from maxi_tools import identifiers
from maxi_tools.errors import MaxiError

Field = tuple[int, int, int]
Settings = dict[Field | str, Any]
Key = Callable[[object], Settings]

# The eight fixed levels, in percent.
LEVELS = {str(round(100 * step / 7)): step for step in range(8)}

_UNITS_MS = {"": 1000, "ms": 1, "s": 1000, "min": 60_000}
_MULTIPLIERS = (1, 10, 100, 1000)
_STEPS_TO_63_PERCENT = 5.4


def word(value: object) -> str:
    return "".join(str(value).lower().split()).replace("_", "-")


def either(choices: Iterable[str]) -> str:
    *most, last = choices
    return f"{', '.join(most)} or {last}" if most else last


def _refuse(value: object, advice: str) -> MaxiError:
    return MaxiError(f"{value!r} will not do; use {advice}")


def pick(value: object, choices: Mapping[str, Any]) -> Any:  # noqa: ANN401
    name = word(value).removesuffix("%")
    if name not in choices:
        raise _refuse(value, either(choices))
    return choices[name]


def one_of(choices: Mapping[str, Settings]) -> Key:
    return lambda value: dict(pick(value, choices))


def choice(target: Field | str, values: Mapping[str, Any]) -> Key:
    return lambda value: {target: pick(value, values)}


def flag(target: Field | str, true: int) -> Key:
    return choice(target, {"true": true, "false": 1 - true})


def integer(value: object, lowest: int, highest: int) -> int:
    text = word(value).removesuffix("%")
    if not (re.fullmatch(r"-?[0-9]{1,9}", text) and lowest <= int(text) <= highest):
        raise _refuse(value, f"a whole number from {lowest} to {highest}")
    return int(text)


def number(target: Field | str, highest: int, lowest: int = 0) -> Key:
    return lambda value: {target: integer(value, lowest, highest)}


def real(option: str) -> Key:
    def key(value: object) -> Settings:
        try:
            if math.isfinite(found := float(word(value).replace(",", "."))):
                return {option: found}
        except ValueError:
            pass
        raise _refuse(value, "a number, like 21.5")

    return key


def items(value: object, count: int, what: str) -> list[object]:
    """A list of `count`, or one value for all of them."""
    each = value if isinstance(value, list) else [value] * count
    if len(each) != count:
        raise _refuse(value, f"one value, or a list with one for each of {what}")
    return each


def _pin_numbers(value: object, pins: range) -> list[int]:
    each = value if isinstance(value, list) else [value]
    return sorted({integer(pin, pins[0], pins[-1]) for pin in each})


def pin_option(option: str, count: int) -> Key:
    return lambda value: {option: _pin_numbers(value, range(count))}


def pin_mask(value: object, pins: range, stride: int = 1) -> int:
    """A bit for each pin in the list, with the lowest pin's on top."""
    return sum(1 << stride * (pins[-1] - pin) for pin in _pin_numbers(value, pins))


def pins_at(field: Field, pins: range, level: int) -> Key:
    """The listed pins get `level` in the field, and the others its opposite."""
    return lambda value: {field: pin_mask(value, pins) ^ (0 if level else (1 << len(pins)) - 1)}


def _milliseconds(value: object) -> float:
    match = re.fullmatch(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)(ms|s|min|)", word(value))
    if not match:
        raise _refuse(value, 'seconds, or a time like "250 ms" or "2 min"')
    return round(float(match[1].replace(",", ".")) * _UNITS_MS[match[2]], 6)


def duration(field: Field, unit_ms: int, multipliers: Iterable[int] = _MULTIPLIERS) -> Key:
    """A timer's field: two bits that multiply, and a count (§6a.3.6)."""
    count_bits = field[2] - 2
    codes = {
        count * multiplier * unit_ms: _MULTIPLIERS.index(multiplier) << count_bits | count
        for multiplier in sorted(multipliers, reverse=True)
        for count in range((1 << count_bits) - (multiplier == _MULTIPLIERS[-1]))
    }

    def key(value: object) -> Settings:
        wanted = _milliseconds(value)
        nearest = min(codes, key=lambda ms: (not ms and wanted > 0, abs(ms - wanted)))
        if nearest != wanted:
            raise _refuse(value, f"the nearest time that the standard can hold, {nearest / 1000:g}")
        return {field: codes[nearest]}

    return key


def smoothing(value: object) -> Settings:
    """By the time constants of Fig. 6b.23, give or take the rounding."""
    wanted = _milliseconds(value)
    times = {code: _STEPS_TO_63_PERCENT * step_us(code) / 1000 for code in range(13)}
    for code, ms in times.items():
        if abs(wanted / ms - 1) < 0.1:
            return {fields.FILTER: code}
    raise _refuse(value, either(f"{float(f'{ms:.2g}'):g} ms" for ms in times.values()))


def identifier(field: Field, check: Field) -> Key:
    def key(value: object) -> Settings:
        parsed = identifiers.parse(str(value))
        return {
            field: int.from_bytes(parsed.ljust(4, b"\xff")),
            check: identifiers.id_check(parsed),
        }

    return key


def group(value: object) -> Settings:
    bare = value.lower().replace("group:", "") if isinstance(value, str) else value
    found = integer(bare, 0, wire.EVERY_GROUP)
    return {fields.GROUP: found, fields.GROUP_CHECK: identifiers.id_check(wire.group(found))}


def password(field: Field) -> Key:
    def key(value: object) -> Settings:
        try:
            return {field: ~integer(value, 0, 999_999)}  # §2.8.2: stored inverted
        except MaxiError:
            raise MaxiError("use a whole number from 0 to 999999") from None

    return key


def serial_number(value: object) -> Settings:
    """Attribute 13 in hex, or its bar code: 12 octal digits and a check digit (§6a.3.12)."""
    text = word(value).removeprefix("serial:")
    if re.fullmatch(r"[0-7]{12}[0-9]", text):
        if sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(text)) % 10:
            raise _refuse(value, "the bar code as printed: its check digit does not fit")
        found = int(text[:12], 8)
    elif re.fullmatch(r"[0-9a-f]{9}", text):
        found = int(text, 16)
    else:
        raise _refuse(value, 'in quotes, 9 hex digits like "03214CCB3" or a 13-digit bar code')
    if not serial.is_usable(words.with_parity(found)):
        raise _refuse(value, "one that is not all ones, and whose bits 2-12 are not all zeros")
    return {fields.SERIAL: found}


def triggers(value: object) -> Settings:
    edges = {"both": ON_RISE | ON_FALL, "rise": ON_RISE, "fall": ON_FALL, "none": 0}
    return {fields.TRIGGERS: packed(items(value, 4, "inputs 0-3"), edges, 2)}


def packed(values: list[object], choices: Mapping[str, int], bits: int) -> int:
    """The values' codes side by side, the first on top."""
    return sum(pick(each, choices) << bits * place for place, each in enumerate(reversed(values)))
