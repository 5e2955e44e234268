"""Rohm BH1750: illuminance."""

from maxi.drivers.i2c import I2cSensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_POWER_ON = const(0x01)
_MEASURE = const(0x20)  # once, in high resolution
_MEASURE_MS = const(180)
_COUNTS_PER_LUX = 1.2


def describe() -> "Description":
    from maxi.drivers.description import Description, Quantity, address

    quantities = {"illuminance": Quantity("lx", "UFIX:16", 0, 54612, 5, "illuminance")}
    return Description("i2c", quantities, {"address": address(0x23, 0x5C)})


class Driver(I2cSensor):
    def run(self) -> "Steps":
        while True:
            # A chip that lost its power meanwhile reads 0 too, so darkness is measured twice.
            for _ in range(2):
                yield from self.write(_POWER_ON)
                yield from self.write(_MEASURE)
                yield _MEASURE_MS
                count = int.from_bytes((yield from self.read_twice(2)), "big")
                if count:
                    break
            yield 0
            self.report("illuminance", count / _COUNTS_PER_LUX)
            yield self.interval_ms
