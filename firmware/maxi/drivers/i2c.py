"""A sensor on an I2C bus. Each transfer is a step of its own."""

from maxi.drivers.sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.sensor import Reading
    from maxi.port import I2c


class I2cSensor(Sensor):
    bus: "I2c"

    def write(self, *data: int) -> "Reading":
        return self._transfer(bytes(data), 0)

    def read(self, count: int, *register: int) -> "Reading":
        """Up to 9 bytes fit in a step."""
        return self._transfer(bytes(register), count)

    def read_twice(self, count: int, *register: int) -> "Reading":
        """For a chip that has no checksum."""
        yield 0
        data = yield from self.read(count, *register)
        if data != (yield from self.read(count, *register)):
            raise OSError("two reads differ")
        return data

    def _transfer(self, data: bytes, count: int) -> "Reading":
        address, answer = self.keys["address"], b""
        try:
            if data:
                yield 0
                self.bus.write(address, data)
            if count:
                yield 0
                answer = self.bus.read(address, count)
        except OSError:
            yield 0  # an error's way up through the generators takes as long as a transfer
            raise
        yield 0
        return answer
