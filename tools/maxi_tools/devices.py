"""Device files: from keys that an installer can read to the attribute words of layer 6a."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from maxi import objects
from maxi.attributes import fields
from maxi.attributes.table import BITS, STORED, Attributes
from maxi.objects.boolean_input import ON_FALL, ON_RISE
from maxi.wire import identifier as wire
from maxi.wire import signature
from maxi_tools import identifiers, speeds
from maxi_tools.errors import MaxiError
from maxi_tools.textfiles import read_toml, refuse_unknown_keys

FORMAT = 1

Field = tuple[int, int, int]
Settings = dict[Field, int]
Key = Callable[[object], Settings]


@dataclass(frozen=True)
class Device:
    object: str
    words: Mapping[int, int]

    def attributes(self) -> Attributes:
        attributes = Attributes()
        for number, word in self.words.items():
            attributes.set_word(number, word)
        return attributes


def load(path: Path, overrides: Mapping[str, object] | None = None) -> Device:
    return from_keys(read_toml(path, FORMAT) | dict(overrides or {}), str(path))


def from_keys(keys: Mapping[str, object], where: str) -> Device:
    keys = dict(keys)
    refuse_unknown_keys(keys, KEYS, where)
    given = keys.pop("object", None)
    name = _word(given)
    if name not in _OBJECTS:
        found = "is missing" if given is None else f"= {given!r} is not known"
        raise MaxiError(f"{where}: object {found}; use {_either(_OBJECTS)}")
    defaults, known = _OBJECTS[name]
    settings = defaults | {fields.EXTRA_BLOCKS: 0}
    for key, value in keys.items():
        if key not in known:
            raise MaxiError(f'{where}: {key} is only for object = "lamp"; remove it')
        try:
            settings |= known[key](value)
        except MaxiError as error:
            raise MaxiError(f"{where}: {key}: {error}") from None
    if "trigger" in keys and settings[fields.PUBLISHER_TYPE] == _LAMPCTRL:
        raise MaxiError(f'{where}: trigger does nothing to buttons; add inputs = "boolean"')
    return Device(name, _words(settings))


def _words(settings: Settings) -> dict[int, int]:
    words = dict.fromkeys(STORED, (1 << BITS) - 1)
    for (attribute, first, width), value in settings.items():
        shift = BITS - first - width
        words[attribute] = words[attribute] & ~((1 << width) - 1 << shift) | value << shift
    # §6a.1: bit 0 makes the parity even.
    return {number: word ^ (word.bit_count() & 1) << BITS - 1 for number, word in words.items()}


def _word(value: object) -> str:
    return "".join(str(value).lower().split())


def _either(choices: Mapping[str, object]) -> str:
    *most, last = choices
    return f"{', '.join(most)} or {last}"


def _one_of(choices: Mapping[str, Settings]) -> Key:
    def key(value: object) -> Settings:
        word = _word(value).removesuffix("%")
        if word not in choices:
            raise MaxiError(f"{value!r} will not do; use {_either(choices)}")
        return choices[word]

    return key


def _choice(field: Field, values: Mapping[str, int]) -> Key:
    return _one_of({word: {field: value} for word, value in values.items()})


def _flag(field: Field, true: int) -> Key:
    return _choice(field, {"true": true, "false": 1 - true})


def _integer(value: object, highest: int) -> int:
    word = _word(value)
    if not (word.isascii() and word.isdigit() and len(word) < 10 and int(word) <= highest):
        raise MaxiError(f"{value!r} will not do; use a whole number from 0 to {highest}")
    return int(word)


def _number(field: Field, highest: int) -> Key:
    return lambda value: {field: _integer(value, highest)}


def _identifier(field: Field, check: Field) -> Key:
    def key(value: object) -> Settings:
        identifier = identifiers.parse(str(value))
        filled = int.from_bytes(identifier.ljust(4, b"\xff"))
        return {field: filled, check: identifiers.id_check(identifier)}

    return key


def _group(value: object) -> Settings:
    bare = value.lower().replace("group:", "") if isinstance(value, str) else value
    number = _integer(bare, wire.EVERY_GROUP)
    return {fields.GROUP: number, fields.GROUP_CHECK: identifiers.id_check(wire.group(number))}


def _triggers(value: object) -> Settings:
    each = value if isinstance(value, list) else [value] * 4
    if len(each) != 4:
        raise MaxiError("give one word for all of inputs 0-3, or a list of four")
    one = _choice(
        fields.TRIGGERS, {"both": ON_RISE | ON_FALL, "rise": ON_RISE, "fall": ON_FALL, "none": 0}
    )
    codes = [one(word)[fields.TRIGGERS] for word in each]
    return {fields.TRIGGERS: sum(code << 2 * (3 - number) for number, code in enumerate(codes))}


def _stored_type(data_type: int) -> int:
    """The 9 bits that `expand_type` turns into this data type."""
    return next(bits for bits in range(1 << 9) if signature.expand_type(bits) == data_type)


_TIME = _stored_type(signature.TIME)
_LAMPCTRL = _stored_type(signature.LAMPCTRL)
_PERCENT_LEVELS = {str(round(100 * step / 7)): step for step in range(8)}

_COMMON_KEYS: dict[str, Key] = {
    "id": _identifier(fields.PUBLISHER_IDENTIFIER, fields.PUBLISHER_CHECK),
    "subscribe": _identifier(fields.SUBSCRIBER_IDENTIFIER, fields.SUBSCRIBER_CHECK),
    "group": _group,
    "speed": lambda value: {fields.SPEED: speeds.parse(value)},
    "base": _number(fields.OBJECT_BASE, 63),
    "group_255": _flag(fields.EVERY_GROUP_ON, 1),
    "local": _flag(fields.GLOBAL, 0),
    "line_hold": _flag(fields.NO_LINE_HOLD, 0),
    "priority": _one_of(
        {"automatic": {}, "low": {fields.KEEP_PRIORITY: 0}, "high": {fields.NORMAL_PRIORITY: 0}}
    ),
    "debounce": _one_of(
        {"standard": {}, "fast": {fields.LONG_DEBOUNCE: 0}, "none": {fields.DEBOUNCED: 0}}
    ),
    "trigger": _triggers,
}

_LAMP_KEYS: dict[str, Key] = {
    "inputs": _choice(fields.PUBLISHER_TYPE, {"buttons": _LAMPCTRL, "boolean": _TIME}),
    "dimming": _one_of(
        {"eye": {}, "linear": {fields.GAMMA: 0}, "none": {fields.WHITE_IS_BOOLEAN: 1}}
    ),
    "on_level": _choice(fields.ON_LEVEL, {k: v for k, v in _PERCENT_LEVELS.items() if v}),
    "emergency_level": _choice(fields.EMERGENCY_WHITE, _PERCENT_LEVELS),
    "all_off": _flag(fields.ALL_OFF_ON, 1),
    "message_bits": _choice(fields.USER_20_BIT, {"20": 1, "36": 0}),
    "delay": _number(fields.SUBSCRIBER_DELAY, 1022),
    "group_delay": _number(fields.GROUP_DELAY, 1022),
}

# For each object: what sets it apart from an unprogrammed node, and its keys.
_OBJECTS: dict[str, tuple[Settings, dict[str, Key]]] = {
    "boolean": (
        {
            fields.OBJECT: objects.BOOLEAN,
            fields.PUBLISHER_TYPE: _TIME,
            fields.SUBSCRIBER_TYPE: _TIME,
        },
        _COMMON_KEYS,
    ),
    "lamp": (
        {
            fields.OBJECT: objects.LAMP,
            fields.PUBLISHER_TYPE: _LAMPCTRL,
            fields.SUBSCRIBER_TYPE: _LAMPCTRL,
            fields.WHITE_IS_BOOLEAN: 0,
        },
        _COMMON_KEYS | _LAMP_KEYS,
    ),
}

KEYS = ["object", *_COMMON_KEYS, *_LAMP_KEYS]
