"""Bus files: a speed, and a name and a description for each node. A backup is one too."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from maxi.attributes import fields, serial
from maxi.attributes.table import Attributes
from maxi_tools.errors import MaxiError
from maxi_tools.files import devices
from maxi_tools.files.devices import Device, values
from maxi_tools.files.textfiles import read_toml, refuse_unknown_keys
from maxi_tools.notation import identifiers, speeds

FORMAT = 1
MOST_NODES = 1000
MOST_CHARACTERS = 2_000_000

Section = tuple[str, Mapping[str, object], dict[int, int]]  # a name, keys, and whole attributes

ENTITIES = (
    *("light", "button", "sensor", "keys", "lock"),
    *(f"{side}-{pin}" for side in ("input", "output") for pin in range(4)),
)


@dataclass(frozen=True)
class Sharing:
    """What a bridge may show of a node, and do to it. Each field is a key."""

    entities: tuple[str, ...] | None = None  # None leaves the choice to the bridge
    allow_unlock: bool = False
    share_keys: bool = False

    def to_keys(self) -> dict[str, object]:
        return {key: each for key, each in asdict(self).items() if each not in (None, False)}


def _entities(value: object) -> tuple[str, ...]:
    if values.word(value) == "none":
        return ()
    names = value if isinstance(value, list) else str(value).replace(";", ",").split(",")
    known = {name.replace("-", ""): name for name in ENTITIES}
    for name in names:
        if values.word(name).replace("-", "") not in known:
            raise MaxiError(f"{name!r} will not do; use {values.either([*ENTITIES, 'none'])}")
    return tuple({known[values.word(name).replace("-", "")]: None for name in names})


_flag = partial(values.pick, choices={"true": True, "false": False})
_SHARING: dict[str, Callable[[object], Any]] = {
    "entities": _entities,
    "allow_unlock": _flag,
    "share_keys": _flag,
}
_OWN_KEYS = ("file", "unit", "position_m", *_SHARING)


@dataclass(frozen=True)
class Entry:
    name: str
    device: Device
    unit: str = ""
    position_m: float = 0
    sharing: Sharing = Sharing()

    @property
    def serial(self) -> bytes | None:
        word = self.device.words[fields.SERIAL_NUMBER]
        return serial.to_identifier(word) if serial.is_usable(word) else None

    @property
    def attributes(self) -> Attributes:
        return devices.to_attributes(self.device.words)


@dataclass(frozen=True)
class BusFile:
    speed: int
    entries: list[Entry]
    is_one_device: bool = False


def address(attributes: Attributes) -> tuple[bytes, int] | None:
    """The identifier and the base, which no two nodes may share."""
    identifier = attributes.identifier(fields.PUBLISHER_ID)
    return (identifier, attributes[fields.OBJECT_BASE]) if identifier else None


def load(path: Path) -> BusFile:
    """A device file will do, as a bus of one node."""
    table = read_toml(path, FORMAT, MOST_CHARACTERS)
    if "nodes" not in table:
        device = devices.load(path)
        return BusFile(device.speed(), [Entry(path.stem.lower(), device)], is_one_device=True)
    refuse_unknown_keys(table, ("speed", "nodes"), str(path))
    try:
        speed = speeds.parse(table.get("speed", "9.6k"))
    except MaxiError as error:
        raise MaxiError(f"{path}: speed: {error}") from None
    nodes = table.get("nodes")
    if not isinstance(nodes, dict) or not all(isinstance(each, dict) for each in nodes.values()):
        raise MaxiError(f"{path}: give each node a section, like [nodes.hall-lamp]")
    if len(nodes) > MOST_NODES:
        raise MaxiError(f"{path}: has {len(nodes)} nodes, and the limit is {MOST_NODES}")
    entries = [_entry(name, keys, speed, path) for name, keys in nodes.items()]
    _refuse_twins(entries, path)
    return BusFile(speed, entries)


def to_text(speed: int, nodes: Iterable[Section]) -> str:
    lines = [f"format = {FORMAT}", f'speed = "{speeds.name(speed)}"']
    quoted = partial(json.dumps, ensure_ascii=False)
    for name, keys, words in nodes:
        section = f"nodes.{quoted(name)}"
        lines += ["", f"[{section}]", *(f"{key} = {quoted(each)}" for key, each in keys.items())]
        lines += [f"[{section}.attributes]", *(f'{n} = "{w:09X}"' for n, w in words.items())]
    return "\n".join(lines) + "\n"


def _entry(name: str, given: dict[str, Any], speed: int, path: Path) -> Entry:
    where = f"{path}: [nodes.{name}]" if name.isprintable() else f"{path}: {name!r}"
    refuse_unknown_keys(given, [*_OWN_KEYS, *devices.KEYS], where)
    unit = str(given.get("unit", ""))
    if not (name + unit).isprintable():
        raise MaxiError(f"{where}: a name or a unit may hold only printable characters")
    keys = {key: value for key, value in given.items() if key not in _OWN_KEYS}
    try:
        position_m = values.real("m")(given.get("position_m", 0))["m"]
        if not 0 <= position_m < math.inf:
            raise MaxiError("use the metres from one end, 0 or more")
    except MaxiError as error:
        raise MaxiError(f"{where}: position_m: {error}") from None
    folder = path.parent
    if "file" in given:
        file = path.parent / str(given["file"]).replace("\\", "/")
        folder = folder if "script" in keys else file.parent
        keys = read_toml(file, devices.FORMAT) | {"speed": speeds.name(speed)} | keys
    device = devices.from_keys({"speed": speeds.name(speed)} | keys, where, folder)
    if device.speed() != speed:
        raise MaxiError(f"{where}: speed differs from the bus's; remove it")
    return Entry(name, device, unit, position_m, _sharing(given, where))


def _sharing(given: dict[str, Any], where: str) -> Sharing:
    found: dict[str, Any] = {}
    for key, parse in _SHARING.items():
        try:
            found |= {key: parse(given[key])} if key in given else {}
        except MaxiError as error:
            raise MaxiError(f"{where}: {key}: {error}") from None
    return Sharing(**found)


def _refuse_twins(entries: list[Entry], path: Path) -> None:
    owners: dict[object, str] = {}
    for entry in entries:
        if entry.serial and owners.setdefault(entry.serial, entry.name) != entry.name:
            raise MaxiError(f"{path}: {owners[entry.serial]} and {entry.name} have one serial")
        # With serial numbers they can be told apart, and a backup must open whatever it found.
        place = None if entry.serial else address(entry.attributes)
        if place and owners.setdefault(place, entry.name) != entry.name:
            raise MaxiError(
                f"{path}: {owners[place]} and {entry.name} both have id "
                f"{identifiers.spell(place[0])} and base {place[1]}; give one another base"
            )
