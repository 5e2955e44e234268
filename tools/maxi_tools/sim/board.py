"""The simulator's `maxi.port.Board` and `maxi.port.Storage`. They outlast a power cut."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from maxi_tools.sim.buses import I2cBus, OneWireBus, SimRecorder, Voltage, Wiring
from maxi_tools.sim.named_pins import SimNamedPins
from maxi_tools.sim.pins import SimPins


class MemoryStorage:
    def __init__(self) -> None:
        self.content: bytes | None = None

    def read(self) -> bytes | None:
        return self.content

    def write(self, content: bytes) -> None:
        self.content = content


class Flash(defaultdict[str, MemoryStorage]):
    """A node's files, by name."""

    def __init__(self) -> None:
        super().__init__(MemoryStorage)


class SimBoard:
    def __init__(self, now_us: Callable[[], float]) -> None:
        self.all_pins: list[SimPins] = []  # in the order in which the firmware asks for them
        self.wiring = Wiring(lambda: now_us() / 1e6)
        self._now_us = now_us
        self._given = 0
        self._named_pins: list[SimPins] = []  # a script's, if it has any

    def pins(self, options: dict[str, Any]) -> SimPins:
        """After a power cut the same ones again, since what is wired to them has not moved."""
        if "named_inputs" in options:
            self._named_pins = [SimNamedPins(options, self.wiring)]
            return self._named_pins[0]
        if self._given == len(self.all_pins):
            self.all_pins.append(SimPins(options, self._now_us, self.all_pins))
        self._given += 1
        return self.all_pins[self._given - 1]

    def i2c(self, sda: int, scl: int) -> I2cBus:
        return self.wiring.i2c[sda, scl]

    def one_wire(self, gpio: int) -> OneWireBus:
        return self.wiring.one_wire[gpio]

    def analog(self, gpio: int) -> Voltage:
        return self.wiring.voltages[gpio]

    def recorder(self, gpio: int) -> SimRecorder:
        return SimRecorder(self.wiring.contacts[gpio])

    def is_stale(self) -> bool:
        """Whether an input differs from what the firmware last read."""
        return any(each.is_stale() for each in self.all_pins + self._named_pins)

    def power_down(self) -> None:
        self._given = 0
        for pins in self.all_pins:
            pins.release()
        self.wiring.pwm_hz.clear()
        for gpio in self.wiring.gpios.values():
            gpio.reset()
