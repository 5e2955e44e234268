"""The line of a node whose script may have slept, and so be ahead of the bus."""

from collections.abc import Callable

from maxi.link.symbols import PENDING
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.processor import Processor
from maxi_tools.sim.scheduler import Alarm


class LateLine(SimLine):
    """What is sent after a sleep waits until the bus has caught up."""

    def __init__(
        self, cable: Cable, speed: int, place_ns: float, clock_error: float, cpu: Processor
    ) -> None:
        self._cpu = cpu
        self._held: Callable[[], None] | None = None
        self._let_go = Alarm(cable.scheduler, self._send_held)
        super().__init__(cable, speed, place_ns, clock_error, cpu.wake)

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        send, copied = super().send, line_bytes[:length]
        self._held = lambda: send(copied, length, header_length, priority)
        if self._cpu.is_busy():
            self._let_go.set(self._cpu.busy_until)
        else:
            self._send_held()

    def send_next(
        self, line_bytes: bytearray, length: int, header_length: int, priority: int
    ) -> bool:
        if self._held or self._cpu.is_busy():
            return False
        return super().send_next(line_bytes, length, header_length, priority)

    def outcome(self) -> int:
        return PENDING if self._held else super().outcome()

    def close(self) -> None:
        self._held = None
        super().close()

    def _send_held(self) -> None:
        held, self._held = self._held, None
        if held:
            held()
