"""The simulated installation: a cable, its nodes, and a place to listen and send from."""

import math
import random
from collections import deque
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from maxi.clock import Clock
from maxi.link.link import Link
from maxi_tools.errors import MaxiError
from maxi_tools.files import devices
from maxi_tools.notation import speeds
from maxi_tools.notation.telegrams import Telegram, compose, parse_hex
from maxi_tools.sim.board import Flash
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.monitor import Monitor
from maxi_tools.sim.node import Node
from maxi_tools.sim.processor import Processor
from maxi_tools.sim.script_errors import at_its_line

_NS_PER_M = 5  # polyethylene insulation (Fig. 1.22)
_CRYSTAL_ERROR = 50e-6
_FARTHEST_M = 1e9


class Bus:
    """The same `seed` and the same calls give the same run, to the nanosecond."""

    def __init__(self, speed: str = "250k", *, seed: int = 0) -> None:
        self.telegrams: list[Telegram] = []
        self._speed = speeds.parse(speed)
        self._random = random.Random(seed)
        self._cable = Cable()
        self._scheduler = self._cable.scheduler
        self._monitor = Monitor(self._cable, self._speed, lambda seen: self.telegrams.append(seen))

        self._outbox: deque[bytes] = deque()
        self._processor = cpu = Processor(self._scheduler)
        self._clock = Clock(cpu.now_us())
        line = SimLine(self._cable, self._speed, on_news=cpu.wake)
        self._link = Link(line, self._clock)
        cpu.start(self._step)

    @property
    def time(self) -> float:
        """Seconds since the bus was made."""
        return self._scheduler.now / 1e9

    @property
    def speed(self) -> str:
        """The speed of `send` and `telegrams`. Setting it leaves the nodes as they are."""
        return speeds.name(self._speed)

    @speed.setter
    def speed(self, speed: str) -> None:
        self._speed = speeds.parse(speed)
        self._monitor.line.set_speed(self._speed)
        self._link.set_speed(self._speed)
        self._processor.wake()

    @property
    def shorted(self) -> bool:
        """Set it to hold the line at its present level, as a short circuit does."""
        return self._cable.shorted

    @shorted.setter
    def shorted(self, shorted: bool) -> None:
        self._cable.shorted = shorted

    @at_its_line
    def add(
        self,
        file: str | PathLike[str] | None = None,
        *,
        position_m: float = 0,
        clock_error: float | None = None,
        prepare: Callable[[Node], object] | Any = None,  # noqa: ANN401 - so `**keys` may be text
        **keys: object,
    ) -> Node:
        """Power up a node from a device file, from its keys, or from a file with keys changed.

        A node without a file has the bus's speed. `clock_error` is how much too fast its clock
        runs, like 0.06; by default the seed gives it a crystal's. `prepare` gets the node before
        it has power, to attach the chips that its script looks for.
        """
        if file is None:
            device = devices.from_keys({"speed": speeds.name(self._speed)} | keys, "Bus.add")
        else:
            device = devices.load(Path(file), keys)
        if (speed := device.speed()) != self._speed and "speed" not in keys:
            raise MaxiError(
                f"{file} runs at {speeds.name(speed)} and the bus at {speeds.name(self._speed)}; "
                "change one, or pass speed= to try a mismatch"
            )
        return self.power_up(device, position_m, clock_error, prepare=prepare)

    @at_its_line
    def power_up(
        self,
        device: devices.Device,
        position_m: float = 0,
        clock_error: float | None = None,
        flash: Flash | None = None,
        prepare: Callable[[Node], object] | None = None,
    ) -> Node:
        if not 0 <= position_m <= _FARTHEST_M:
            raise MaxiError(
                f"position_m = {position_m!r}; use the metres from one end, 0 or more, "
                f"up to {_FARTHEST_M:g}"
            )
        if clock_error is None:
            clock_error = self._random.uniform(-_CRYSTAL_ERROR, _CRYSTAL_ERROR)
        if not -0.5 <= clock_error <= 0.5:
            raise MaxiError(f"clock_error = {clock_error!r}; use -0.5 to 0.5, like 0.06 for 6 %")
        place_ns, flash = position_m * _NS_PER_M, Flash() if flash is None else flash
        return Node(
            device, self._cable, self.run, place_ns, clock_error, self._random, flash, prepare
        )

    def send(self, telegram: str) -> None:
        """Queue a telegram, in plain hex, at position 0. It goes out during `run`."""
        self._outbox.append(parse_hex(telegram))
        self._processor.wake()

    def publish(
        self, identifier: str, data_type: str, value: object, bits: int | None = None
    ) -> None:
        """Like `send`, for an implicit or group message with a value of a data type."""
        if data_type.upper() == "BOOL":  # as under a script's [values]: the first of four pins
            data_type, value = "TIME", 0b1000 if value else 0
        self.send(compose(identifier, data_type, value, bits))

    @at_its_line
    def run(self, seconds: float) -> None:
        """Let virtual time pass."""
        if not 0 <= seconds < math.inf:
            raise MaxiError(f"cannot run for {seconds!r} seconds; use 0 or more")
        self._scheduler.run_until(self._scheduler.now + seconds * 1e9)

    def _step(self, now_us: int) -> int:
        self._clock.advance(now_us)
        sender = self._link.sender
        while self._outbox and sender.has_room():
            plain = self._outbox.popleft()
            sender.send(plain, len(plain))
        return 0 if self._link.step() else self._clock.idle_us()
