"""An SPI master for 8 to 36 bits, by software: the slave has no deadline for it to miss."""

from time import sleep_us

from maxi.native import const
from maxi.wire.timing import t_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.pins import GpioPins

_CLOCK = const(4)
_SELECT = const(5)
_DATA_IN = const(0)


class Spi:
    def __init__(
        self, pins: "GpioPins", mode: int, speed: int, selects: bool, data_out: int
    ) -> None:
        self._data_out = data_out
        self._data_in = pins.level_of(_DATA_IN)
        self._write = pins.write
        self._rest = mode >> 1
        self._late = mode & 1
        self._selects = selects
        # No faster than the UART speed, whose bit is 2T or a little less (layer 7b).
        self._half_us = t_ns(speed) // 1000
        pins.write(_CLOCK, self._rest)
        if selects:
            pins.write(_SELECT, 1)

    def exchange(self, data: bytearray, bits: int, answer: "bytearray | None") -> None:
        write, rest, half_us = self._write, self._rest, self._half_us
        changing = rest ^ self._late  # the clock's level while the data change
        if self._selects:
            write(_SELECT, 0)
        for bit in range(bits):
            write(_CLOCK, changing)
            write(self._data_out, data[bit >> 3] << (bit & 7) & 0x80)
            sleep_us(half_us)
            write(_CLOCK, changing ^ 1)
            sleep_us(half_us)
            if answer:  # as late as can be, which leaves a slow slave the most time
                mask = 0x80 >> (bit & 7)
                answer[bit >> 3] = answer[bit >> 3] & ~mask | mask * self._data_in()
        write(_CLOCK, rest)
        if self._selects:
            write(_SELECT, 1)
