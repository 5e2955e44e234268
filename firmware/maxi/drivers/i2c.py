"""A sensor on an I2C bus. Each transfer is a step of its own."""

from maxi.drivers.sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.sensor import Reading, Steps
    from maxi.port import I2c


class I2cSensor(Sensor):
    bus: "I2c"

    def write(self, *data: int) -> "Steps":
        yield 0
        self.bus.write(self.keys["address"], bytes(data))
        yield 0

    def read(self, count: int, *register: int) -> "Reading":
        """Up to 9 bytes fit in a step."""
        if register:
            yield 0
            self.bus.write(self.keys["address"], bytes(register))
        yield 0
        data = self.bus.read(self.keys["address"], count)
        yield 0
        return data

    def read_twice(self, count: int, *register: int) -> "Reading":
        """For a chip that has no checksum."""
        yield 0
        data = yield from self.read(count, *register)
        if data != (yield from self.read(count, *register)):
            raise OSError("two reads differ")
        return data
