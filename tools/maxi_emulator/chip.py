"""A whole emulated Pico, booted from a UF2 file, and seen at its pins."""

from collections.abc import Callable

from littlefs import LittleFS
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.usb.cdc import USBCDC

from maxi_emulator.pads import Pads
from maxi_tools.build import image, uf2
from maxi_tools.files.boards import Board
from maxi_tools.sim.cable import Cable

_FLASH = 0x10000000

# The longest run of the CPU between two updates of timers, PIO and DMA.
_SLICE = 512


class Chip(Pads):
    """With `usb`, a host is attached. Its empty packets load the CPU: never measure so."""

    def __init__(
        self,
        cable: Cable,
        board: Board,
        flashed: bytes,
        place_ns: float = 0,
        clock_error: float = 0,
        usb: bool = False,
    ) -> None:
        super().__init__(cable, board, place_ns, clock_error)
        self.board = board
        self.console = bytearray()
        self._stalled = False
        self._slice_began: int | None = None
        mcu = self.mcu
        self.execute: Callable[[], int] = mcu.core.execute_instruction  # a profiler may wrap it
        mcu.load_bootrom(BOOTROM_B1)
        for address, page in uf2.read(flashed, board.uf2_family).items():
            mcu.flash[address - _FLASH : address - _FLASH + len(page)] = page
        if usb:
            self._usb = USBCDC(mcu.usb_ctrl)
            self._usb.on_serial_data = self.console.extend
        mcu.watchdog.on_watchdog_trigger = self._reset
        mcu.leave_reset()
        self._book_turn()

    def run_until(self, condition: Callable[[], object], within_s: float) -> None:
        """Run the whole cable, and look at `condition` every 100 µs."""
        deadline = self._scheduler.now + within_s * 1e9
        while not condition():
            if self._scheduler.now > deadline:
                raise TimeoutError(f"not within {within_s} s; the console has {self.console!r}")
            self._scheduler.run_until(self._scheduler.now + 100_000)

    def output(self, number: int) -> int:
        return self.levels[self.board.outputs[number]]

    def type(self, keys: bytes) -> None:
        for key in keys:
            self._usb.send_serial_byte(key)

    def stall(self, stalled: bool) -> None:
        """Stop the CPU, as a flash erase does. PIO and DMA go on."""
        self._stalled = stalled
        self._book_turn()

    def filesystem(self) -> LittleFS:
        """A mounted copy of the flash file system."""
        filesystem = image.new_filesystem(self.board)
        start = self.board.filesystem_start - _FLASH
        filesystem.context.buffer[:] = self.mcu.flash[
            start : start + len(filesystem.context.buffer)
        ]
        filesystem.mount()
        return filesystem

    def _reset(self) -> None:
        for channel in self.mcu.dma.channels:
            channel.abort()  # rp2040py's own reset leaves a channel busy, with its old count
        self.mcu.enter_reset(from_watchdog=True)
        self.mcu.leave_reset()

    def _running(self) -> bool:
        return not (self._stalled or self.mcu.core.waiting)

    def _present_cycle(self) -> float:
        began = self._slice_began
        return super()._present_cycle() + (
            0 if began is None else int(self.mcu.core.cycles) - began
        )

    def _next_turn(self) -> float:
        return self.cycle if self._running() else super()._next_turn()

    def _take_turn(self) -> None:
        self.catch_up()
        if self._running():
            # Stay within a tick of the next event, which may be an edge from another chip.
            horizon = self._cycle_at(self._scheduler.horizon()) + self._grid
            tick = self._next_tick()
            end = max(self.cycle + 1, min(self.cycle + _SLICE, horizon, tick))
            cycle = self.cycle
            core = self.mcu.core
            execute = self.execute
            self._slice_began = core.cycles
            while cycle < end and not core.waiting:
                cycle += execute()
            self._slice_began = None
            self._regrid()
            # A state machine that the CPU has just started must not run through the past slice.
            self._move_to(int(min(cycle, tick - 1)))
            for pio in self.mcu.pio:
                pio.check_changed_pins()  # rp2040py forgets to when DMA ends a stalled `out`
            self._advance(cycle)
        self._book_turn()
