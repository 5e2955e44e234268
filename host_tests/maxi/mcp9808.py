"""A driver for the MCP9808 thermometer, written as MicroPython's drivers usually are."""

import ustruct
import utime
from machine import I2C
from micropython import const

_REG_AMBIENT = const(0x05)
_REG_MANUFACTURER = const(0x06)
_REG_RESOLUTION = const(0x08)


class MCP9808:
    def __init__(self, i2c: I2C, addr=0x18):
        self._i2c = i2c
        self._addr = addr
        self._buf = bytearray(2)
        if i2c.readfrom_mem(addr, _REG_MANUFACTURER, 2) != b"\x00\x54":
            raise OSError("no MCP9808")
        i2c.writeto_mem(addr, _REG_RESOLUTION, b"\x03")
        utime.sleep_ms(2)

    @property
    def temperature(self):
        self._i2c.readfrom_mem_into(self._addr, _REG_AMBIENT, self._buf)
        raw = ustruct.unpack(">H", self._buf)[0]
        return ((raw & 0x0FFF) - (raw & 0x1000)) / 16
