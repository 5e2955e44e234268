"""Sensirion SCD40 and SCD41: carbon dioxide, temperature and humidity."""

from maxi.drivers.sensirion import FULL_SCALE, SensirionSensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_START = (0x21, 0xB1)  # a measurement every 5 s
_STOP = (0x3F, 0x86)
_IS_READY = (0xE4, 0xB8)
_READ = (0xEC, 0x05)
_READY_BITS = const(0x7FF)

_POWER_UP_MS = const(1000)
_STOP_MS = const(500)
_COMMAND_MS = const(1)
_LOOK_MS = const(500)
_MOST_LOOKS = const(14)


def describe() -> "Description":
    from maxi.drivers.description import Description, Quantity, address, humidity, temperature

    quantities = {
        "co2": Quantity("ppm", "UFIX:16", 400, 5000, 10, "carbon_dioxide"),
        "temperature": temperature(-10, 60),
        "humidity": humidity(),
    }
    return Description("i2c", quantities, {"address": address(0x62)}, interval_s=5)


class Driver(SensirionSensor):
    def run(self) -> "Steps":
        yield _POWER_UP_MS
        yield from self.write(*_STOP)  # it measures on through a restart of the Pico
        yield _STOP_MS
        yield from self.write(*_START)
        while True:
            yield from self._await_data()
            co2, warmth, moisture = yield from self.ask(_READ, _COMMAND_MS, 3)
            if not co2:
                raise OSError("the sample is not valid")
            self.report("co2", co2)
            yield 0
            self.report_temperature(warmth)
            yield 0
            self.report("humidity", 100 * moisture / FULL_SCALE)
            yield self.interval_ms

    def _await_data(self) -> "Steps":
        for _ in range(_MOST_LOOKS):
            status = yield from self.ask(_IS_READY, _COMMAND_MS, 1)
            if status[0] & _READY_BITS:
                return
            yield _LOOK_MS
        raise OSError("it has stopped measuring")
