"""Which entities the nodes of a bus file have, and how a command reaches each node.

It goes by the attributes alone, so a backup gives the same as the file that it was made from.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from maxi.attributes import fields
from maxi.wire import signature
from maxi.wire.identifier import DEFAULT_BASE, is_process_value
from maxi_tools.bridges.mqtt.entities import (
    BinarySensor,
    Button,
    Entity,
    Keys,
    Lock,
    Output,
    Sensor,
    Switch,
)
from maxi_tools.bridges.mqtt.light import Light
from maxi_tools.errors import MaxiError
from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices.values import either
from maxi_tools.installation.profile import Profile
from maxi_tools.notation import datatypes, identifiers


@dataclass(frozen=True)
class Listing:
    """A node that is shown. Identifiers are spelled as a telegram's are."""

    entry: Entry
    profile: Profile
    entities: list[Entity]
    address: tuple[bytes, int]  # for explicit messages
    shares_own: bool  # so a message with its `id` may be another node's
    data_type: str
    route: str | None  # the identifier for commands, or None to write them to attribute 2

    @property
    def is_written(self) -> bool:
        return not self.route and any(isinstance(each, Output) for each in self.entities)


class _Facts(Profile):
    def __init__(self, entry: Entry) -> None:
        super().__init__(entry.device.words)
        self.entry = entry
        self.value_type = datatypes.stored_name(
            self.attributes[fields.PUBLISHER_TYPE], self.attributes[fields.PUBLISHER_UNSIGNED]
        )

    def possible(self) -> list[str]:
        names = ["light"] if self.is_lamp else []
        if self.has_buttons and self.own:
            names.append("button")
        if self.subscribed == signature.TIME and self.kind == "keypad":
            names.append("lock")
        if self.subscribed == signature.TIME and self.kind in ("boolean", "adda"):
            names += [f"output-{pin}" for pin in range(4)]
        if self.own and self.kind == "keypad":
            names.append("keys")
        elif self.own and is_process_value(self.own) and self.kind != "modem":
            if self.published == signature.TIME:
                names += [f"input-{pin}" for pin in range(4)]
            elif re.search("FIX|RAW|BCD|FLOAT", self.value_type or ""):
                names.append("sensor")
        return names


class _Installation:
    def __init__(self, entries: list[Entry]) -> None:
        self.nodes = [_Facts(each) for each in entries]
        self._addresses = Counter(busfiles.address(node.attributes) for node in self.nodes)
        self._publishers: dict[bytes | None, list[_Facts]] = defaultdict(list)
        self._listeners: dict[str | None, list[_Facts]] = defaultdict(list)
        for node in self.nodes:
            self._publishers[node.own].append(node)
            for identifier in node.subscriptions:
                self._listeners[identifier].append(node)
        self._usual = {node: self._usual_entities(node) for node in self.nodes}

    def chosen(self, node: _Facts) -> list[str]:
        given = node.entry.sharing.entities
        return self._usual[node] if given is None else list(given)

    def address(self, node: _Facts) -> tuple[bytes, int] | None:
        """By its identifier where that will do, since a replacement has the same one."""
        address, serial = busfiles.address(node.attributes), node.entry.serial
        if serial and not (address and self._addresses[address] == 1):
            return serial, DEFAULT_BASE
        return address

    def shares_own(self, node: _Facts) -> bool:
        return len(self._publishers[node.own]) > 1

    def route(self, node: _Facts) -> bytes | None:
        """An identifier that moves no other node's outputs, unless the node's own button would."""
        attributes, followed = node.attributes, node.followed
        is_numbered = not attributes[fields.SUBSCRIBER_NO_COUNT]
        if is_numbered or attributes.delay(fields.SUBSCRIBER_DELAY):
            return None
        others = (
            {*self._listeners[node.subscribe], *self._publishers[followed]} - {node}
            if followed
            else ()
        )
        is_free = (
            followed
            and is_process_value(followed)
            and (followed != node.own or node.has_buttons)
            and all(node.is_lamp and self._is_wall_switch(each) for each in others)
        )
        # A wall switch must hear of a change, or its next press would repeat it.
        if is_free and others:
            return followed
        if node.has_buttons and node.own and is_process_value(node.own):
            return node.own
        return followed if is_free else None

    def _is_wall_switch(self, node: _Facts) -> bool:
        return node.has_buttons and (self.chosen(node) or self._usual[node]) == ["button"]

    def _usual_entities(self, node: _Facts) -> list[str]:
        """A lamp and its wall switch are one object, so only their places can tell them apart."""
        names, attributes = set(), node.attributes
        if node.is_lamp:
            is_control = node.own and (
                node.has_knob
                or not is_process_value(node.own)
                or any(each.own != node.own for each in self._listeners[node.id])
            )
            obeys = node.followed not in (None, node.own) or node.has_group
            names |= {"button"} if is_control else set()
            names |= {"light"} if obeys or not (is_control and node.has_buttons) else set()
        # An output with safety serial numbers is nothing to switch by a slip of the finger.
        if node.followed and attributes[fields.SUBSCRIBER_NO_COUNT]:
            names |= {"output-0", "lock"}
        if node.is_lamp or not node.followed or self._listeners[node.id]:
            names.add("input-0")
        return [name for name in node.possible() if name in names | {"keys", "sensor"}]


def listings(entries: list[Entry], where: str) -> tuple[list[Listing], list[str]]:
    """Also the names of nodes that have something to show, and no address to be asked at."""
    installation = _Installation(entries)
    found, unreachable = [], []
    for node in installation.nodes:
        names, possible = installation.chosen(node), node.possible()
        for name in names:
            if name not in possible:
                raise MaxiError(
                    f"{where}: [nodes.{node.entry.name}]: entities: this node has no {name}; "
                    f"use {either([*possible, 'none'])}"
                )
        address = installation.address(node)
        if names and address:
            found.append(_listing(node, names, address, installation))
        elif names:
            unreachable.append(node.entry.name)
    return found, unreachable


def _listing(
    node: _Facts, names: list[str], address: tuple[bytes, int], installation: _Installation
) -> Listing:
    route = installation.route(node)
    return Listing(
        entry=node.entry,
        profile=node,
        entities=[each for name in names for each in _entities(node, name, names, not route)],
        address=address,
        shares_own=installation.shares_own(node),
        data_type="LAMPCTRL" if node.is_lamp else "TIME",
        route=identifiers.spell(route) if route else None,
    )


def _entities(node: _Facts, name: str, names: list[str], is_written: bool) -> list[Entity]:
    entry, own = node.entry, node.id or ""
    match name.split("-"):
        case ["light"]:
            return [Light(node.attributes, is_written)]
        case ["button"]:
            buttons: list[Entity] = [Button(name, own, node.has_knob)]
            # Inputs 4-7 of a wall switch are a second control. A lamp's are seldom wired.
            if node.subscribe and node.subscribe != node.id and "light" not in names:
                buttons.append(Button("button-2", node.subscribe, False))
            return buttons
        case ["lock"]:
            return [Lock(entry.sharing.allow_unlock)]
        case ["keys"]:
            count = 16 if node.attributes[fields.KEYPAD_4_BY_4] else 12
            return [Keys(own, count, entry.sharing.share_keys)]
        case ["output", pin]:
            return [Switch(name, int(pin))]
        case ["input", pin]:
            return [BinarySensor(name, int(pin))]
        case _:
            return [Sensor(node.value_type or "", entry.unit)]
