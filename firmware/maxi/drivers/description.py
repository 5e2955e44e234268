"""What a driver tells the desktop tools about itself. No image holds this, or any `describe`."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Quantity(NamedTuple):
    unit: str
    data_type: str  # a FIX type of docs/data-types.md
    lowest: float  # what the sensor can measure
    highest: float
    change: float  # so much is worth a telegram
    device_class: str = ""  # Home Assistant's
    state_class: str = "measurement"
    bits: int = 20  # or 36


class Key(NamedTuple):
    default: object  # as a file would have it, or None
    parse: Callable[[object], object]  # gives what the driver gets, or says what would do
    meaning: str
    is_unique: bool = False  # it tells the sensors on one bus apart


class Description(NamedTuple):
    bus: str  # a method of `maxi.port.Board`: i2c, one_wire, analog or recorder
    quantities: Mapping[str, Quantity]
    keys: Mapping[str, Key]
    interval_s: float = 2


def temperature(lowest: float, highest: float) -> Quantity:
    return Quantity("°C", "SFIX:8", lowest, highest, 0.1, "temperature")


def humidity() -> Quantity:
    return Quantity("%", "UFIX:7", 0, 100, 1, "humidity")


def pressure() -> Quantity:
    return Quantity("hPa", "UFIX:11", 300, 1100, 0.2, "atmospheric_pressure")


def number(default: float, lowest: float, highest: float, meaning: str, steps: int = 1) -> Key:
    """The driver gets a whole number, of which `steps` make 1."""

    def parse(value: object) -> int:
        try:
            found = float(str(value).replace(",", "."))
        except ValueError:
            found = lowest - 1
        # Where only a whole number will do, "1.000" may well mean a thousand.
        if not lowest <= found <= highest or (steps == 1 and not str(value).strip().isdecimal()):
            kind = "a whole number" if steps == 1 else "a number"
            raise ValueError(f"use {kind} from {lowest} to {highest}")
        return round(found * steps)

    return Key(default, parse, meaning)


def address(*choices: int) -> Key:
    """On an I2C bus. The first is the default."""

    def parse(value: object) -> int:
        for each in choices:
            if str(value).strip().lower() in (str(each), hex(each)):
                return each
        raise ValueError("use " + " or ".join(f"0x{each:02X}" for each in choices))

    return Key(choices[0], parse, "The chip's I2C address.", is_unique=True)
