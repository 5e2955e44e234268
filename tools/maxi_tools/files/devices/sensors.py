"""The `[sensors.NAME]` sections of a device file, read by their drivers' own descriptions."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maxi import drivers
from maxi.attributes import fields
from maxi.drivers.description import Description, Key
from maxi.wire import identifier as wire
from maxi.wire import signature
from maxi_tools.errors import MaxiError, located
from maxi_tools.files.devices import values, wiring
from maxi_tools.files.devices.needs import FIRST_ADC_GPIO, Need
from maxi_tools.files.devices.objects import DeviceObject
from maxi_tools.files.devices.values import either, word
from maxi_tools.files.textfiles import refuse_unknown_keys
from maxi_tools.notation import datatypes, identifiers

MOST_SENSORS = 12
MOST_QUANTITIES = 24

PIN_KEYS = {"i2c": ("sda", "scl"), "one_wire": ("pin",), "analog": ("pin",), "recorder": ("pin",)}
COMMON_KEYS = ("driver", "interval", "heartbeat")
QUANTITY_KEYS = ("id", "change", "offset")

_SHARED_BUSES = ("i2c", "one_wire")
_HEARTBEAT_S = 60
_SHORTEST_MS = 100
_LONGEST_MS = 24 * 3600 * 1000
_UNITS_MS = {"ms": 1, "min": 60_000, "s": 1000, "h": 3_600_000}


@dataclass(frozen=True)
class SensorValue:
    """One quantity that a device file asks for."""

    sensor: str  # the name of its section
    quantity: str
    identifier: bytes
    data_type: str  # like "SFIX:8"
    bits: int
    unit: str
    device_class: str  # Home Assistant's, or ""
    state_class: str
    lowest: float  # what the sensor can measure
    highest: float
    change: float
    offset: float

    @property
    def signature(self) -> int:
        return datatypes.signature_of(self.data_type) | identifiers.id_check(self.identifier)


@dataclass(frozen=True)
class DeviceSensor:
    name: str
    driver: str
    description: Description
    gpios: dict[str, int]  # by the key that names each
    keys: dict[str, Any]  # the driver's own, as it gets them
    interval_ms: int
    heartbeat_ms: int
    values: list[SensorValue]

    @property
    def section(self) -> str:
        return f"[sensors.{self.name}]"

    @property
    def bus(self) -> tuple[str | int, ...]:
        """Its kind, and its GPIOs."""
        return (self.description.bus, *self.gpios.values())

    def need(self) -> Need:
        kind = self.description.bus
        shared = str(self.bus) if kind in _SHARED_BUSES else ""
        return Need(self.section, self.gpios, shared, dma_channels=int(kind == "recorder"))

    def document(self) -> dict[str, Any]:
        """What `maxi.drivers.sensor` reads."""
        return {
            "name": self.name,
            "driver": self.driver,
            "bus": list(self.bus),
            "keys": self.keys,
            "interval_ms": self.interval_ms,
            "values": {
                v.quantity: [v.identifier.hex(), v.signature, v.bits, v.change, self.heartbeat_ms]
                for v in self.values
            },
            "offsets": {each.quantity: each.offset for each in self.values if each.offset},
        }


def descriptions() -> dict[str, Description]:
    """Every driver's, by its name."""
    names = sorted(each.name for each in pkgutil.iter_modules(drivers.__path__))
    modules = {name: importlib.import_module(f"{drivers.__name__}.{name}") for name in names}
    return {name: each.describe() for name, each in modules.items() if hasattr(each, "describe")}


def from_sections(sections: Mapping[str, Mapping[str, object]]) -> list[DeviceSensor]:
    if len(sections) > MOST_SENSORS:
        raise MaxiError(f"has {len(sections)} sensors, and a node can have {MOST_SENSORS}")
    known = descriptions() if sections else {}
    sensors = [_sensor(name, keys, known) for name, keys in sections.items()]
    if (count := sum(len(each.values) for each in sensors)) > MOST_QUANTITIES:
        raise MaxiError(f"has {count} quantities, and a node can have {MOST_QUANTITIES}")
    _refuse_twins(sensors)
    return sensors


def refuse_shared_identifiers(sensors: list[DeviceSensor], objects: list[DeviceObject]) -> None:
    """A poll must have one answer (§2.7)."""
    owners = {
        each.address[0]: f"the id of [objects.{each.name}]" if each.name else "the object's id"
        for each in objects
        if each.address and each.address[1] == wire.DEFAULT_BASE and _answers_polls(each)
    }
    for sensor in sensors:
        for value in sensor.values:
            if value.identifier in owners:
                raise MaxiError(
                    f"{sensor.section}: {value.quantity} is {identifiers.spell(value.identifier)}, "
                    f"and so is {owners[value.identifier]}; give each its own identifier"
                )
            owners[value.identifier] = f"{value.quantity} of {sensor.section}"


