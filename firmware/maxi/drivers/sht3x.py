"""Sensirion SHT30, SHT31 and SHT35: temperature and humidity."""

from maxi.drivers.sensirion import FULL_SCALE, SensirionSensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_MEASURE = (0x24, 0x00)  # once, with high repeatability and without clock stretching
_MEASURE_MS = const(16)


def describe() -> "Description":
    from maxi.drivers.description import Description, address, humidity, temperature

    quantities = {"temperature": temperature(-40, 125), "humidity": humidity()}
    return Description("i2c", quantities, {"address": address(0x44, 0x45)})


class Driver(SensirionSensor):
    def run(self) -> "Steps":
        while True:
            warmth, moisture = yield from self.ask(_MEASURE, _MEASURE_MS, 2)
            self.report_temperature(warmth)
            yield 0
            self.report("humidity", 100 * moisture / FULL_SCALE)
            yield self.interval_ms
