"""A script's own inputs and outputs, by the names that the device file gives them."""

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.clock import Clock
    from maxi.port import Board

    Guard = Callable[[Callable[..., object], object], None]

_STEADY_MS = const(20)


class NamedInput:
    """It takes a new level once that has been steady for a while."""

    def __init__(self, clock: "Clock", guard: "Guard", is_active: bool) -> None:
        self.is_active = is_active
        self.handler: Callable[[bool], object] | None = None
        self._guard = guard
        self._steady = clock.timer(self._change)

    def on_edge(self, level: int) -> None:
        if level == self.is_active:
            self._steady.stop()
        else:
            self._steady.start_ms(_STEADY_MS)

    def _change(self) -> None:
        self.is_active = not self.is_active
        if self.handler:
            self._guard(self.handler, self.is_active)


class NamedPins:
    def __init__(self, options: "dict[str, Any]", board: "Board", clock: "Clock") -> None:
        self.inputs: dict[str, NamedInput] = {}
        self.outputs = {name: False for name in options["named_outputs"]}  # noqa: C420
        self._input_names: list[str] = options["named_inputs"]
        self._output_names: list[str] = options["named_outputs"]
        self._pins = board.pins(options)
        self._clock = clock
        self._levels = 0

    def start(self, guard: "Guard") -> None:
        """By now the pull-ups have had their time. The level at power-up is no change."""
        self._levels = self._pins.read()
        for number, name in enumerate(self._input_names):
            self.inputs[name] = NamedInput(self._clock, guard, bool(self._levels >> number & 1))

    def sample(self) -> None:
        levels = self._pins.read()
        changed = levels ^ self._levels
        if changed:
            self._levels = levels
            for number in range(len(self.inputs)):
                if changed >> number & 1:
                    self.inputs[self._input_names[number]].on_edge(levels >> number & 1)

    def set_output(self, name: str, on: bool) -> None:
        self.outputs[name] = on
        self._pins.write(self._output_names.index(name), on)
