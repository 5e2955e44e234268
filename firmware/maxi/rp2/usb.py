"""The RP2040's `maxi.port.Usb`: MicroPython's console, so that Ctrl-C and mpremote still work."""

import select
import sys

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

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            self._in.readinto(self._byte)
            return self._byte[0]
        return -1

    def write(self, text: bytearray, start: int, length: int) -> bool:
        for _ in self._writable.ipoll(0):
            self._out.write(text, start, length)
            return True
        return False
