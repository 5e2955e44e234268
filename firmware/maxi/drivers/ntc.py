"""An NTC thermistor from an ADC pin to ground, with a resistor from that pin to 3.3 V."""

from math import log

from maxi.drivers.sensor import Sensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_SUPPLY = const(65536)
_MARGIN = const(_SUPPLY // 100)  # nearer than this to either rail, it is open or shorted
_ZERO_CELSIUS = 273.15
_RATED_KELVIN = 298.15
_SETTLE_MS = const(10)


def describe() -> "Description":
    from maxi.drivers.description import Description, number, temperature

    keys = {
        "resistance": number(10_000, 100, 1_000_000, "The thermistor's ohms at 25 °C."),
        "beta": number(3950, 1000, 10_000, "Its B value, in kelvin."),
        "resistor": number(10_000, 100, 1_000_000, "The ohms from the pin to 3.3 V."),
    }
    return Description("analog", {"temperature": temperature(-40, 125)}, keys)


class Driver(Sensor):
    def run(self) -> "Steps":
        keys = self.keys
        while True:
            # A wire that breaks during a reading leaves a mean that looks like a temperature.
            # So it takes three that are sound, of which the middle one counts.
            levels = []
            for _ in range(3):
                levels.append(self.bus())
                if not _MARGIN < levels[-1] < _SUPPLY - _MARGIN:
                    raise OSError("it is open or shorted")
                yield _SETTLE_MS
            level = sorted(levels)[1]
            ratio = level / (_SUPPLY - level) * keys["resistor"] / keys["resistance"]
            kelvin = 1 / (1 / _RATED_KELVIN + log(ratio) / keys["beta"])
            yield 0
            self.report("temperature", kelvin - _ZERO_CELSIUS)
            yield self.interval_ms
