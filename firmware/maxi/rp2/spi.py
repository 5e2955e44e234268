"""An SPI master for 8 to 36 bits, by software: the slave has no deadline for it to miss."""

from time import sleep_us

from maxi.native import const
from maxi.wire.timing import t_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.pins import GpioPins

_CLOCK = const(4)
_SELECT = const(5)
_DATA = const(6)


class Spi:
    def __init__(self, pins: "GpioPins", mode: int, speed: int, selects: bool) -> None:
        self._write = pins.write
        self._rest = mode >> 1
        self._late = mode & 1
        self._selects = selects
        # No faster than the UART speed, whose bit is 2T or a little less (layer 7b).
        self._half_us = t_ns(speed) // 1000
        pins.write(_CLOCK, self._rest)
        if selects:
            pins.write(_SELECT, 1)

    def shift_out(self, data: bytearray, bits: int) -> None:
        write, rest, half_us = self._write, self._rest, self._half_us
        changing = rest ^ self._late  # the clock's level while the data change
        if self._selects:
            write(_SELECT, 0)
        for bit in range(bits):
            write(_CLOCK, changing)
            write(_DATA, data[bit >> 3] << (bit & 7) & 0x80)
            sleep_us(half_us)
            write(_CLOCK, changing ^ 1)
            sleep_us(half_us)
        write(_CLOCK, rest)
        if self._selects:
            write(_SELECT, 1)
