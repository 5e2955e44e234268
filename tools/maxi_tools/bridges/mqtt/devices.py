"""A node as a device of Home Assistant: the entities that each kind of feature becomes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from maxi_tools.bridges.mqtt import entities
from maxi_tools.bridges.mqtt.entities import Entity
from maxi_tools.bridges.mqtt.light import Light
from maxi_tools.installation.model import features
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.profile import SECOND_BUTTON

_Maker = Callable[[str, Any, KnownNode], list[Entity]]  # from a shared name and its feature


def _buttons(name: str, buttons: features.Buttons, node: KnownNode) -> list[Entity]:
    first, second = buttons.controls.get(0), buttons.controls.get(SECOND_BUTTON)
    found: list[Entity] = [entities.Button(name, first, buttons.has_knob)] if first else []
    # Inputs 4-7 of a wall switch are a second control. A lamp's are seldom wired.
    is_used = node.offer.place.wiring.is_known or "light" not in node.offer.shared
    if second and is_used and not (first and first.identifier == second.identifier):
        found.append(entities.Button(f"{name}-2", second, False))
    return found


def _one(entity: Callable[[str, Any, KnownNode], Entity]) -> _Maker:
    return lambda name, feature, node: [entity(name, feature, node)]


# A kind that has nothing `shareable` needs no row.
ENTITIES: dict[type[features.Feature], _Maker] = {
    features.Light: _one(Light),
    features.Blind: _one(entities.Cover),
    features.Buttons: _buttons,
    features.Lock: _one(entities.Lock),
    features.OnOffOutputs: _one(entities.Switch),
    features.Keys: _one(entities.Keys),
    features.Contacts: _one(entities.BinarySensor),
    features.Measurement: _one(entities.Sensor),
}


@dataclass
class Device:
    node: KnownNode  # the object that tells whether it is available
    name: str
    model: str
    entities: list[Entity] = field(default_factory=list)


def entities_of(node: KnownNode) -> list[Entity]:
    shared = {name: node.offer.shareable[name] for name in node.offer.shared}
    return [e for name, each in shared.items() for e in ENTITIES[type(each)](name, each, node)]
