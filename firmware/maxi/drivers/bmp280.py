"""Bosch BMP280: a BME280 without humidity."""

from maxi.drivers.bme280 import Driver as Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description


def describe() -> "Description":
    from maxi.drivers.description import Description, address, pressure, temperature

    quantities = {"temperature": temperature(-40, 85), "pressure": pressure()}
    return Description("i2c", quantities, {"address": address(0x76, 0x77)})
