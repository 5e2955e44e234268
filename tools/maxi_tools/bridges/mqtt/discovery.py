"""One bus's topics, and its nodes as Home Assistant's MQTT device discovery wants them."""

import json
import re
import unicodedata
from binascii import crc32
from importlib.metadata import version
from typing import Any

from maxi_tools.bridges.mqtt.devices import Device, entities_of
from maxi_tools.bridges.mqtt.entities import Config, Event, Reading
from maxi_tools.errors import MaxiError
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.notation import identifiers

ONLINE = "online"
OFFLINE = "offline"

_DISTRIBUTION = "maxi-node"

# Between a node's slug and its object's. A slug has neither a dot nor a capital, so none of these
# names can be another's. A discovery topic may have no dot.
_JOINT = "."
_JOINT_IN_DISCOVERY = "-OBJECT-"
_JOINT_OF_VALUE = "-VALUE-"


def slug(name: str) -> str:
    """A discovery topic may hold only ASCII letters, digits, _ and -."""
    letters = unicodedata.normalize("NFKD", name.lower())
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    spaced = re.sub(r"[ .]", "-", plain)
    kept = re.sub(r"[^a-z0-9_-]", "", spaced)
    return kept if kept and kept == spaced else f"{kept}-{crc32(name.encode()):08x}".lstrip("-")


class Topics:
    """`+` for a node or an entity gives the filter for them all."""

    def __init__(self, bus_name: str, discovery_prefix: str) -> None:
        self._prefix = discovery_prefix.strip("/")
        if not re.fullmatch(r"[\w-]+(/[\w-]+)*", self._prefix):
            raise MaxiError(f"--discovery-prefix {discovery_prefix!r} is not like homeassistant")
        self.bus = slug(bus_name)
        self.root = f"maxi/{self.bus}"
        self.status = f"{self.root}/status"
        self.roll_call = f"{self.root}/roll-call"
        self.birth = f"{self._prefix}/status"

    def config(self, node: str) -> str:
        name = node.replace(_JOINT, _JOINT_IN_DISCOVERY)
        return f"{self._prefix}/device/maxi-{self.bus}/{name}/config"

    def availability(self, node: str) -> str:
        return f"{self.root}/{node}/availability"

    def state(self, node: str, entity: str) -> str:
        return f"{self.root}/{node}/{entity}/state"

    def event(self, node: str, entity: str) -> str:
        return f"{self.root}/{node}/{entity}/event"

    def command(self, node: str, entity: str) -> str:
        return f"{self.root}/{node}/{entity}/set"


def by_slug(nodes: list[KnownNode], where: str) -> dict[str, Device]:
    found: dict[str, Device] = {}
    for node in nodes:
        for name, device in _devices(node).items():
            if name in found:
                raise _clash(found[name].name, device.name, name, where)
            found[name] = device
        keys: dict[str, str] = {}
        for value in (each.described for each in node.values):
            if keys.setdefault(key := _key(value.name), value.full_name) != value.full_name:
                raise _clash(keys[key], value.full_name, key, where)
    return found


def _devices(node: KnownNode) -> dict[str, Device]:
    """Values are the whole node's. If that is one object, they join the object's device."""
    entry, found = node.described, {}
    whole, section = slug(entry.node), entry.object.name
    if own := entities_of(node):
        name = whole + (_JOINT + slug(section) if section else "")
        found[name] = Device(node, entry.name, f"Max-i {entry.object.kind.upper()}", own)
    if node.values:
        device = found.setdefault(whole, Device(node, entry.node, "Max-i node"))
        device.entities += [Reading(_key(each.described.name), each) for each in node.values]
    return found


def _key(value_name: str) -> str:
    return _JOINT.join(map(slug, value_name.split(".", 1)))


def _clash(first: str, second: str, name: str, where: str) -> MaxiError:
    return MaxiError(f"{where}: {first} and {second} would both be {name} in a topic; rename one")


def announcements(devices: dict[str, Device], topics: Topics) -> dict[str, Config]:
    origin = {"name": _DISTRIBUTION, "sw_version": version(_DISTRIBUTION)}
    return {
        topics.config(node): {
            "device": _device(node, device, topics),
            "origin": origin,
            "availability": [{"topic": topics.status}, {"topic": topics.availability(node)}],
            "availability_mode": "all",
            "components": _components(node, device, topics),
        }
        for node, device in devices.items()
    }


def retraction(announced: str, config: Config) -> Config | None:
    """`config`, with a bare platform for each entity that only an earlier announcement has.

    Home Assistant removes an entity on that, and not when it is merely left out.
    """
    try:
        before: dict[str, Any] = json.loads(announced)["components"]
        gone = {
            key: {"platform": each["platform"]}
            for key, each in before.items()
            if key not in config["components"]
        }
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return config | {"components": config["components"] | gone} if gone else None


def _device(node: str, device: Device, topics: Topics) -> Config:
    config = {"identifiers": [f"{topics.root}/{node}"], "name": device.name, "model": device.model}
    if serial := device.node.described.serial:
        config["serial_number"] = identifiers.spell(serial).removeprefix("serial:")
    return config


def _components(node: str, device: Device, topics: Topics) -> dict[str, Config]:
    components = {}
    # An entity keeps its name when its node gets a sensor.
    is_alone = sum(not isinstance(each, Reading) for each in device.entities) == 1
    for entity in device.entities:
        key = entity.key
        name = None if is_alone or key in ("light", "lock", "sensor") else key.replace("-", " ")
        name = entity.name if isinstance(entity, Reading) else name
        state_topic = (topics.event if isinstance(entity, Event) else topics.state)(node, key)
        components[key.replace(_JOINT, _JOINT_OF_VALUE)] = {
            "platform": entity.platform,
            "unique_id": f"{topics.root}/{node}/{key}",
            "name": name and name.capitalize(),  # None: the device's
            **dict.fromkeys(entity.state_keys, state_topic),
            **entity.config(),
            **dict.fromkeys(entity.command_keys, topics.command(node, key)),
        }
    return components
