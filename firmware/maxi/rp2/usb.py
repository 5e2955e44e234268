"""The RP2040's `maxi.port.Usb`: MicroPython's console, so that Ctrl-C and mpremote still work."""

import select
import sys

from maxi.native import micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Usb:
    def __init__(self) -> None:
        self._in: Any = sys.stdin.buffer
        self._out: Any = sys.stdout.buffer
        self._byte = bytearray(1)
        self._readable = select.poll()
        self._readable.register(self._in, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(self._out, select.POLLOUT)

    @micropython.viper
    def read(self, text: object, size: int) -> int:
        """A byte at a time: the console does not tell how many wait, and would block for more."""
        readable = self._readable
        console = self._in
        byte = self._byte
        source = ptr8(byte)
        target = ptr8(text)
        count = 0
        while count < size:
            for _ in readable.ipoll(0):
                console.readinto(byte)
                break
            else:
                break
            target[count] = source[0]
            count += 1
        return count

    def write(self, text: bytearray, start: int, length: int) -> bool:
        for _ in self._writable.ipoll(0):
            self._out.write(text, start, length)
            return True
        return False
