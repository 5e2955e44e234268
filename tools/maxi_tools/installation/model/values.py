"""Published values that are no objects: a sensor's quantities, and what a script publishes.

They have no attributes, so only a file tells of them.
"""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Literal

from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices import DeviceSensor, SensorValue
from maxi_tools.installation.model.features.base import boolean_in
from maxi_tools.installation.model.features.inputs import (
    decimals_of,
    is_number_type,
    quantity_of,
)
from maxi_tools.installation.model.profile import Profile
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram

MOST_READINGS = 600

_READING_GAP_S = 0.5


class Readings(deque[tuple[float, float]]):
    """The latest times and numbers, for a plot."""

    def __init__(self) -> None:
        super().__init__(maxlen=MOST_READINGS)

    def add(self, heard_at: float, number: float) -> None:
        if not self or heard_at >= self[-1][0] + _READING_GAP_S:
            self.append((heard_at, number))


@dataclass(frozen=True, kw_only=True)
class Value:
    node: str = ""
    name: str  # within its node, like `air.temperature` or `values.heater`
    identifier: str
    data_type: str
    form: Literal["number", "bool", "bits"] = "number"
    unit: str = ""
    quantity: str | None = None
    decimals: int | None = None
    is_total: bool = False  # a meter's, which only rises
    measured: SensorValue | None = None  # if it is a sensor's
    # Its subscribers hear the answer to a poll, and would take a script's for a new command.
    may_be_polled: bool = True
    is_usual: bool = True  # shared without `entities`

    @property
    def full_name(self) -> str:
        return ".".join(filter(None, (self.node, self.name)))

    def number_in(self, telegram: Telegram) -> float | None:
        """None unless that is a message with this value, in the data type which it should have."""
        if not (telegram.ok and telegram.kind == "implicit" and telegram.id == self.identifier):
            return None
        if self.form != "number":
            return boolean_in(telegram)
        number = telegram.value
        fits = telegram.type == self.data_type
        return number if fits and isinstance(number, float) and math.isfinite(number) else None


@dataclass(eq=False)
class KnownValue:
    described: Value
    value: float | None = None  # while it is not known
    analog: float | None = None  # what a simulated sensor feels
    readings: Readings = field(default_factory=Readings)

    @property
    def key(self) -> str:
        return f"value:{self.described.full_name}"

    def hear(self, telegram: Telegram, heard_at: float) -> bool:
        """Returns whether that has told it."""
        if (number := self.described.number_in(telegram)) is None:
            return False
        self.value = number
        self.readings.add(heard_at, number)
        return True


def values_in(entries: list[Entry]) -> dict[str, list[Value]]:
    """By the names of their nodes. Give it the whole file."""
    nodes = {name: own[0] for name, own in busfiles.by_node(entries).items()}
    found = {
        name: [_measured(name, sensor, v) for sensor in entry.device.sensors for v in sensor.values]
        for name, entry in nodes.items()
    }
    if any(entry.device.script_values for entry in nodes.values()):
        objects = {Profile(each.object.words): each for each in entries}
        taken = {each.identifier for own in found.values() for each in own}
        taken |= {profile.id or "" for profile, entry in objects.items() if not entry.is_bare}
        for name, entry in nodes.items():
            names = {each.name for each in found[name]}
            scripted = _scripted(entry, objects)
            found[name] += [
                v for v in scripted if v.identifier not in taken and v.name not in names
            ]
    return found


def overheard(telegram: Telegram) -> Value | None:
    """A number that no file describes."""
    name, data_type = telegram.id, telegram.type
    if telegram.kind == "implicit" and name and data_type and isinstance(telegram.value, float):
        return Value(name=name, identifier=name, data_type=data_type)
    return None


def _measured(node: str, sensor: DeviceSensor, measured: SensorValue) -> Value:
    is_total = measured.state_class != "measurement"
    # The driver knows what change is worth telling, whatever the file has asked for.
    change = sensor.description.quantities[measured.quantity].change or is_total
    decimals = max(0, -math.floor(math.log10(change))) if change else None
    return Value(
        node=node,
        name=busfiles.value_name(measured),
        identifier=identifiers.spell(measured.identifier),
        data_type=measured.data_type,
        unit=measured.unit,
        quantity=measured.device_class or None,
        decimals=decimals,
        is_total=is_total,
        measured=measured,
    )


def _scripted(entry: Entry, objects: dict[Profile, Entry]) -> list[Value]:
    """What a lock obeys is left out, and so is all of a script that may know a secret code."""
    own = entry.device.script_values
    heard = {identifiers.spell(each.identifier) for each in own}
    keypads = {profile: other for profile, other in objects.items() if profile.kind == "keypad"}
    if any(
        (profile.id in heard or other.node == entry.node) and not other.sharing.share_keys
        for profile, other in keypads.items()
    ):
        return []
    in_other_scripts = {
        each.identifier
        for other in objects.values()
        if other.node != entry.node
        for each in other.device.script_values
    }
    found = []
    for each in own:
        identifier, data_type = identifiers.spell(each.identifier), each.data_type
        followers = {p: other for p, other in objects.items() if identifier in p.obeys}
        if not each.is_published or followers.keys() & keypads.keys():
            continue
        value = Value(
            node=entry.node,
            name=busfiles.value_name(each),
            identifier=identifier,
            data_type=data_type,
            unit=each.unit,
            may_be_polled=not (followers or each.identifier in in_other_scripts),
            # A relay that is hidden may be a door's opener.
            is_usual=all(other.sharing.entities != () for other in followers.values()),
        )
        if each.is_bool or data_type.startswith("TIME"):
            found.append(replace(value, form="bool" if each.is_bool else "bits", decimals=0))
        elif is_number_type(data_type):
            quantity, decimals = quantity_of(each.unit), decimals_of(data_type)
            found.append(replace(value, quantity=quantity, decimals=decimals))
    return found
