"""Sensirion SHT40, SHT41 and SHT45: temperature and humidity."""

from maxi.drivers.sensirion import FULL_SCALE, SensirionSensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_MEASURE = (0xFD,)  # with high precision
_MEASURE_MS = const(9)


def describe() -> "Description":
    from maxi.drivers.description import Description, address, humidity, temperature

    quantities = {"temperature": temperature(-40, 125), "humidity": humidity()}
    return Description("i2c", quantities, {"address": address(0x44, 0x45, 0x46)})


class Driver(SensirionSensor):
    def run(self) -> "Steps":
        while True:
            warmth, moisture = yield from self.ask(_MEASURE, _MEASURE_MS, 2)
            self.report_temperature(warmth)
            yield 0
            self.report("humidity", min(max(-6 + 125 * moisture / FULL_SCALE, 0), 100))
            yield self.interval_ms
