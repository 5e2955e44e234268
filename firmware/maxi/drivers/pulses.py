"""A meter's S0 output or reed contact, from a pin to ground.

The port records the pin without the CPU, so a pulse is counted even during a flash erase.
"""

from array import array

from maxi.drivers.sensor import Sensor
from maxi.native import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps
    from maxi.port import Recorder

_LOOK_MS = const(50)
_MOST_SAMPLES = const(400)  # in one step. That is four looks' worth, so it catches up.
_STEPS = const(1000)  # Wh in a kWh, and litres in a cubic metre

# The places in the filter's state.
_POSITION = const(0)
_LEVEL = const(1)  # as last accepted. It begins low, so a restart does not count a pulse again.
_DIFFERING = const(2)  # samples in a row
_NEEDED = const(3)


def describe() -> "Description":
    from maxi.drivers.description import Description, Quantity, number

    quantities = {
        name: Quantity(unit, "UFIX:32", 0, 2**32 - 1, 0, name, "total_increasing", bits=36)
        for name, unit in (("energy", "Wh"), ("water", "L"), ("gas", "L"))
    }
    keys = {
        "rate": number(1000, 1, 100_000, "The pulses for each kWh or m³."),
        "start": number(0, 0, 4_000_000, "The meter's reading in kWh or m³.", _STEPS),
        "debounce_ms": number(10, 1, 1000, "How long the contact must rest, closed or open."),
    }
    return Description("recorder", quantities, keys)


class Driver(Sensor):
    bus: "Recorder"

    def prepare(self) -> None:
        self._saved = self.sensors.network.saved_state()
        self._key = "pulses." + self.name
        start, pulses = self._saved.get(self._key, (None, 0))
        self._pulses: int = pulses if start == self.keys["start"] else 0
        self._state = array("I", (0, 0, 0, self.keys["debounce_ms"] * self.bus.hz // 1000 + 1))

    def run(self) -> "Steps":
        start, rate = self.keys["start"], self.keys["rate"]
        while True:
            for quantity in self.values:
                yield 0
                total = start * rate + self._pulses * _STEPS
                yield 0
                self.report(quantity, total, rate)
            for _ in range(self.interval_ms // _LOOK_MS):
                yield _LOOK_MS
                closings = self._count(self.bus.ring, len(self.bus.ring), self.bus.position())
                if closings:
                    self._pulses += closings
                    yield 0
                    self._saved.put(self._key, [start, self._pulses], is_urgent=False)

    @micropython.viper
    def _count(self, ring: object, size: int, end: int) -> int:
        """The times that the contact has closed, in the samples before `end`."""
        state = ptr32(self._state)
        samples = ptr8(ring)
        high = int(self.bus.high)
        closings = 0
        for _ in range(_MOST_SAMPLES):
            if state[_POSITION] == end:
                break
            level = samples[state[_POSITION]] & high
            state[_POSITION] = (state[_POSITION] + 1) & (size - 1)
            state[_DIFFERING] = 0 if level == state[_LEVEL] else state[_DIFFERING] + 1
            if state[_DIFFERING] == state[_NEEDED]:
                state[_LEVEL] = level
                state[_DIFFERING] = 0
                closings += 0 if level else 1
        return closings
