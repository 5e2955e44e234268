"""An SHT3x's single measurements with high repeatability."""

from maxi_tools.sim.chips.sensirion import SensirionModel


class Chip(SensirionModel):
    def execute(self, command: str) -> tuple[float, list[float]]:
        # With the second, the chip would stretch the clock until it has the answer.
        seconds = {"2400": 0.0155, "2C06": 0}
        return (seconds[command], self.climate()) if command in seconds else (0, [])
