"""An emulated Pico with a user's image on it, and the instruments round it."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from maxi.wire import timing
from maxi_emulator.chip import Chip
from maxi_emulator.wires import Wires
from maxi_tools.build import image, stock
from maxi_tools.captures import waveform
from maxi_tools.files import boards, devices
from maxi_tools.notation import speeds, telegrams
from maxi_tools.sim import Bus
from maxi_tools.sim.cable import Tap

BOARD = boards.load("pico")

_SETTLED_S = 0.04

_TIMER_LOW = 0x28
_FLASH_INTERFACE = 0x18000000
_RAM = 0x20000000
# The loop that waits reads the timer more often than this, and no piece of work is as short.
_LONGEST_LOOK_CYCLES = 700
# Falling asleep or waking takes about 3,000, and a turn of the main loop 8,000 or more.
_SHORTEST_TURN_CYCLES = 5000


def message(identifier: str, data_type: str, value: object) -> bytes:
    return bytes.fromhex(telegrams.compose(identifier, data_type, value, None))


def percentile_99(values: list[float]) -> float:
    return sorted(values)[math.ceil(0.99 * len(values)) - 1]


class Pico:
    def __init__(self, **keys: object) -> None:
        self.bus = Bus(str(keys["speed"]))
        self.cable = self.bus._cable
        device = devices.from_keys(keys, "bench")
        files = image.node_files(device, BOARD)
        self.chip = Chip(self.cable, BOARD, image.build(files, BOARD, stock.locate(BOARD)))
        self.wires = Wires(self.chip, device)
        self._peer = Tap(self.cable, 0, lambda _: None)
        self._looks: list[int] = []
        # Those by viper code, which is in RAM, and not by a delay. None spoils a turn.
        self._waits: list[int | None] = []
        timer = self.chip.mcu.timer
        read = timer.read_uint32

        def noting_read(offset: int) -> int:
            if offset == _TIMER_LOW:
                self._looks.append(self.chip.mcu.core.cycles)
                if self.chip.mcu.core.pc >= _RAM:
                    self._waits.append(self._looks[-1])
            return int(read(offset))

        timer.read_uint32 = noting_read
        flash = self.chip.mcu.find_peripheral(_FLASH_INTERFACE)
        write = flash.write_uint32

        def noting_write(offset: int, value: int) -> None:
            self.leave_turn_out()
            write(offset, value)

        flash.write_uint32 = noting_write
        self.chip.run_until(lambda: any(self._waits), within_s=3)  # the main loop has begun
        self.bus.run(_SETTLED_S)

    @property
    def now_ns(self) -> float:
        return self.cable.scheduler.now

    @property
    def t_ns(self) -> int:
        return timing.t_ns(speeds.parse(self.bus.speed))

    def play(self, plain: Iterable[bytes]) -> float:
        """Send back to back, as an ideal transmitter. Returns at the last edge, with its time."""
        start_ns = self.now_ns
        for time_t in waveform.edge_times_t(list(plain)):
            self.cable.scheduler.run_until(start_ns + time_t * self.t_ns)
            self._peer.drive(1 - self._peer.level)
        return self.now_ns

    def edges(self, gpio: int) -> list[float]:
        """A list that fills with the times of a pin's changes."""
        times_ns: list[float] = []
        self.chip.watchers[gpio] = lambda time_ns, _: times_ns.append(time_ns)
        return times_ns

    def work_cycles(self, seconds: float) -> int:
        """Run, and count the cycles outside the loop that waits for news."""
        del self._looks[:-1]
        self.bus.run(seconds)
        return sum(gap for gap in self._gaps() if gap > _LONGEST_LOOK_CYCLES)

    def leave_turn_out(self) -> None:
        """Of `turns_cycles`."""
        self._waits.append(None)

    def turns_cycles(self, seconds: float) -> list[int]:
        """Run, and list the times away from the loop that waits for news, other than for a save."""
        del self._waits[:-1]
        self.bus.run(seconds)
        return [later - earlier for earlier, later in pairwise(self._waits) if earlier and later]

    def backlog_cycles(self, plain: list[bytes]) -> int:
        """Let telegrams arrive while the CPU is stopped, and count until it next has to wait."""
        self.play(plain[:1])  # so that it is not asleep
        self._run_turns()
        self.chip.stall(True)
        self.play(plain)
        self.bus.run(timing.START_T * self.t_ns / 1e9)
        self.chip.stall(False)
        return self._run_turns()

    def _run_turns(self) -> int:
        """Run through the main loop's next unbroken series of turns, and count their cycles."""
        del self._looks[:-1]
        self.chip.run_until(self._series_cycles, within_s=1)
        return self._series_cycles()

    def _series_cycles(self) -> int:
        """0 until it is over. Between two turns the timer is read twice, and in a wait more."""
        cycles = 0
        for gap, next_gap in pairwise(self._gaps()):
            if gap >= _SHORTEST_TURN_CYCLES or (cycles and next_gap >= _SHORTEST_TURN_CYCLES):
                cycles += gap
            elif cycles:
                return cycles
        return 0

    def _gaps(self) -> Iterator[int]:
        return (later - earlier for earlier, later in pairwise(self._looks))
