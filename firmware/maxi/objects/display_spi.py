"""Passes the consumed value on over SPI: display data, or a lamp's functions (§7.2)."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context

_DATA_OUT = const(6)
_RESERVED = const(0b1000)


class DisplaySpi:
    """Clock on output 4, data on 6, and chip select on 5 if it is free. Off until programmed."""

    def __init__(self, context: "Context", selects: bool = True) -> None:
        settings = context.settings
        length = settings[fields.SPI_LENGTH]
        self._bits = 4 * (length + 2)  # Fig. 7b.5
        self._spi = None
        if not length & _RESERVED:
            mode = settings[fields.SPI_MODE]
            self._spi = context.pins.spi(mode, settings.speed(), selects, _DATA_OUT)

    def send(self, value: bytearray) -> None:
        if self._spi:
            self._spi.exchange(value, self._bits, None)
