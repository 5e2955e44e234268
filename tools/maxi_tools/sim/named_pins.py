"""The `maxi.port.Pins` of a script's `[inputs]` and `[outputs]`."""

from typing import Any

from maxi_tools.sim.buses import Wiring
from maxi_tools.sim.pins import SimPins


class SimNamedPins(SimPins):
    """They are the same GPIOs that the script's `machine.Pin` reaches."""

    def __init__(self, options: dict[str, Any], wiring: Wiring) -> None:
        super().__init__(options, wiring.now, [])
        self._gpios = wiring.gpios
        self._inputs = options["inputs"][: len(options["named_inputs"])]
        for number, gpio in enumerate(self._inputs):
            self._gpios[gpio].is_pulled_up = number in options["pull_up"]
            self._gpios[gpio].settle()
        for number in range(len(options["named_outputs"])):
            self.write(number, 0)

    def write(self, output: int, high: int) -> None:
        gpio = self._gpios[self.options["outputs"][output]]
        gpio.is_output, gpio.latch = True, bool(high) != (output in self.options["invert_outputs"])
        gpio.settle()

    def _active(self) -> int:
        levels = sum(self._gpios[gpio].is_high << n for n, gpio in enumerate(self._inputs))
        return levels ^ self.inverted_inputs