def _answers_polls(described: DeviceObject) -> bool:
    data_type = signature.expand_type(described.attributes[fields.PUBLISHER_TYPE])
    return data_type not in (signature.UNDEF, signature.LAMPCTRL)


def _sensor(name: str, given: Mapping[str, object], known: dict[str, Description]) -> DeviceSensor:
    name = name.lower()
    section = f"[sensors.{name}]"
    driver = word(given.get("driver")).replace("-", "_")
    if driver not in known:
        found = f"= {given['driver']!r} is not known" if "driver" in given else "is missing"
        raise MaxiError(f"{section}: driver {found}; use {either(known)}")
    described = known[driver]
    allowed = [*COMMON_KEYS, *PIN_KEYS[described.bus], *described.quantities, *described.keys]
    refuse_unknown_keys(given, allowed, section)
    with located(section):
        gpios = _gpios(described.bus, given)
        keys = {key: _own_key(key, each, given) for key, each in described.keys.items()}
        with located("interval"):
            interval_ms = _milliseconds(given.get("interval", described.interval_s), False)
        with located("heartbeat"):
            heartbeat_ms = _milliseconds(given.get("heartbeat", _HEARTBEAT_S), True)
        wanted = [_value(name, q, given[q], described) for q in given if q in described.quantities]
        if not wanted:
            raise MaxiError(
                f"it publishes nothing; give {either(described.quantities)} an identifier, "
                f'like {next(iter(described.quantities))} = "Q0100"'
            )
    return DeviceSensor(name, driver, described, gpios, keys, interval_ms, heartbeat_ms, wanted)


def _gpios(bus: str, given: Mapping[str, object]) -> dict[str, int]:
    gpios = {}
    for key in PIN_KEYS[bus]:
        if key not in given:
            raise MaxiError(f"{key} is missing; give the number of its GPIO")
        with located(key):
            gpios[key] = wiring.gpio(given[key])
            if bus == "analog" and gpios[key] < FIRST_ADC_GPIO:
                raise MaxiError(f"GPIO {gpios[key]} has no ADC; use 26 or 27")
    return gpios


def _own_key(name: str, key: Key, given: Mapping[str, object]) -> object:
    value = given.get(name, key.default)
    try:
        return None if value is None else key.parse(value)
    except ValueError as error:
        raise MaxiError(f"{name}: {value!r} will not do; {error}") from None


def _milliseconds(value: object, may_be_zero: bool) -> int:
    text = word(value)
    unit = next((each for each in _UNITS_MS if text.endswith(each)), "")
    try:
        found = float(text.removesuffix(unit).replace(",", ".")) * _UNITS_MS.get(unit, 1000)
    except ValueError:
        found = -1
    if not (_SHORTEST_MS <= found <= _LONGEST_MS or (may_be_zero and found == 0)):
        advice = 'seconds, or a time from "100 ms" to "24 h"' + ", or 0 for none" * may_be_zero
        raise MaxiError(f"{value!r} will not do; use {advice}")
    return round(found)


def _value(sensor: str, name: str, given: object, described: Description) -> SensorValue:
    quantity = described.quantities[name]
    keys = given if isinstance(given, dict) else {"id": given}
    refuse_unknown_keys(keys, QUANTITY_KEYS, name)
    span = quantity.highest - quantity.lowest
    with located(name):
        if "id" not in keys:
            raise MaxiError('id is missing; write it like { id = "Q0100", change = 0.5 }')
        identifier = identifiers.parse(str(keys["id"]))
        if not wire.is_process_value(identifier):
            raise MaxiError(f"{keys['id']!r} will not do; use a value's identifier, like Q0100")
        if "offset" in keys and quantity.state_class != "measurement":
            raise MaxiError("a total has no offset; remove it")
        change = _number("change", keys.get("change", quantity.change), 0, span)
        offset = _number("offset", keys.get("offset", 0), -span / 2, span / 2)
    described_as: dict[str, Any] = quantity._asdict() | {"change": change}
    return SensorValue(sensor, name, identifier, offset=offset, **described_as)


def _number(key: str, value: object, lowest: float, highest: float) -> float:
    with located(key):
        found: float = values.real(key)(value)[key]
        if not lowest <= found <= highest:
            raise MaxiError(f"{value!r} will not do; use a number from {lowest:g} to {highest:g}")
    return found


def _refuse_twins(sensors: list[DeviceSensor]) -> None:
    owners: dict[object, DeviceSensor] = {}
    for sensor in sensors:
        for name, key in sensor.description.keys.items():
            if key.is_unique and sensor.keys[name] is not None:
                other = owners.setdefault((sensor.bus, name, sensor.keys[name]), sensor)
                if other is not sensor:
                    raise MaxiError(
                        f"{other.section} and {sensor.section} are on one bus with the same "
                        f"{name}; give one another {name}, or other pins"
                    )
