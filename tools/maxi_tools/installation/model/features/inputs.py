"""What a node senses, and publishes as its value."""

import math
import re
from dataclasses import dataclass
from typing import Literal, Self

from maxi.attributes import fields
from maxi.wire import signature
from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices.analog import TEMPERATURE_CHANNEL
from maxi_tools.installation.model.features.base import PINS, Feature, Input, boolean_in, pins_among
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import Profile
from maxi_tools.notation import datatypes
from maxi_tools.notation.telegrams import Telegram

# Units that tell what is measured.
_QUANTITIES = {
    "temperature": ("°C", "°F", "K"),
    "pressure": ("Pa", "hPa", "kPa", "bar", "mbar", "psi"),
    "voltage": ("V", "mV"),
    "current": ("A", "mA"),
    "power": ("W", "kW"),
    "frequency": ("Hz", "kHz"),
    "illuminance": ("lx",),
    "distance": ("mm", "cm", "m"),
    "weight": ("g", "kg"),
}


@dataclass(frozen=True, kw_only=True)
class Contacts(Input):
    """Inputs 0-3. An actuator has them too, but seldom wired, unless something listens to them."""

    pins: tuple[int, ...]

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        has_pins = node.kind in ("boolean", "lamp") and bool(node.id) and not node.has_buttons
        is_boolean = _publishes_own_value(node) and node.published == signature.TIME
        pins, is_wired = pins_among(place.wiring.inputs), place.wiring.is_known
        if node.kind == "spi":  # its value is its slave's
            pins, is_wired = tuple(PINS), False
        if not (pins and (has_pins or is_boolean)):
            return None
        is_usual = node.is_lamp or not node.subscribe or place.has_subscribers
        is_actuator = not node.is_lamp and bool(node.subscribe or node.has_group)
        return cls(
            shareable={
                f"input-{pin}": is_wired or (pin == 0 and is_usual) for pin in pins if is_boolean
            },
            is_on_card=has_pins and (is_wired or place.is_followed or not is_actuator),
            pins=pins,
        )

    def fits(self, telegram: Telegram) -> bool:
        return boolean_in(telegram) is not None


@dataclass(frozen=True, kw_only=True)
class Measurement(Input):
    data_type: str
    unit: str = ""
    quantity: str | None = None
    analog_input: Literal["celsius", "share"] | None = None  # what a simulation would set

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        given = node.attributes
        stored, sign = given[fields.PUBLISHER_TYPE], given[fields.PUBLISHER_UNSIGNED]
        data_type = datatypes.stored_name(stored, sign) or ""
        is_number = _publishes_own_value(node) and is_number_type(data_type)
        is_plotted = _is_fixed_point(node) and node.kind not in ("lamp", "keypad")
        if not (is_number or is_plotted):
            return None
        unit = entry.unit if entry else ""
        return cls(
            shareable={"sensor": True} if is_number else {},
            is_on_card=is_plotted,
            data_type=data_type,
            unit=unit,
            quantity=quantity_of(unit),
            analog_input=analog_input(entry) if entry and node.kind == "adda" else None,
        )

    @property
    def decimals(self) -> int | None:
        return decimals_of(self.data_type)

    def fits(self, telegram: Telegram) -> bool:
        return telegram.type == self.data_type


@dataclass(frozen=True, kw_only=True)
class OtherValue(Feature):
    """Whatever a modem, an SPI node or a maker's own object publishes, as text."""

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        is_open_ended = node.kind in ("modem", "spi", "unknown")
        return cls() if is_open_ended and node.id and not _is_fixed_point(node) else None


def is_number_type(data_type: str) -> bool:
    return bool(re.search("FIX|RAW|BCD|FLOAT", data_type))


def quantity_of(unit: str) -> str | None:
    return next((name for name, units in _QUANTITIES.items() if unit.strip() in units), None)


def decimals_of(data_type: str) -> int | None:
    """Those that give four digits of its range, if it has one."""
    if not (fix := re.fullmatch(r"[SU]FIX:(-?\d+)", data_type)):
        return None
    return max(0, 3 - math.floor(int(fix[1]) * math.log10(2)))


def analog_input(entry: Entry) -> Literal["celsius", "share"]:
    """No attribute tells the chip's thermometer from a pin, which reads a share of the supply."""
    return "celsius" if entry.object.options.get("adc_channel") == TEMPERATURE_CHANNEL else "share"


def _publishes_own_value(node: Profile) -> bool:
    """A keypad's messages are events, and a modem's are its host's."""
    return node.publishes_value and node.kind not in ("keypad", "modem")


def _is_fixed_point(node: Profile) -> bool:
    return signature.is_fix(node.published) or node.published == signature.RAW
