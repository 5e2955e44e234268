"""Sensirion's commands, and their answers in words with checksums."""

from maxi_tools.sim.chips.model import I2cModel, word


class SensirionModel(I2cModel):
    def power_up(self) -> None:
        self._answer = b""
        self._busy_until = 0.0

    def write(self, data: bytes) -> None:
        self._refuse_if_busy()
        if data:
            seconds, numbers = self.execute(data.hex().upper())
            self._busy_until = self.now() + seconds
            self._answer = b"".join(word(each) + _checksum(word(each)) for each in numbers)

    def read(self) -> bytes:
        self._refuse_if_busy()
        if not self._answer:
            raise OSError("it has nothing to say")
        answer, self._answer = self._answer, b""
        return answer

    def execute(self, command: str) -> tuple[float, list[float]]:
        """How long the command takes, and the words of its answer."""
        raise NotImplementedError

    def climate(self, driest: float = 0, span: float = 100) -> list[float]:
        shares = (self.values["temperature"] + 45) / 175, (self.values["humidity"] - driest) / span
        return [0xFFFF * each for each in shares]

    def _refuse_if_busy(self) -> None:
        if self.now() < self._busy_until:
            raise OSError("it is busy")


def _checksum(data: bytes) -> bytes:
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ (0x31 if crc & 0x80 else 0)) & 0xFF
    return bytes([crc])
