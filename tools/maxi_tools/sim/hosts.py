"""The simulator's `Uart`, `Dmx` and `Usb` of `maxi.port`. All pass their bytes in no time."""

from array import array
from collections import deque
from collections.abc import Iterable

from maxi.link.symbols import POSITIONS
from maxi.objects.modem import dmx

STOP_BIT = 0x100

_UART_WORDS = 1024
_DMX_BREAK = [0] + [dmx.STILL_LOW] * 13  # 92 µs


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


class SimDmx:
    def __init__(self, words: int) -> None:
        self.ring = array("H", bytes(2 * words))
        self.countdown = [POSITIONS]

    def receive_frame(self, start_code: int, slots: bytes) -> None:
        self.receive([*_DMX_BREAK, *(dmx.STOP_BIT | slot << 1 for slot in (start_code, *slots))])

    def receive(self, words: Iterable[int]) -> None:
        for word in words:
            self.ring[-self.countdown[0] % len(self.ring)] = word << dmx.WORD_SHIFT
            self.countdown[0] = self.countdown[0] - 1 or POSITIONS


class SimUsb:
    def __init__(self) -> None:
        self.arriving: deque[int] = deque()
        self.written = bytearray()

    def read(self, text: bytearray, size: int) -> int:
        count = min(size, len(self.arriving))
        text[:count] = (self.arriving.popleft() for _ in range(count))
        return count

    def write(self, text: bytearray, start: int, length: int) -> bool:
        self.written += text[start : start + length]
        return True
