"""Which of an object's pins are connected. No attribute tells, so only a file can."""

from dataclasses import dataclass
from typing import Self

from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices.wiring import COUNTS


@dataclass(frozen=True)
class Wiring:
    """Unless it `is_known`, any pin may be connected, and the settings must hint at which are."""

    inputs: frozenset[int] = frozenset(range(COUNTS["input"]))
    outputs: frozenset[int] = frozenset(range(COUNTS["output"]))
    is_known: bool = False

    @classmethod
    def of(cls, entry: Entry | None) -> Self:
        if not (entry and "inputs" in entry.object.options):
            return cls()
        inputs, outputs = (
            frozenset(n for n, gpio in enumerate(entry.object.options[side]) if gpio is not None)
            for side in ("inputs", "outputs")
        )
        return cls(inputs, outputs, is_known=True)
