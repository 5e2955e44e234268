"""A thermistor and its resistor."""

import math

from maxi_tools.sim.chips.model import Model


class Chip(Model):
    def rewire(self) -> None:
        self.wiring.voltages[self.sensor.gpios["pin"]].share = self._share

    def _share(self) -> float:
        if self.shorted or not self.connected:
            return 0 if self.shorted else 1
        keys, kelvin = self.sensor.keys, self.values["temperature"] + 273.15
        ohms = keys["resistance"] * math.exp(keys["beta"] * (1 / kelvin - 1 / 298.15))
        return float(ohms / (ohms + keys["resistor"]))
