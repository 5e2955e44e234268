"""An SHT4x's measurements with high precision."""

from maxi_tools.sim.chips.sensirion import SensirionModel


class Chip(SensirionModel):
    def execute(self, command: str) -> tuple[float, list[float]]:
        return (0.0083, self.climate(-6, 125)) if command == "FD" else (0, [])
