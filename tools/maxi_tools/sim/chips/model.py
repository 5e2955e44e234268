"""What the models have in common: physical values, and a place in the wiring."""

from maxi_tools.files.devices.sensors import DeviceSensor
from maxi_tools.sim.buses import Wiring

_IN_A_ROOM = {"temperature": 20, "humidity": 50, "pressure": 1013, "illuminance": 300, "co2": 600}


class Model:
    """By itself it stands for a sensor that has no model, and is wired to nothing."""

    def __init__(self, sensor: DeviceSensor, wiring: Wiring) -> None:
        self.sensor = sensor
        self.wiring = wiring
        self.now = wiring.now
        self.values = {
            name: min(max(_IN_A_ROOM.get(name, 0), each.lowest), each.highest)
            for name, each in sensor.description.quantities.items()
        }
        self.connected = self.shorted = False

    def connect(self, connected: bool) -> None:
        if connected != self.connected:
            self.connected = connected
            self.power_up()
            self.rewire()

    def short(self, shorted: bool) -> None:
        self.shorted = shorted

    def power_up(self) -> None:
        """Forget all that the chip would."""

    def rewire(self) -> None:
        """Join the wiring or leave it, as `connected` says."""


class I2cModel(Model):
    def __init__(self, sensor: DeviceSensor, wiring: Wiring) -> None:
        super().__init__(sensor, wiring)
        self.bus = wiring.i2c[sensor.gpios["sda"], sensor.gpios["scl"]]

    def short(self, shorted: bool) -> None:
        self.bus.shorted = shorted

    def rewire(self) -> None:
        if self.connected:
            self.bus.chips[self.sensor.keys["address"]] = self  # type: ignore[assignment]
        else:
            del self.bus.chips[self.sensor.keys["address"]]


def word(number: float) -> bytes:
    return min(max(round(number), 0), 0xFFFF).to_bytes(2)
