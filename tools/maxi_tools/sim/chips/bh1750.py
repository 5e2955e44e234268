"""A BH1750's measurements in high resolution."""

import math

from maxi_tools.sim.chips.model import I2cModel, word

_CONTINUOUS, _ONCE = b"\x10", b"\x20"
_MEASURE_S = 0.18


class Chip(I2cModel):
    def power_up(self) -> None:
        self._result = word(0)
        self._ready_at = math.inf
        self._mode = _ONCE

    def write(self, data: bytes) -> None:
        if data in (_CONTINUOUS, _ONCE):
            self._mode, self._ready_at = data, self.now() + _MEASURE_S

    def read(self) -> bytes:
        if self.now() >= self._ready_at:
            self._result = word(1.2 * self.values["illuminance"])
            self._ready_at = math.inf if self._mode == _ONCE else self.now() + _MEASURE_S
        return self._result
