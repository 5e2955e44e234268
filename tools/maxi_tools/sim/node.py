"""A node on the simulated bus: the firmware's `Node`, with pins that a test can reach."""

from collections.abc import Callable

from maxi import node as firmware
from maxi.objects.lamp import Lamp
from maxi.objects.outputs import FULL_DUTY
from maxi_tools.devices import Device
from maxi_tools.errors import MaxiError
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.processor import Processor

# After a press: longer than the debouncer, so that the next press counts.
_REST_S = 0.05


class _Pins:
    def __init__(self) -> None:
        self.inputs = 0
        self.outputs = [0.0] * 9

    def read(self) -> int:
        return self.inputs

    def write(self, output: int, high: int) -> None:
        self.outputs[output] = float(high)

    def dim(self, output: int, duty: int) -> None:
        self.outputs[output] = duty / FULL_DUTY


class Node:
    """Made by `Bus.add`."""

    def __init__(
        self,
        device: Device,
        cable: Cable,
        run: Callable[[float], None],
        place_ns: float,
        clock_error: float,
        start_us: int,
    ) -> None:
        self._run = run
        self._pins = _Pins()
        self._processor = cpu = Processor(cable.scheduler, clock_error, start_us)
        attributes = device.attributes()
        line = SimLine(cable, attributes.speed(), place_ns, clock_error, cpu.wake)
        self._firmware = firmware.Node(attributes, line, self._pins, cpu.now_us())
        cpu.start(self._firmware.step)

    def set_input(self, number: int, high: bool) -> None:
        """Set one of inputs 0-7. No time passes."""
        _check(number, 7, "input")
        self._pins.inputs = self._pins.inputs & ~(1 << number) | bool(high) << number
        self._processor.wake()

    def press(self, number: int = 0, seconds: float = 0.1) -> None:
        """Hold an input high for `seconds`, let it go, and run the bus for 50 ms more."""
        self.set_input(number, True)
        try:
            self._run(seconds)
        finally:
            self.set_input(number, False)
        self._run(_REST_S)

    def output(self, number: int) -> float:
        """The share of the time that one of outputs 0-8 is high, from 0.0 to 1.0."""
        _check(number, 8, "output")
        return self._pins.outputs[number]

    @property
    def level(self) -> int:
        """A lamp's white level from 0 to 255, before the eye curve."""
        lamp = self._firmware.object
        if not isinstance(lamp, Lamp):
            raise MaxiError("only a lamp has a level; use output()")
        return lamp.light.level()

    @property
    def counters(self) -> dict[str, int]:
        """The link's counters, by name."""
        link = self._firmware.link
        return vars(link.counters) | {"foreign": link.receiver.foreign()}


def _check(number: int, highest: int, what: str) -> None:
    if number not in range(highest + 1):
        raise MaxiError(f"there is no {what} {number!r}; use 0 to {highest}")
