"""A `maxi.port.OneWire` on any GPIO, with MicroPython's own timing of the slots."""

import _onewire
from machine import Pin


class OneWire:
    def __init__(self, gpio: int) -> None:
        self._pin = Pin(gpio, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)

    def reset(self) -> bool:
        return bool(_onewire.reset(self._pin) and self._pin())

    def read_bit(self) -> int:
        return int(_onewire.readbit(self._pin))

    def write_bit(self, bit: int) -> None:
        _onewire.writebit(self._pin, bit)

    def read_byte(self) -> int:
        return int(_onewire.readbyte(self._pin))

    def write_byte(self, byte: int) -> None:
        _onewire.writebyte(self._pin, byte)
