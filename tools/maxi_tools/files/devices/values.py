"""The kinds of value that a key can take. A key turns its value into fields and options."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations, product
from typing import Any

from maxi.attributes import fields, serial, words
from maxi.attributes.table import STORED
from maxi.objects.dimmer import step_us
from maxi.wire import identifier as wire
from maxi.wire import signature
from maxi_tools.errors import MaxiError
from maxi_tools.notation import datatypes, identifiers

Field = tuple[int, int, int]
Settings = dict[Field | str, Any]
Key = Callable[[object], Settings]
Words = Mapping[int, int]

# The eight fixed levels, in percent.
LEVELS = {str(round(100 * step / 7)): step for step in range(8)}

_UNITS_MS = {"": 1000, "ms": 1, "s": 1000, "min": 60_000}
_MULTIPLIERS = (1, 10, 100, 1000)
_STEPS_TO_63_PERCENT = 5.4


class Listed:
    """A key that can list its values, so that attribute words can be read back as one of them."""

    def __init__(self, parse: Key, values: Iterable[object] | Callable[[Words], object]) -> None:
        """`values` is all of them, or gives the only one that the words can stand for."""
        self._parse = parse
        self._values = values
        self._outcomes: list[tuple[object, Settings]] = []

    def __call__(self, value: object) -> Settings:
        return self._parse(value)

    def outcomes(self, given: Words) -> list[tuple[object, Settings]]:
        if callable(self._values):
            return [(value := self._values(given), self(value))]
        self._outcomes = self._outcomes or [(each, self(each)) for each in self._values]
        return self._outcomes

    def targets(self, given: Words) -> set[Field | str]:
        return {target for _, settings in self.outcomes(given) for target in settings}


def unlisted(key: Key) -> Key:
    """For a key that cannot be changed alone, because other fields depend on it."""
    return lambda value: key(value)


def _typed(names: Iterable[str]) -> list[object]:
    """Choices as a file would have them."""
    return [json.loads(n) if n.isdecimal() or n in ("true", "false") else n for n in names]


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
    return Listed(lambda value: dict(pick(value, choices)), _typed(choices))


def choice(target: Field | str, values: Mapping[str, Any]) -> Key:
    return Listed(lambda value: {target: pick(value, values)}, _typed(values))


def flag(target: Field | str, true: int) -> Key:
    return choice(target, {"true": true, "false": 1 - true})


def integer(value: object, lowest: int, highest: int) -> int:
    text = word(value).removesuffix("%")
    text = str(int(text, 16)) if re.fullmatch("0x[0-9a-f]{1,8}", text) else text
    if not (re.fullmatch(r"-?[0-9]{1,9}", text) and lowest <= int(text) <= highest):
        raise _refuse(value, f"a whole number from {lowest} to {highest}")
    return int(text)


def number(target: Field | str, highest: int, lowest: int = 0) -> Key:
    return Listed(
        lambda value: {target: integer(value, lowest, highest)}, range(lowest, highest + 1)
    )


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
    flip = 0 if level else (1 << len(pins)) - 1
    lists = [list(each) for count in range(len(pins) + 1) for each in combinations(pins, count)]
    return Listed(lambda value: {field: pin_mask(value, pins) ^ flip}, lists)


def _milliseconds(value: object) -> float:
    match = re.fullmatch(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)(ms|s|min|)", word(value))
    if not match:
        raise _refuse(value, 'seconds, or a time like "250 ms" or "2 min"')
    return round(float(match[1].replace(",", ".")) * _UNITS_MS[match[2]], 6)


def microseconds(option: str, shortest_ms: float, longest_ms: float) -> Key:
    def key(value: object) -> Settings:
        wanted = _milliseconds(value)
        if not shortest_ms <= wanted <= longest_ms:
            raise _refuse(value, f'a time from "{shortest_ms:g} ms" to "{longest_ms:g} ms"')
        return {option: round(1000 * wanted)}

    return key


def duration(
    field: Field, unit_ms: int, multipliers: Iterable[int] = _MULTIPLIERS, shortest_ms: int = 0
) -> Key:
    """A timer's field: two bits that multiply, and a count (§6a.3.6)."""
    count_bits = field[2] - 2
    codes = {
        count * multiplier * unit_ms: _MULTIPLIERS.index(multiplier) << count_bits | count
        for multiplier in sorted(multipliers, reverse=True)
        for count in range((1 << count_bits) - (multiplier == _MULTIPLIERS[-1]))
        if count * multiplier * unit_ms >= shortest_ms
    }

    def key(value: object) -> Settings:
        wanted = _milliseconds(value)
        if wanted in codes:
            return {field: codes[int(wanted)]}
        if wanted < shortest_ms:
            raise _refuse(value, f'at least "{shortest_ms} ms"')
        nearest = min(codes, key=lambda ms: (not ms and wanted > 0, abs(ms - wanted)))
        raise _refuse(value, f"the nearest time that the standard can hold, {nearest / 1000:g}")

    return Listed(key, [f"{ms} ms" if ms % 1000 else f"{ms // 1000} s" for ms in codes])


