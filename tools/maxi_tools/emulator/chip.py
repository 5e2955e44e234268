"""A whole emulated Pico, booted from a UF2 file, and seen at its pins."""

from littlefs import LittleFS
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.usb.cdc import USBCDC

from maxi_tools import image, uf2
from maxi_tools.boards import Board
from maxi_tools.emulator.pads import Pads
from maxi_tools.sim.cable import Cable

_FLASH = 0x10000000

# The longest run of the CPU between two updates of timers, PIO and DMA.
_SLICE = 512


class Chip(Pads):
    """With `usb`, a host is attached, whose empty packets take most of the CPU: never measure so."""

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
        self.stalled = False  # while set, PIO and DMA run without the CPU
        mcu = self.mcu
        mcu.load_bootrom(BOOTROM_B1)
        for address, page in uf2.read(flashed, board.uf2_family).items():
            mcu.flash[address - _FLASH : address - _FLASH + len(page)] = page
        if usb:
            self._usb = USBCDC(mcu.usb_ctrl)
            self._usb.on_serial_data = self.console.extend
        mcu.leave_reset()
        self._book_turn()

    def type(self, keys: bytes) -> None:
        for key in keys:
            self._usb.send_serial_byte(key)

    def stall(self, stalled: bool) -> None:
        self.stalled = stalled
        self._book_turn()

    def filesystem(self) -> LittleFS:
        """A mounted copy of the flash file system."""
        filesystem = image.new_filesystem(self.board)
        start = self.board.filesystem_start - _FLASH
        filesystem.context.buffer[:] = self.mcu.flash[start : start + len(filesystem.context.buffer)]
        filesystem.mount()
        return filesystem

    def _running(self) -> bool:
        return not (self.stalled or self.mcu.core.waiting)

    def _next_turn(self) -> float:
        return self.cycle if self._running() else super()._next_turn()

    def _take_turn(self) -> None:
        self.catch_up()
        if self._running():
            # Stay within a tick of the next event, which may be an edge from another chip.
            horizon = self._cycle_at(self._scheduler.horizon()) + self._grid
            end = max(self.cycle + 1, min(self.cycle + _SLICE, horizon, self._next_tick()))
            cycle = self.cycle
            core = self.mcu.core
            execute = core.execute_instruction
            while cycle < end and not core.waiting:
                cycle += execute()
            self._regrid()
            self._advance(cycle)
        self._book_turn()
