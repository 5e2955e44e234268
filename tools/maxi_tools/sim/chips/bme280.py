"""A BME280's registers. It finds raw readings by the data sheet's whole-number formulas."""

import math
import struct
from bisect import bisect_left
from collections.abc import Iterator

from maxi_tools.sim.chips.model import I2cModel

# The first two are those of the BMP280 data sheet's example.
_T = (27504, 26435, -1000)
_P = (36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000)
_H = (75, 362, 0, 313, 50, 30)

_CHIP_ID, _RESET, _CTRL_HUM, _CTRL_MEAS, _CONFIG, _DATA = 0xD0, 0xE0, 0xF2, 0xF4, 0xF5, 0xF7
_MODE, _NORMAL = 0b11, 0b11
_SKIPPED = bytes.fromhex("800000 800000 8000")
_MEASURE_S = 0.0093


class Chip(I2cModel):
    chip_id = 0x60

    def power_up(self) -> None:
        self.registers = registers = bytearray(256)
        h1, h2, h3, h4, h5, h6 = _H
        registers[0x88:0xA2] = struct.pack("<HhhH8hxB", *_T, *_P, h1)
        nibbles = (h5 & 0xF) << 4 | h4 & 0xF
        registers[0xE1:0xE8] = struct.pack("<hBbBbb", h2, h3, h4 >> 4, nibbles, h5 >> 4, h6)
        registers[_CHIP_ID] = self.chip_id
        registers[_DATA:0xFF] = _SKIPPED
        self._pointer = 0
        self._ready_at = math.inf

    def write(self, data: bytes) -> None:
        self._pointer = data[0] if data else self._pointer
        for register, value in zip(data[::2], data[1::2], strict=False):
            if register == _RESET and value == 0xB6:
                self.power_up()
            elif register in (_CTRL_HUM, _CTRL_MEAS, _CONFIG):
                self.registers[register] = value
            if register == _CTRL_MEAS:
                self._ready_at = self.now() + _MEASURE_S if value & _MODE else math.inf

    def read(self) -> Iterator[int]:
        if self.now() >= self._ready_at:
            self.registers[_DATA:0xFF] = self.measure()
            if self.registers[_CTRL_MEAS] & _MODE != _NORMAL:
                self.registers[_CTRL_MEAS] &= ~_MODE
                self._ready_at = math.inf
        return iter(self.registers[self._pointer :])

    def measure(self) -> bytes:
        values, raws = self.values, range((1 << 20) - 1)
        warmth = bisect_left(raws, 5120 * values["temperature"], key=_fine)
        fine = _fine(warmth)
        weight = bisect_left(raws, -100 * values["pressure"], key=lambda raw: -_pascals(raw, fine))
        data = (weight << 4).to_bytes(3) + (warmth << 4).to_bytes(3)
        if "humidity" not in values or not self.registers[_CTRL_HUM] & 0b111:
            return data + _SKIPPED[6:]
        moisture = bisect_left(raws[:0xFFFF], values["humidity"], key=lambda n: _percent(n, fine))
        return data + moisture.to_bytes(2)


def _fine(raw: int) -> int:
    t1, t2, t3 = _T
    return (((raw >> 3) - 2 * t1) * t2 >> 11) + ((((raw >> 4) - t1) ** 2 >> 12) * t3 >> 14)


def _pascals(raw: int, fine: int) -> float:
    p1, p2, p3, p4, p5, p6, p7, p8, p9 = _P
    x = fine - 128000
    offset = x * x * p6 + (x * p5 << 17) + (p4 << 35)
    gain = ((1 << 47) + (x * x * p3 >> 8) + (x * p2 << 12)) * p1 >> 33
    p = ((1048576 - raw << 31) - offset) * 3125 // gain
    return ((p + (p9 * (p >> 13) * (p >> 13) >> 25) + (p8 * p >> 19) >> 8) + (p7 << 4)) / 256


def _percent(raw: int, fine: int) -> float:
    h1, h2, h3, h4, h5, h6 = _H
    x = fine - 76800
    gain = (((x * h6 >> 10) * ((x * h3 >> 11) + 32768) >> 10) + 2097152) * h2 + 8192 >> 14
    h = ((raw << 14) - (h4 << 20) - h5 * x + 16384 >> 15) * gain
    return (h - (((h >> 15) * (h >> 15) >> 7) * h1 >> 4)) / (1 << 22)
