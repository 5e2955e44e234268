"""From a node's attribute words back to the keys of a device file, and changes by key."""

from collections.abc import Mapping
from typing import Any

from maxi.attributes import fields, words
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.keys import OBJECTS, Kind
from maxi_tools.files.devices.values import Field, Listed, Settings, word
from maxi_tools.files.textfiles import refuse_unknown_keys

UNSET = "none"


def object_name(given: Mapping[int, int]) -> str | None:
    """None for a maker's own object."""
    specification = given[fields.OBJECT_SPECIFICATION]
    if specification == words.ALL_ONES:
        return "blank"
    number = words.get(specification, fields.OBJECT)
    return next((n for n, k in OBJECTS.items() if k.defaults.get(fields.OBJECT) == number), None)


def to_keys(given: Mapping[int, int]) -> dict[str, Any]:
    """Each key that can be read over the bus. Bits that no value of it gives are `UNSET`."""
    kind = _kind(given)
    found: dict[str, Any] = {"object": object_name(given) or "unknown"}
    for name, key in _readable(kind, given).items():
        defaults = _defaults(kind, key, given)
        actual = {field: words.get(given[field[0]], field) for field in defaults}
        matches = (v for v, changes in key.outcomes(given) if _masked(defaults | changes) == actual)
        found[name] = next(matches, UNSET)
    return found


def with_keys(given: Mapping[int, int], keys: Mapping[str, object], where: str) -> dict[int, int]:
    kind = _kind(given)
    readable = _readable(kind, given)
    changed = dict(given)
    for name, value in keys.items():
        if name == "object" or (name in kind.keys and name not in readable):
            raise MaxiError(f"{where}: {name} cannot be set alone; use a device file")
        refuse_unknown_keys({name: value}, readable, where)
        settings = _defaults(kind, readable[name], given)
        try:
            settings |= readable[name](value)
        except MaxiError as error:
            if word(value) != UNSET:
                raise MaxiError(f"{where}: {name}: {error}") from None
        for field, bits in _masked(settings).items():
            changed[field[0]] = words.with_parity(words.put(changed[field[0]], field, bits))
    return changed


def _kind(given: Mapping[int, int]) -> Kind:
    return OBJECTS[object_name(given) or "blank"]


def _readable(kind: Kind, given: Mapping[int, int]) -> dict[str, Listed]:
    return {
        name: key
        for name, key in kind.keys.items()
        if isinstance(key, Listed)
        and all(isinstance(each, tuple) and each[0] < fields.NETWORK for each in key.targets(given))
    }


def _defaults(kind: Kind, key: Listed, given: Mapping[int, int]) -> dict[Any, int]:
    return {field: kind.defaults.get(field, -1) for field in key.targets(given)}


def _masked(settings: Settings) -> dict[Field, int]:
    return {f: bits & (1 << f[2]) - 1 for f, bits in settings.items() if isinstance(f, tuple)}
