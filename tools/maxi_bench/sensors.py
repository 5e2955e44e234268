"""How long a driver holds the main loop, with sound chips and with stuck buses."""

from collections.abc import Iterator
from typing import Any

from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico

_LIMIT_MS = 2
_I2C = {"sda": 4, "scl": 5}
_CLIMATE = ("temperature", "humidity")

# Each group has a Pico of its own, and runs until its slowest sensor has reported.
_GROUPS: dict[str, tuple[dict[str, tuple[dict[str, Any], tuple[str, ...]]], float]] = {
    "BME280": ({"bme280": (_I2C, (*_CLIMATE, "pressure"))}, 0.3),
    "SCD4x, SHT3x, SHT4x and BH1750": (
        {
            "scd4x": (_I2C, ("co2", *_CLIMATE)),
            "sht3x": (_I2C, _CLIMATE),
            "sht4x": (_I2C | {"address": 0x45}, _CLIMATE),
            "bh1750": (_I2C, ("illuminance",)),
        },
        6.6,
    ),
    "DS18B20, NTC and pulses": (
        {
            "ds18b20": ({"pin": 6, "rom": "28-0416916040ff"}, ("temperature",)),
            "ntc": ({"pin": 26}, ("temperature",)),
            "pulses": ({"pin": 7, "start": 123456.789, "interval": 0.2}, ("energy",)),
        },
        1.2,
    ),
}


def figures() -> Iterator[Figure]:
    for title, (drivers, seconds) in _GROUPS.items():
        numbers = iter(range(1, 99))
        sections = {
            name: {"driver": name, **keys} | {each: f"Q{next(numbers)}" for each in quantities}
            for name, (keys, quantities) in drivers.items()
        }
        pico = Pico(speed="250k", sensors=sections)
        pico.chip.run_until(lambda: pico.bus.telegrams, within_s=3)  # noqa: B023
        yield _longest(f"{title}: longest turn of the main loop", pico, seconds)
        if title == "BME280":
            pico.wires.set("bme280", shorted=True)
            yield _longest("The same with SDA held low", pico, 2.1)
            pico.wires.set("bme280", shorted=False)
            pico.wires.i2c[4, 5].holds_clock = True
            yield _longest("The same with SCL held low", pico, 1.1)


def _longest(name: str, pico: Pico, seconds: float) -> Figure:
    return Figure(name, 1000 * pico.longest_turn_cycles(seconds) / BOARD.clock_hz, "ms", _LIMIT_MS)
