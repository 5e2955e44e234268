"""Bosch BME280: temperature, pressure and humidity, by the data sheet's floating-point formulas."""

from struct import unpack

from maxi.drivers.i2c import I2cSensor
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_TRIMMING = const(0x88)
_TRIMMING_H1 = const(0xA1)
_CHIP_ID = const(0xD0)
_TRIMMING_H2 = const(0xE1)
_CTRL_HUM = const(0xF2)
_CTRL_MEAS = const(0xF4)
_DATA = const(0xF7)

_BME280 = const(0x60)
_BMP280 = (0x56, 0x57, 0x58)
_HUMIDITY_ONCE = const(0b001)
_BOTH_ONCE = const(0b001_001_00)  # temperature and pressure without oversampling, and then sleep
_FORCED = const(0b01)
_MEASURE_MS = const(10)
_NOT_MEASURED = const(0x80000)


def describe() -> "Description":
    from maxi.drivers.description import Description, address, humidity, pressure, temperature

    quantities = {
        "temperature": temperature(-40, 85),
        "humidity": humidity(),
        "pressure": pressure(),
    }
    return Description("i2c", quantities, {"address": address(0x76, 0x77)})


class Driver(I2cSensor):
    def run(self) -> "Steps":
        is_humid = "humidity" in self.values
        yield 0
        chip = (yield from self.read_twice(1, _CHIP_ID))[0]
        if chip != _BME280 and (is_humid or chip not in _BMP280):
            raise OSError("it is another chip")
        if is_humid:
            yield from self.write(_CTRL_HUM, _HUMIDITY_ONCE)
        yield from self.write(_CTRL_MEAS, _BOTH_ONCE)
        yield from self._read_trimming(is_humid)
        while True:
            yield from self._check_set_up(is_humid)  # or else it may be a new chip
            yield from self.write(_CTRL_MEAS, _BOTH_ONCE | _FORCED)
            yield _MEASURE_MS
            data = yield from self.read_twice(8 if is_humid else 6, _DATA)
            yield from self._check_set_up(is_humid)
            weight = data[0] << 12 | data[1] << 4 | data[2] >> 4
            warmth = data[3] << 12 | data[4] << 4 | data[5] >> 4
            if weight == warmth == _NOT_MEASURED:
                raise OSError("it has not measured")
            fine = self._fine_temperature(warmth)
            yield 0
            found = {"temperature": fine / 5120, "pressure": self._pascals(weight, fine) / 100}
            if is_humid:
                yield 0
                found["humidity"] = self._percent(data[6] << 8 | data[7], fine)
            for quantity in found:
                yield 0
                self.report(quantity, found[quantity])
            yield self.interval_ms

    def _check_set_up(self, is_humid: bool) -> "Steps":
        ctrl_hum, _, ctrl_meas = yield from self.read(3, _CTRL_HUM)
        if ctrl_meas != _BOTH_ONCE or (is_humid and ctrl_hum & 0b111 != _HUMIDITY_ONCE):
            raise OSError("it has lost its set-up")

    def _read_trimming(self, is_humid: bool) -> "Steps":
        data = b""
        for register in range(_TRIMMING, _TRIMMING + 24, 8):
            data += yield from self.read_twice(8, register)
        self._dig_t = unpack("<Hhh", data[:6])
        self._dig_p = unpack("<H8h", data[6:])
        if is_humid:
            data = yield from self.read_twice(1, _TRIMMING_H1)
            data += yield from self.read_twice(7, _TRIMMING_H2)
            h1, h2, h3, h4, both, h5, h6 = unpack("<BhBbBbb", data)
            self._dig_h = (h1, h2, h3, h4 << 4 | both & 0xF, h5 << 4 | both >> 4, h6)

    def _fine_temperature(self, raw: int) -> float:
        t1, t2, t3 = self._dig_t
        x = (raw - 16 * t1) / 16384
        return float(x * (t2 + x * t3 / 64))

    def _pascals(self, raw: int, fine: float) -> float:
        p1, p2, p3, p4, p5, p6, p7, p8, p9 = self._dig_p
        x = fine / 2 - 64000
        offset = x * (x * p6 / 131072 + p5 / 2) / 4096 + 16 * p4
        gain = p1 * (1 + x * (x * p3 / 524288 + p2) / 524288 / 32768)
        p = (1048576 - raw - offset) * 6250 / gain
        return float(p + (p * (p * p9 / 65536 + p8) / 32768 + p7) / 16)

    def _percent(self, raw: int, fine: float) -> float:
        h1, h2, h3, h4, h5, h6 = self._dig_h
        x = (fine - 76800) / 67108864
        h = (raw - 64 * h4 - 4096 * h5 * x) * h2 / 65536 * (1 + h6 * x * (1 + h3 * x))
        return float(min(max(h * (1 - h1 * h / 524288), 0), 100))
