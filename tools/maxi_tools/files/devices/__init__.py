"""Device files: what one Pico is, as objects, sensors, a script and the pins that those use."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeGuard

from maxi.attributes import factory, fields
from maxi_tools.errors import MaxiError, located
from maxi_tools.files.devices import needs, scripts, sensors
from maxi_tools.files.devices.keys import NODE_KEYS, OBJECTS
from maxi_tools.files.devices.needs import Need
from maxi_tools.files.devices.objects import DeviceObject, address, build_object, to_attributes
from maxi_tools.files.devices.scripts import ScriptValue
from maxi_tools.files.devices.sensors import DeviceSensor, SensorValue
from maxi_tools.files.devices.values import word
from maxi_tools.files.textfiles import read_toml, refuse_unknown_keys
from maxi_tools.notation import identifiers

__all__ = [
    "Device",
    "DeviceObject",
    "DeviceSensor",
    "ScriptValue",
    "SensorValue",
    "address",
    "from_keys",
    "load",
    "merged",
    "to_attributes",
]

FORMAT = 1
MOST_OBJECTS = 8

_SECTIONS = ("objects", "sensors")

OBJECT_KEYS = ["object", *{key: None for kind in OBJECTS.values() for key in kind.keys}]
WHOLE_FILE_KEYS = [*scripts.KEYS, *_SECTIONS]
KEYS = [*OBJECT_KEYS, *WHOLE_FILE_KEYS]

# With sections, these stand at the top too. They are attributes that each object has a copy of.
_SHARED_KEYS = ("fast_poll", "line_hold", "attributes")
_NAME = re.compile(r"[\w-]{1,32}")  # it becomes part of a file's name on the node


@dataclass(frozen=True)
class Device:
    objects: list[DeviceObject]  # without sections, one that has no name
    options: dict[str, Any]  # what the standard has no attribute for, and no section holds
    needs: list[Need]
    script: Path | None = None
    sensors: list[DeviceSensor] = field(default_factory=list)
    script_values: list[ScriptValue] = field(default_factory=list)
    on_pico: tuple[str, ...] = ()  # modules that the script imports, and no image holds

    @property
    def has_sections(self) -> bool:
        return bool(self.objects[0].name)

    @property
    def words(self) -> dict[int, int]:
        """The first object's, which has the node's serial number, passwords and speed."""
        return self.objects[0].words

    def document(self) -> dict[str, Any]:
        """What the firmware reads from device.json."""
        if not self.has_sections:
            return {"format": factory.ONE_OBJECT} | factory.describe(self.words, self.options)
        objects = [{"name": o.name} | factory.describe(o.words, o.options) for o in self.objects]
        return {"format": factory.SECTIONS, "objects": objects, "options": self.options}

    def speed(self) -> int:
        return self.objects[0].attributes.speed()


def load(path: Path, overrides: Mapping[str, object] | None = None) -> Device:
    return from_keys(merged(read_toml(path, FORMAT), overrides or {}), str(path), path.parent)


def merged(keys: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """A change replaces a key. In a named section, it replaces only the keys that it has."""
    found = {**keys, **changes}
    for key in _SECTIONS:
        old, new = keys.get(key), changes.get(key)
        if _is_sections(old) and _is_sections(new):
            found[key] = {name: old.get(name, {}) | new.get(name, {}) for name in old | new}
    return found


def from_keys(keys: Mapping[str, object], where: str, folder: Path = Path()) -> Device:
    """A script's path starts from `folder`."""
    refuse_unknown_keys(keys, KEYS, where)
    with located(where):
        return _build(dict(keys), folder)


def _build(keys: dict[str, object], folder: Path) -> Device:
    script = scripts.from_keys({key: keys.pop(key) for key in scripts.KEYS if key in keys}, folder)
    options = dict(script.options)
    fitted = _sensors(keys.pop("sensors", {}))
    if fitted:
        options["sensors"] = [each.document() for each in fitted]
    if "objects" in keys:
        objects = _sections(keys.pop("objects"), keys)
    else:
        objects = [build_object("", _with_implicit_object(keys, fitted, script.path))]
        objects[0].options.update(options)
        options = objects[0].options
    sensors.refuse_shared_identifiers(fitted, objects)
    found = [needs.of_object(each) for each in objects] + [each.need() for each in fitted]
    found += script.needs
    needs.check(found)
    return Device(objects, options, found, script.path, fitted, script.values, script.on_pico)


def _sensors(sections: object) -> list[DeviceSensor]:
    if not _is_sections(sections):
        raise MaxiError("give each sensor a section, like [sensors.air]")
    for name in sections:
        _check_name(name)
    return sensors.from_sections(sections)


def _with_implicit_object(
    keys: dict[str, object], fitted: list[DeviceSensor], script: Path | None
) -> dict[str, object]:
    """A node needs an object to be found, and to report its errors. This one does nothing else."""
    is_wanted = (
        (fitted or script) if "object" not in keys else fitted and word(keys["object"]) == "blank"
    )
    if not (is_wanted and keys.keys() <= {"object", *OBJECTS["blank"].keys}):
        return keys
    first = {"id": identifiers.spell(fitted[0].values[0].identifier)} if fitted else {}
    return {"pins": {}, **first, **keys, "object": "adda"}


def _sections(sections: object, top: dict[str, object]) -> list[DeviceObject]:
    if not (sections and _is_sections(sections)):
        raise MaxiError("give each object a section, like [objects.ceiling]")
    if len(sections) > MOST_OBJECTS:
        raise MaxiError(f"has {len(sections)} objects, and a node can have {MOST_OBJECTS}")
    for key in top:
        if key not in (*NODE_KEYS, *_SHARED_KEYS):
            raise MaxiError(f"{key} belongs to one object; move it into that object's section")
    shared = build_object("", {"object": "modem"} | top)
    if any(number < fields.SERIAL_NUMBER for number in shared.whole_words):
        raise MaxiError("attributes 4-12 belong to one object; use [objects.NAME.attributes]")
    objects: list[DeviceObject] = []
    for name, keys in sections.items():
        _check_name(name)
        if misplaced := [key for key in keys if key in (*NODE_KEYS, *WHOLE_FILE_KEYS)]:
            raise MaxiError(
                f"[objects.{name}]: {misplaced[0]} is the whole node's; "
                "move it above the first section"
            )
        refuse_unknown_keys(keys, OBJECT_KEYS, f"[objects.{name}]")
        holds_line = {"line_hold": top["line_hold"]} if "line_hold" in top and not objects else {}
        with located(f"[objects.{name}]"):
            objects.append(build_object(name, holds_line | keys, shared))
    _refuse_twins(objects)
    return objects


def _check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise MaxiError(f"{name!r} will not do as a name; use up to 32 letters, digits, - and _")


def _refuse_twins(objects: list[DeviceObject]) -> None:
    owners: dict[object, str] = {}
    for each in objects:
        if each.address and owners.setdefault(each.address, each.name) != each.name:
            raise MaxiError(
                f"[objects.{owners[each.address]}] and [objects.{each.name}] have the same id and "
                "base; give one another base"
            )


def _is_sections(value: object) -> TypeGuard[dict[str, dict[str, object]]]:
    return isinstance(value, dict) and all(isinstance(each, dict) for each in value.values())
