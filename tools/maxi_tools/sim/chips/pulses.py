"""A meter's contact."""

from maxi_tools.files.devices.sensors import DeviceSensor
from maxi_tools.sim.buses import Wiring
from maxi_tools.sim.chips.model import Model

_SHORTEST_S = 0.03  # of an S0 pulse, and of the pause after it


class Chip(Model):
    def __init__(self, sensor: DeviceSensor, wiring: Wiring) -> None:
        super().__init__(sensor, wiring)
        self.values = {}  # a total can only be counted
        self.contact = wiring.contacts[sensor.gpios["pin"]]

    def pulse(self, count: int) -> None:
        seconds = max(_SHORTEST_S, 2 * self.sensor.keys["debounce_ms"] / 1000)
        for _ in range(count if self.connected and not self.shorted else 0):
            self.contact.pulse(seconds, seconds)
