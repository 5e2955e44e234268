"""A `maxi.port.I2c` on any two GPIOs."""

from machine import Pin, SoftI2C

from maxi.native import const

_HZ = const(250_000)  # at most: the waits are 2 µs, and the code between them takes time too
_STRETCH_US = const(100)  # MicroPython's own limit would hold the main loop for 50 ms
_BYTE_CLOCKS = const(9)


class I2c:
    def __init__(self, sda: int, scl: int) -> None:
        self._sda, self._scl = Pin(sda), Pin(scl)
        self._bus = SoftI2C(self._scl, self._sda, freq=_HZ, timeout=_STRETCH_US)
        for pin in (self._sda, self._scl):
            pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)

    def write(self, address: int, data: bytes) -> None:
        self._check_idle()
        if self._bus.writeto(address, data) != len(data):
            raise OSError("a byte was refused")
        self._check_idle()

    def read(self, address: int, count: int) -> bytes:
        self._check_idle()
        data: bytes = self._bus.readfrom(address, count)
        self._check_idle()
        return data

    def _check_idle(self) -> None:
        """A data line that is held low would pass for a chip that agrees, and sends zeros."""
        if not self._sda():
            self._clock_free()
            raise OSError("the data line is held low")

    def _clock_free(self) -> None:
        """A chip that was cut off within a byte lets go once that is clocked out."""
        sda, scl, stop = self._sda, self._scl, self._bus.stop
        for _ in range(_BYTE_CLOCKS):
            scl(0)
            stop()  # it raises the clock, and ends the transfer if the chip has let go
            if sda():
                return
