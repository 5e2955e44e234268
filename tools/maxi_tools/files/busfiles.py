"""Bus files: a speed, and a name and a description for each node. A backup is one too."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from maxi.attributes import fields, serial
from maxi.attributes.table import Attributes
from maxi_tools.errors import MaxiError, located
from maxi_tools.files import devices
from maxi_tools.files.devices import Device, DeviceObject, ScriptValue, SensorValue, values, wiring
from maxi_tools.files.textfiles import read_toml, refuse_unknown_keys
from maxi_tools.notation import identifiers, speeds

FORMAT = 1
MOST_NODES = 1000
MOST_CHARACTERS = 2_000_000

# Every pin is connected, on GPIOs that the default board leaves to objects.
_STAND_IN_PINS = {f"input_{n}": gpio for n, gpio in enumerate((0, 2, 3, 4, 5, 6, 7, 22))} | {
    f"output_{n}": gpio for n, gpio in enumerate((1, 8, 9, 10, 11, 12, 13, 14, 15))
}

ENTITIES = (
    *("light", "button", "sensor", "keys", "lock", "blind"),
    *(f"{side}-{pin}" for side in ("input", "output") for pin in range(4)),
)


class Section(NamedTuple):
    """A node or one of its objects, as it is written."""

    name: str
    keys: Mapping[str, object]
    words: dict[int, int]  # whole attributes
    objects: Sequence["Section"] = ()


@dataclass(frozen=True)
class Sharing:
    """What a bridge may show of a node, and do to it. Each field is a key."""

    entities: tuple[str, ...] | None = None  # None leaves the choice to the bridge
    allow_unlock: bool = False
    share_keys: bool = False

    def to_keys(self) -> dict[str, object]:
        return {key: each for key, each in asdict(self).items() if each not in (None, False)}


def value_name(value: SensorValue | ScriptValue) -> str:
    """Within its node: its section and its key, like `air.temperature` or `values.heater`."""
    if isinstance(value, SensorValue):
        return f"{value.sensor}.{value.quantity}"
    return f"values.{value.name.lower()}"


def _entities(value: object, choices: Sequence[str] = ENTITIES) -> tuple[str, ...]:
    if values.word(value) == "none":
        return ()
    names = value if isinstance(value, list) else str(value).replace(";", ",").split(",")
    known = {values.word(name).replace("-", ""): name for name in choices}
    for name in names:
        if values.word(name).replace("-", "") not in known:
            raise MaxiError(f"{name!r} will not do; use {values.either([*choices, 'none'])}")
    return tuple({known[values.word(name).replace("-", "")]: None for name in names})


_flag = partial(values.pick, choices={"true": True, "false": False})
_SHARING: dict[str, Callable[[object], Any]] = {
    "entities": _entities,
    "allow_unlock": _flag,
    "share_keys": _flag,
}
_OBJECT_KEYS = ("unit", *_SHARING)  # at the top of a node with sections, they are for all of those
_OWN_KEYS = ("file", "position_m", *_OBJECT_KEYS)


@dataclass(frozen=True)
class Entry:
    """One object of one node."""

    node: str
    device: Device  # the whole node's
    place: int = 0  # among its objects
    unit: str = ""
    position_m: float = 0
    sharing: Sharing = Sharing()
    chosen_values: tuple[str, ...] | None = None  # by the node's `entities`, if it has that

    @property
    def object(self) -> DeviceObject:
        return self.device.objects[self.place]

    @property
    def name(self) -> str:
        """Like `hall-lamp`, or `kitchen.ceiling` for a section."""
        return ".".join(filter(None, (self.node, self.object.name)))

    @property
    def has_neighbours(self) -> bool:
        return len(self.device.objects) > 1

    @property
    def is_bare(self) -> bool:
        """It is there only so that a node of sensors or a script can be found, and tell errors."""
        device, options = self.device, self.object.options
        has_no_pins = all(each in options.items() for each in wiring.UNCONNECTED.items())
        is_idle = self.object.kind == "adda" and has_no_pins and "adc_channel" not in options
        return is_idle and not device.has_sections and bool(device.sensors or device.script)

    @property
    def heading(self) -> str:
        """Of its section in a bus file."""
        return f"[nodes.{self.node}{f'.objects.{self.object.name}' if self.object.name else ''}]"

    @property
    def serial(self) -> bytes | None:
        word = self.device.words[fields.SERIAL_NUMBER]
        return serial.to_identifier(word) if serial.is_usable(word) else None

    @cached_property
    def address(self) -> tuple[bytes, int] | None:
        """Its `id` and base."""
        return self.object.address

    @property
    def attributes(self) -> Attributes:
        return self.object.attributes


@dataclass(frozen=True)
class BusFile:
    speed: int
    entries: list[Entry]
    is_one_device: bool = False

    @property
    def nodes(self) -> list[Entry]:
        """The first entry of each."""
        return [each for each in self.entries if not each.place]


def by_node(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    nodes: dict[str, list[Entry]] = {}
    for each in entries:
        nodes.setdefault(each.node, []).append(each)
    return nodes


def load(path: Path) -> BusFile:
    """A device file will do, as a bus of one node."""
    table = read_toml(path, FORMAT, MOST_CHARACTERS)
    if "nodes" not in table:
        device = devices.load(path)
        entries = [Entry(path.stem.lower(), device, n) for n in range(len(device.objects))]
        return BusFile(device.speed(), entries, is_one_device=True)
    refuse_unknown_keys(table, ("speed", "nodes"), str(path))
    with located(f"{path}: speed"):
        speed = speeds.parse(table.get("speed", "9.6k"))
    nodes = table.get("nodes")
    if not isinstance(nodes, dict) or not all(isinstance(each, dict) for each in nodes.values()):
        raise MaxiError(f"{path}: give each node a section, like [nodes.hall-lamp]")
    if len(nodes) > MOST_NODES:
        raise MaxiError(f"{path}: has {len(nodes)} nodes, and the limit is {MOST_NODES}")
    entries = [each for name, keys in nodes.items() for each in _entries(name, keys, speed, path)]
    _refuse_twins(entries, path)
    return BusFile(speed, entries)


def to_text(speed: int, nodes: Iterable[Section]) -> str:
    lines = [f"format = {FORMAT}", f'speed = "{speeds.name(speed)}"']
    return "\n".join([*lines, *_lines("nodes", nodes)]) + "\n"


def _lines(parent: str, sections: Iterable[Section]) -> Iterator[str]:
    quoted = partial(json.dumps, ensure_ascii=False)
    for name, keys, words, objects in sections:
        path = f"{parent}.{quoted(name)}"
        yield from ("", f"[{path}]", *(f"{key} = {quoted(each)}" for key, each in keys.items()))
        yield from (f"[{path}.attributes]", *(f'{n} = "{w:09X}"' for n, w in words.items()))
        yield from _lines(f"{path}.objects", objects)


def _entries(name: str, given: dict[str, Any], speed: int, path: Path) -> list[Entry]:
    where = f"{path}: [nodes.{name}]" if name.isprintable() else f"{path}: {name!r}"
    refuse_unknown_keys(given, [*_OWN_KEYS, *devices.KEYS], where)
    keys = {key: value for key, value in given.items() if key not in _OWN_KEYS}
    with located(f"{where}: position_m"):
        position_m = values.real("m")(given.get("position_m", 0))["m"]
        if not 0 <= position_m < math.inf:
            raise MaxiError("use the metres from one end, 0 or more")
    shown = _take_object_keys(keys.get("objects"))
    folder = path.parent
    if "file" in given:
        file = path.parent / str(given["file"]).replace("\\", "/")
        folder = folder if "script" in keys else file.parent
        keys = devices.merged(read_toml(file, devices.FORMAT) | {"speed": speeds.name(speed)}, keys)
    build = devices.from_keys if "file" in given or not _omits_pins(keys) else _without_pins
    device = build({"speed": speeds.name(speed)} | keys, where, folder)
    if device.speed() != speed:
        raise MaxiError(f"{where}: speed differs from the bus's; remove it")
    chosen = None
    if "entities" in given:
        published = [each for each in device.script_values if each.is_published]
        measured = [each for sensor in device.sensors for each in sensor.values]
        names = [*map(value_name, measured), *map(value_name, published)]
        with located(f"{where}: entities"):
            named = _entities(given["entities"], [*ENTITIES, *names])
        chosen = tuple(each for each in named if each in names)
        given = given | {"entities": [each for each in named if each not in names]}
    entries = []
    for place, each in enumerate(device.objects):
        own = given | shown.get(each.name, {})
        unit = str(own.get("unit", ""))
        if not (name + unit).isprintable():
            raise MaxiError(f"{where}: a name or a unit may hold only printable characters")
        entries.append(Entry(name, device, place, unit, position_m, _sharing(own, where), chosen))
    return entries


def _omits_pins(keys: Mapping[str, Any]) -> bool:
    sections = keys.get("objects")
    return isinstance(sections, dict) and all(
        isinstance(each, dict) and "pins" not in each for each in sections.values()
    )


def _without_pins(keys: Mapping[str, Any], where: str, folder: Path) -> Device:
    """Sections that do not tell their pins, as in a backup. Any of them may then be connected.

    Nor does such a file tell what they need of the Pico, so each is checked by itself.
    """
    sections = keys["objects"]
    blanks = {name: {"object": "blank"} for name in sections}
    node = devices.from_keys({**keys, "objects": blanks}, where, folder)
    objects = []
    keys = {key: each for key, each in keys.items() if key != "sensors"}  # they have real pins
    for place, (name, own) in enumerate(sections.items()):
        among_blanks = blanks | {name: own | {"pins": _STAND_IN_PINS}}
        built = devices.from_keys({**keys, "objects": among_blanks}, where, folder).objects[place]
        options = {k: each for k, each in built.options.items() if k not in wiring.UNCONNECTED}
        objects.append(replace(built, options=options))
    return replace(node, objects=objects)


def _take_object_keys(sections: object) -> dict[str, dict[str, object]]:
    """Remove from each section the keys that only a bus file has."""
    return {
        name: {key: section.pop(key) for key in _OBJECT_KEYS if key in section}
        for name, section in (sections.items() if isinstance(sections, dict) else ())
        if isinstance(section, dict)
    }


def _sharing(given: dict[str, Any], where: str) -> Sharing:
    found: dict[str, Any] = {}
    for key, parse in _SHARING.items():
        with located(f"{where}: {key}"):
            found |= {key: parse(given[key])} if key in given else {}
    return Sharing(**found)


def _refuse_twins(entries: list[Entry], path: Path) -> None:
    owners: dict[object, str] = {}
    for entry in entries:
        if owners.setdefault(("name", entry.name), entry.node) != entry.node:
            raise MaxiError(f"{path}: a node and an object are both {entry.name}; rename one")
        if entry.serial and owners.setdefault(entry.serial, entry.node) != entry.node:
            raise MaxiError(f"{path}: {owners[entry.serial]} and {entry.node} have one serial")
        # With serial numbers they can be told apart, and a backup must open whatever it found.
        place = None if entry.serial else entry.object.address
        if place and owners.setdefault(place, entry.name) != entry.name:
            raise MaxiError(
                f"{path}: {owners[place]} and {entry.name} both have id "
                f"{identifiers.spell(place[0])} and base {place[1]}; give one another base"
            )
