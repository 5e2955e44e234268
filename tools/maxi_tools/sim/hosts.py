"""The simulator's `maxi.port.Uart` and `maxi.port.Usb`. Both pass their bytes in no time."""

from collections import deque

STOP_BIT = 0x100

_UART_WORDS = 1024


class SimUart:
    def __init__(self) -> None:
        self.arriving: deque[int] = deque()
        self.telegrams: list[bytes] = []  # what the node has sent, each with its break
        self.inverts = (0, 0)

    def waiting(self) -> int:
        if len(self.arriving) < _UART_WORDS:
            return len(self.arriving)
        self.arriving.clear()
        return -1

    def read(self) -> int:
        return self.arriving.popleft()

    def write(self, telegram: bytearray, length: int) -> bool:
        self.telegrams.append(bytes(telegram[:length]))
        return True

    def advance(self) -> None:
        """It is never behind."""

    def invert(self, serial_in: int, serial_out: int) -> None:
        self.inverts = (serial_in, serial_out)


class SimUsb:
    def __init__(self) -> None:
        self.arriving: deque[int] = deque()
        self.written = bytearray()

    def read(self) -> int:
        return self.arriving.popleft() if self.arriving else -1

    def write(self, text: bytearray, start: int, length: int) -> bool:
        self.written += text[start : start + length]
        return True
