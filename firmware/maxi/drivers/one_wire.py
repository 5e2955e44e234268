"""A sensor on a 1-Wire bus: ROM commands (Maxim's application note 187), a byte to a step."""

from maxi.drivers.sensor import Sensor
from maxi.native import const, micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from maxi.drivers.sensor import Reading, Steps
    from maxi.port import OneWire

_SEARCH_ROM = const(0xF0)
_MATCH_ROM = const(0x55)
_ROM_BYTES = const(8)
_MOST_CHIPS = const(32)  # a noisy wire can look like any number
_POLYNOMIAL = const(0x8C)
_BUSY_MS = const(20)


class OneWireSensor(Sensor):
    bus: "OneWire"

    def prepare(self) -> None:
        others = self.neighbours()
        # Those that want the wire, of which the first has it. They all share the list.
        self._waiting: list[OneWireSensor] = others[0]._waiting if others else []

    def neighbours(self) -> "list[OneWireSensor]":
        """The sensors on its wire, in the order of the device file."""
        return [each for each in self.sensors.all if each.bus is self.bus]  # type: ignore[misc]

    def talk(self, rom: bytes, command: "tuple[int, ...]", count: int = 0) -> "Reading":
        """The last of the `count` bytes that the chip answers is their checksum."""
        yield from self.take_wire()
        try:
            yield from self._begin(bytes((_MATCH_ROM,)) + rom + bytes(command))
            answer = bytearray(count)
            for index in range(count):
                answer[index] = self.bus.read_byte()
                yield 0
            return _checked(answer)
        finally:
            self.give_wire()

    def search(self) -> "Generator[int, None, list[bytes]]":
        """The ROM codes of all chips on the wire, which it must have taken."""
        yield 0
        found = []
        rom, fork = bytearray(_ROM_BYTES), -1
        for _ in range(_MOST_CHIPS):
            yield from self._begin(bytes((_SEARCH_ROM,)))
            fork = yield from self._follow(rom, fork)
            found.append(_checked(rom))
            yield 0
            if fork < 0:
                return found
        raise OSError("there are too many chips")

    def take_wire(self) -> "Steps":
        self._waiting.append(self)
        yield 0
        while self._waiting[0] is not self:
            yield _BUSY_MS

    def give_wire(self) -> None:
        self._waiting.pop(0)

    def _follow(self, rom: bytearray, fork: int) -> "Generator[int, None, int]":
        """Go the way of `rom` as far as `fork`, and the other way there.

        Leaves the code that it comes to in `rom`, and gives the last fork with a way still to go.
        """
        bus, open_fork = self.bus, -1
        for place in range(8 * _ROM_BYTES):
            at, mask = place >> 3, 1 << (place & 7)
            bit, complement = bus.read_bit(), bus.read_bit()
            if bit and complement:
                raise OSError("no chip answers")
            if bit == complement:
                bit = int(rom[at] & mask != 0 if place < fork else place == fork)
                open_fork = open_fork if bit else place
            rom[at] = rom[at] & ~mask | mask * bit
            bus.write_bit(bit)
            yield 0
        return open_fork

    def _begin(self, data: bytes) -> "Steps":
        yield 0
        is_answered = self.bus.reset()
        yield 0
        if not is_answered:
            raise OSError("no chip answers")
        for byte in data:
            self.bus.write_byte(byte)
            yield 0


def _checked(data: bytearray) -> bytes:
    """A wire that is held low gives zeros, and their checksum fits."""
    if data and (checksum(data, len(data)) or not any(data)):
        raise OSError("wrong checksum")
    return bytes(data)


@micropython.viper
def checksum(data: object, length: int) -> int:
    crc = 0
    for index in range(length):
        crc ^= ptr8(data)[index]
        for _ in range(8):
            crc = crc >> 1 ^ (_POLYNOMIAL if crc & 1 else 0)
    return crc
