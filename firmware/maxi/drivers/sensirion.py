"""Sensirion's chips answer in 16-bit words, each with a checksum."""

from maxi.drivers.i2c import I2cSensor
from maxi.native import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

FULL_SCALE = const(0xFFFF)

_POLYNOMIAL = const(0x131)


class SensirionSensor(I2cSensor):
    def ask(
        self, command: "tuple[int, ...]", wait_ms: int, words: int
    ) -> "Generator[int, None, list[int]]":
        yield from self.write(*command)
        yield wait_ms
        data = yield from self.read(3 * words)
        found = []
        for at in range(0, len(data), 3):
            found.append(data[at] << 8 | data[at + 1])
            if checksum(found[-1]) != data[at + 2]:
                raise OSError("wrong checksum")
        yield 0
        return found

    def report_temperature(self, word: int) -> None:
        self.report("temperature", -45 + 175 * word / FULL_SCALE)


@micropython.viper
def checksum(word: int) -> int:
    crc = word ^ 0xFF00
    for _ in range(16):
        crc = crc << 1 ^ (_POLYNOMIAL << 8 if crc & 0x8000 else 0)
    return crc >> 8
