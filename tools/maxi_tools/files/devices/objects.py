"""One object's keys, which an installer can read, as the attribute words of layer 6a."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maxi.attributes import fields, words
from maxi.attributes.table import STORED, Attributes
from maxi_tools.errors import MaxiError, located
from maxi_tools.files.devices import wiring
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.files.devices.values import Settings, either, word


@dataclass(frozen=True)
class DeviceObject:
    name: str  # of its section, if the file has sections
    kind: str
    words: dict[int, int]
    options: dict[str, Any]  # what the standard has no attribute for
    whole_words: frozenset[int]  # the attributes that the file gives in hex

    @property
    def attributes(self) -> Attributes:
        return to_attributes(self.words)

    @property
    def address(self) -> tuple[bytes, int] | None:
        return address(self.attributes)


def to_attributes(given: Mapping[int, int]) -> Attributes:
    attributes = Attributes()
    for number, each in given.items():
        attributes.set_word(number, each)
    return attributes


def address(attributes: Attributes) -> tuple[bytes, int] | None:
    """The identifier and the base, which no two objects may share."""
    identifier = attributes.identifier(fields.PUBLISHER_ID)
    return (identifier, attributes[fields.OBJECT_BASE]) if identifier else None


def build_object(
    name: str, given: Mapping[str, object], node: DeviceObject | None = None
) -> DeviceObject:
    """For a section, `node` has the attributes that all objects share."""
    keys = dict(given)
    kind_name = _kind_name(keys.pop("object", None))
    settings, owners = _settings(kind_name, keys)
    if set(settings.get("pull_up", ())) & set(settings.get("no_pull", ())):
        raise MaxiError("an input is in both pull_up and no_pull; keep it in one")
    whole_words = settings.pop("words", {})
    if node:
        _keep_to_one_object(settings, whole_words)
        settings = wiring.UNCONNECTED | settings
    wiring.check_connected(settings)

    values = dict.fromkeys(STORED, words.ALL_ONES)
    for target, value in settings.items():
        if not isinstance(target, str):
            if target in owners and target[0] in whole_words:
                raise MaxiError(f"{owners[target]} is part of attribute {target[0]}; keep one")
            values[target[0]] = words.put(values[target[0]], target, value)
    values = {number: words.with_parity(each) for number, each in values.items()} | whole_words
    if node:
        values |= {n: each for n, each in node.words.items() if n >= fields.SERIAL_NUMBER}
    options = {target: value for target, value in settings.items() if isinstance(target, str)}
    return DeviceObject(name, kind_name, values, options, frozenset(whole_words))


def _kind_name(given: object) -> str:
    if word(given) not in OBJECTS:
        found = "is missing" if given is None else f"= {given!r} is not known"
        raise MaxiError(f"object {found}; use {either(OBJECTS)}")
    return word(given)


def _settings(kind_name: str, keys: dict[str, object]) -> tuple[Settings, dict[object, str]]:
    """Also the key that gave each of them."""
    kind = OBJECTS[kind_name]
    settings = dict(kind.defaults)
    owners: dict[object, str] = {}
    for key, value in keys.items():
        if key not in kind.keys:
            takers = [other for other in OBJECTS if key in OBJECTS[other].keys]
            raise MaxiError(f"{key} is only for object = {either(takers)}; remove it")
        with located(key):
            changes = kind.keys[key](value)
        for target in changes:
            if owners.setdefault(target, key) != key:
                raise MaxiError(f"{owners[target]} and {key} set the same thing; keep one")
        settings |= changes
    kind.finish(settings, keys)
    return settings, owners


def _keep_to_one_object(settings: Settings, whole: dict[int, int]) -> None:
    if shared := [number for number in whole if number >= fields.SERIAL_NUMBER]:
        raise MaxiError(f"attribute {shared[0]} is the whole node's; move it to [attributes]")
    # The standard has one bit for the whole node, so one object's choice is an option.
    if not settings.pop(fields.FAST_POLL, 1):
        settings["fast_poll"] = False
