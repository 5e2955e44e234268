"""One bus's topics, and its nodes as Home Assistant's MQTT device discovery wants them."""

import json
import re
import unicodedata
from binascii import crc32
from importlib.metadata import version
from typing import Any

from maxi_tools.bridges.mqtt.devices import Device
from maxi_tools.bridges.mqtt.entities import Config, Event, Output
from maxi_tools.errors import MaxiError
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.notation import identifiers

ONLINE = "online"
OFFLINE = "offline"

_DISTRIBUTION = "maxi-node"

# Between a node's slug and its object's. A slug has neither a dot nor a capital, so none of these
# names can be another's. A discovery topic may have no dot.
_JOINT = "."
_JOINT_IN_DISCOVERY = "-OBJECT-"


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
        section = node.described.object.name
        name = slug(node.described.node) + (_JOINT + slug(section) if section else "")
        if name in found:
            raise MaxiError(
                f"{where}: {found[name].node.name} and {node.name} would both be {name} "
                "in a topic; rename one"
            )
        found[name] = Device(node)
    return found


def announcements(devices: dict[str, Device], topics: Topics) -> dict[str, Config]:
    origin = {"name": _DISTRIBUTION, "sw_version": version(_DISTRIBUTION)}
    return {
        topics.config(node): {
            "device": _device(node, device.node.described, topics),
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


def _device(node: str, entry: Entry, topics: Topics) -> Config:
    device = {
        "identifiers": [f"{topics.root}/{node}"],
        "name": entry.name,
        "model": f"Max-i {entry.object.kind.upper()}",
    }
    if entry.serial:
        device["serial_number"] = identifiers.spell(entry.serial).removeprefix("serial:")
    return device


def _components(node: str, device: Device, topics: Topics) -> dict[str, Config]:
    components = {}
    for entity in device.entities:
        key = entity.key
        is_main = len(device.entities) == 1 or key in ("light", "lock", "sensor")
        components[key] = config = {
            "platform": entity.platform,
            "unique_id": f"{topics.root}/{node}/{key}",
            "name": None if is_main else key.replace("-", " ").capitalize(),  # None: the device's
            "state_topic": (topics.event if isinstance(entity, Event) else topics.state)(node, key),
            **entity.config(),
        }
        if isinstance(entity, Output):
            config["command_topic"] = topics.command(node, key)
    return components
