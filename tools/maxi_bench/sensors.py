"""How long a node with one of each driver holds its main loop, also with stuck buses."""

import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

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

# Garbage is collected at known times, with a pin high, so that those turns can be told apart.
_COLLECTING = 0
_SCRIPT = f"""
import gc
from machine import Pin

pin = Pin({_COLLECTING}, Pin.OUT)

def collect():
    pin(1)
    gc.collect()
    pin(0)

def setup(node):
    gc.threshold(-1)
    node.every(1.5, collect)
"""


def _sections() -> dict[str, dict[str, object]]:
    numbers = count(1)
    return {
        name: {"driver": name, "interval": 5, **_PINS[each.bus], **_KEYS.get(name, {})}
        | {quantity: f"Q{next(numbers)}" for quantity in list(each.quantities)[:3]}
        for name, each in sensors.descriptions().items()
    }


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "collect.py")
        script.write_text(_SCRIPT)
        pico = Pico(speed="250k", sensors=_sections(), script=script)
    edges_ns: list[float] = []

    def note(time_ns: float, _: int) -> None:
        edges_ns.append(time_ns)
        pico.leave_turn_out()

    pico.chip.watchers[_COLLECTING] = note
    yield _longest("Longest turn of the main loop, with every sensor driver", pico, 8.5)
    yield Figure("A collection of their garbage", (edges_ns[-1] - edges_ns[-2]) / 1e6, "ms")
    pico.wires.set("ntc", shorted=True)
    cycles = max(pico.turns_cycles(3.2))
    yield Figure("The turn that sends the error word", 1000 * cycles / BOARD.clock_hz, "ms")
    for name in pico.wires.chips:
        pico.wires.set(name, shorted=True)
    yield _longest("The same, with the data lines held low", pico, 5.2)
    pico.wires.set("bme280", shorted=False)
    pico.wires.i2c[_SDA, _SCL].holds_clock = True
    yield _longest("The same, with the I2C clock held low", pico, 1.1)


def _longest(name: str, pico: Pico, seconds: float) -> Figure:
    return Figure(name, 1000 * max(pico.turns_cycles(seconds)) / BOARD.clock_hz, "ms", _LIMIT_MS)
