"""A BMP280: a BME280 without humidity."""

from maxi_tools.sim.chips import bme280


class Chip(bme280.Chip):
    chip_id = 0x58