_FILTERS_MS = [_STEPS_TO_63_PERCENT * step_us(code) / 1000 for code in range(13)]
_FILTER_NAMES = [f"{float(f'{ms:.2g}'):g} ms" for ms in _FILTERS_MS]


def _smoothing(value: object) -> Settings:
    """By the time constants of Fig. 6b.23, give or take the rounding."""
    wanted = _milliseconds(value)
    for code, ms in enumerate(_FILTERS_MS):
        if abs(wanted / ms - 1) < 0.1:
            return {fields.FILTER: code}
    raise _refuse(value, either(_FILTER_NAMES))


smoothing = Listed(_smoothing, _FILTER_NAMES)


def identifier(field: Field, check: Field) -> Key:
    def key(value: object) -> Settings:
        parsed = identifiers.parse(str(value))
        return {
            field: int.from_bytes(parsed.ljust(4, b"\xff")),
            check: identifiers.id_check(parsed),
        }

    def spelled(given: Words) -> str:
        found = words.get(given[field[0]], field).to_bytes(4)
        if wire.is_explicit(found):
            return "Q0001"  # any will do, since none can match
        return identifiers.spell(found[: wire.header_length(found)])

    return Listed(key, spelled)


def _group(value: object) -> Settings:
    bare = value.lower().replace("group:", "") if isinstance(value, str) else value
    found = integer(bare, 0, wire.EVERY_GROUP)
    return {fields.GROUP: found, fields.GROUP_CHECK: identifiers.id_check(wire.group(found))}


group = Listed(_group, range(wire.EVERY_GROUP))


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
    elif re.fullmatch(r"[0-9a-f]{8}", text):
        found = int.from_bytes(identifiers.parse(f"serial:{text}")) << 4
    else:
        raise _refuse(value, 'in quotes, 8 or 9 hex digits like "03214CCB3" or a 13-digit bar code')
    if not serial.is_usable(words.with_parity(found)):
        raise _refuse(value, "one that is not all ones, and whose bits 2-12 are not all zeros")
    return {fields.SERIAL: found}


def for_each(field: Field, count: int, choices: Mapping[str, int], what: str) -> Key:
    """One choice for each of several things, or one for all. The first has the top bits."""

    def key(value: object) -> Settings:
        each = enumerate(reversed(items(value, count, what)))
        return {field: sum(pick(v, choices) << field[2] // count * place for place, v in each)}

    names = _typed(choices)
    return Listed(key, [*names, *map(list, product(names, repeat=count))])


def stored_type(wanted: int) -> int:
    """The 9 bits of attribute 12 that stand for a data type."""
    for bits in range(1 << 9):
        if signature.expand_type(bits) == wanted:
            return bits
    raise MaxiError("a node cannot hold a data type with a number above 15, other than FIX")


def data_type(field: Field, unsigned: Field | None) -> Key:
    def key(value: object) -> Settings:
        signed_as = datatypes.signature_of(str(value))
        sign = signed_as >> 7 & 1
        if not (unsigned or sign):
            raise _refuse(value, "an unsigned type: a subscriber has no sign bit (§6a.3.8)")
        return {field: stored_type(signed_as >> 8), **({unsigned: sign} if unsigned else {})}

    def named(given: Words) -> str:
        sign = words.get(given[unsigned[0]], unsigned) if unsigned else 1
        return datatypes.stored_name(words.get(given[field[0]], field), sign) or "UNDEF"

    return Listed(key, named)


def raw_words(value: object) -> Settings:
    """Whole attributes in hex, as a backup has them."""
    if not isinstance(value, dict):
        raise MaxiError('use an [attributes] section with lines like 14 = "000000003"')
    found = {}
    for number, text in value.items():
        if not re.fullmatch("[0-9a-f]{9}", word(text)):
            raise _refuse(text, "9 hex digits in quotes")
        found[integer(number, STORED[0], fields.NETWORK - 1)] = int(word(text), 16)
    return {"words": found}
