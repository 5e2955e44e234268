"""An rp2040py chip in the simulator's virtual time, with its line pins on a simulated cable.

It adds what rp2040py leaves out and the bit engine depends on: a pad reads back its own output,
every input passes a synchroniser, and a state machine sees its pins only on its own clock.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals.dma import TREQ
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from maxi_tools.files.boards import Board
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.scheduler import Alarm

_SYNCHRONISER_CYCLES = 2
_NEVER = 1 << 54  # rp2040py's time for a block whose machines all wait
_ROUNDING = 1e-3
_DMA_TIMER0 = 0x420

# The cycles between looks at the pins, while no state machine runs.
_COARSE = 512


class Pads:
    def __init__(self, cable: Cable, board: Board, place_ns: float, clock_error: float) -> None:
        self.mcu: Any = RP2040()
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.mcu.simulator = cast(Any, self)  # or else a PIO block would start running by itself
        self.mcu.clk_sys = board.clock_hz
        for channel in self.mcu.pwm.channels:  # they have taken rp2040py's own 125 MHz
            channel.timer.frequency = board.clock_hz
        cast(Any, self.mcu.dma).get_timer = self._dma_period_us
        self.cycle = 0
        self.levels = [0] * len(self.mcu.gpio)
        # By GPIO, called with the time and level of each change that the chip makes.
        self.watchers: dict[int, Callable[[float, int], object]] = {}
        self._line = board.line
        self._scheduler = cable.scheduler
        self._born_ns = cable.scheduler.now
        self._nominal_ns = 1e9 / board.clock_hz
        self._cycle_ns = self._nominal_ns / (1 + clock_error)
        self._arriving: list[tuple[int, int, int, int]] = []
        self._order = itertools.count()
        self._pio_cycle = 0
        self._grid = _COARSE
        self._turn = Alarm(cable.scheduler, self._take_turn)
        self.tap = Tap(cable, place_ns, partial(self.set_input, board.line["rx"]))
        for pin in self.mcu.gpio:
            pin.add_listener(partial(self._on_output, pin.index))

    def set_input(self, gpio: int, level: int) -> None:
        self._arrive(self._cycle_at(self._scheduler.now), gpio, level)
        self._book_turn()

    def now_ns(self) -> float:
        """To the instruction, if the CPU is what is running."""
        return max(self._scheduler.now, self._time_of(self._present_cycle()))

    def at(self, time_ns: float, action: Callable[[], object]) -> None:
        self._scheduler.at(time_ns, action)

    def catch_up(self) -> None:
        self._advance(math.floor(self._cycle_at(self._scheduler.now) + _ROUNDING))

    def settle(self) -> None:
        """Call this after a write to a register."""
        self.mcu.clock.tick(0)
        self._regrid()
        self._book_turn()

    def _dma_period_us(self, request: int) -> float:
        """rp2040py has the fraction of a DMA timer upside down."""
        if request != TREQ.TIMER0:
            return 0
        transfers, cycles = divmod(int(self.mcu.dma.read_uint32(_DMA_TIMER0)), 1 << 16)
        return cycles / transfers * self._nominal_ns / 1000 if transfers else 0

    def _take_turn(self) -> None:
        self.catch_up()
        self._book_turn()

    def _book_turn(self) -> None:
        self._turn.set(self._time_of(self._next_turn()))

    def _next_turn(self) -> float:
        clock = self.mcu.clock
        if not clock.has_scheduled_alarm:
            return self._next_tick()
        alarm = math.ceil((clock.nanos + clock.nanos_to_next_alarm) / self._nominal_ns)
        return min(self._next_tick(), max(alarm, self.cycle + 1))

    def _cycle_at(self, time_ns: float) -> float:
        return (time_ns - self._born_ns) / self._cycle_ns

    def _present_cycle(self) -> float:
        return float(self.mcu.clock.nanos / self._nominal_ns)

    def _time_of(self, cycle: float) -> float:
        return self._born_ns + cycle * self._cycle_ns

    def _regrid(self) -> None:
        dividers = [sm.clock_div_int for pio in self.mcu.pio for sm in pio.machines if sm.enabled]
        self._grid = math.gcd(*dividers) or _COARSE

    def _next_tick(self) -> float:
        """The next cycle at which a state machine has something to do, or an input to see."""
        first, second = self.mcu.pio
        due = min(first.next_due_fp, second.next_due_fp) >> 8
        if self._arriving:
            due = min(due, self._arriving[0][0])
        if due >= _NEVER:
            return math.inf
        return int(-(-max(due, self._pio_cycle + 1) // self._grid) * self._grid)

    def _advance(self, target: int) -> None:
        """Run all but the CPU up to and including a cycle."""
        blocks = self.mcu.pio
        arriving = self._arriving
        while (tick := self._next_tick()) <= target:
            self._move_to(int(tick))
            while arriving and arriving[0][0] <= tick:
                _, _, gpio, level = heapq.heappop(arriving)
                self.mcu.gpio[gpio].set_input_value(level)
            for pio in blocks:
                pio.advance(0)
            self.mcu.clock.tick(0)
        if target > self.cycle:
            self._move_to(target)

    def _move_to(self, cycle: int) -> None:
        self.cycle = max(cycle, self.cycle)
        self._pio_cycle = max(cycle - cycle % self._grid, self._pio_cycle)
        for pio in self.mcu.pio:
            pio.cycle_fp = self._pio_cycle << 8
        clock = self.mcu.clock
        clock.tick(max(0, cycle * self._nominal_ns - clock.nanos))

    def _arrive(self, cycle: float, gpio: int, level: int) -> None:
        seen = math.ceil(cycle - _ROUNDING) + _SYNCHRONISER_CYCLES
        heapq.heappush(self._arriving, (seen, next(self._order), gpio, level))

    def _on_output(self, gpio: int, state: GPIOPinState, _: GPIOPinState) -> None:
        level = int(state == GPIOPinState.HIGH)
        if level == self.levels[gpio]:
            return
        self.levels[gpio] = level
        # A pad changes at the end of the cycle that wrote to it.
        # The clock is behind the machines while it runs the DMA that the CPU's last slice began.
        cycle = max(self._present_cycle(), self._pio_cycle) + 1
        time_ns = self._time_of(cycle)
        if gpio in self._line.values():  # nothing reads the other outputs
            self._arrive(cycle, gpio, level)
        enabled = self.levels[self._line["tx_enable"]]
        if enabled and gpio in (self._line["tx_enable"], self._line["tx_level"]):
            self._scheduler.at(time_ns, self.tap.drive, self.levels[self._line["tx_level"]])
        elif gpio == self._line["tx_enable"]:
            self._scheduler.at(time_ns, self.tap.release)
        if gpio in self.watchers:
            self.watchers[gpio](time_ns, level)
