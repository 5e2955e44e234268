"""An SCD4x's periodic measurement."""

import math

from maxi_tools.sim.chips.sensirion import SensirionModel

_PERIOD_S = 5


class Chip(SensirionModel):
    def power_up(self) -> None:
        super().power_up()
        self._ready_at = math.inf

    def execute(self, command: str) -> tuple[float, list[float]]:
        late_s = self.now() - self._ready_at
        if command == "E4B8":
            return 0.001, [0x8006 if late_s >= 0 else 0x8000]
        if command == "EC05" and late_s >= 0:
            self._ready_at += (late_s // _PERIOD_S + 1) * _PERIOD_S
            return 0.001, [self.values["co2"], *self.climate()]
        if command == "3F86":
            self._ready_at = math.inf
            return 0.5, []
        if command == "21B1" and self._ready_at == math.inf:
            self._ready_at = self.now() + _PERIOD_S
            return 0, []
        raise OSError("it does not take that command now")
