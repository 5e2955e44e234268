"""How long a node with one of each driver holds its main loop, also with stuck buses."""

from collections.abc import Iterator
from itertools import count

from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico
from maxi_tools.files.devices import sensors

_LIMIT_MS = 2
_SDA, _SCL = 4, 5
_PINS = {
    "i2c": {"sda": _SDA, "scl": _SCL},
    "one_wire": {"pin": 6},
    "analog": {"pin": 26},
    "recorder": {"pin": 7},
}
_KEYS: dict[str, dict[str, object]] = {
    "bmp280": {"address": 0x77},
    "sht4x": {"address": 0x45},
    "pulses": {"start": 3_456_789.012},
}


def sections() -> dict[str, dict[str, object]]:
    numbers = count(1)
    return {
        name: {"driver": name, "interval": 7, **_PINS[each.bus], **_KEYS.get(name, {})}
        | {quantity: f"Q{next(numbers)}" for quantity in list(each.quantities)[:3]}
        for name, each in sensors.descriptions().items()
    }


def figures() -> Iterator[Figure]:
    pico = Pico(speed="250k", sensors=sections())
    yield _longest("Longest turn of the main loop, with every sensor driver", pico, 7.5)
    for name in pico.wires.chips:
        pico.wires.set(name, shorted=True)
    yield _longest("The same, with the data lines held low", pico, 2)
    pico.wires.set("bme280", shorted=False)
    pico.wires.i2c[_SDA, _SCL].holds_clock = True
    yield _longest("The same, with the I2C clock held low", pico, 1.1)


def _longest(name: str, pico: Pico, seconds: float) -> Figure:
    return Figure(name, 1000 * max(pico.turns_cycles(seconds)) / BOARD.clock_hz, "ms", _LIMIT_MS)
