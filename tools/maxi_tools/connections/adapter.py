"""The PC's side of `maxi.objects.modem.usb`."""

import re
from collections.abc import Callable

from maxi.link import receiver
from maxi.objects.modem import usb
from maxi.wire.telegram import MAX_LENGTH
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.streams import Stream
from maxi_tools.errors import BusError
from maxi_tools.notation import speeds
from maxi_tools.notation.telegrams import FAULTS, describe

_LINE = re.compile(rb":([A-Z])((?:[0-9A-F]{2})*)\r?$")
_LONGEST_LINE = 2 * MAX_LENGTH + 20
_GREETING_S = 2.0
_CLOCK_WRAP_S = (1 << 29) / 1e6


class Adapter(Connection):
    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self._stream = stream
        self._text = b""
        self._is_greeted = False
        self._outcome: int | None = None
        self._clock: tuple[float, float] | None = None  # the adapter's last time, and ours for it
        try:
            self._ask_for_greeting(usb.HELLO)
        except BusError:
            stream.close()
            raise

    def now(self) -> float:
        return self._stream.now()

    def send(self, plain: bytes) -> None:
        self._outcome = None
        self._write(usb.TELEGRAM, plain)
        self._wait(lambda: self._outcome is not None, lambda: 2 * self.patience_s(len(plain)))
        if self._outcome == usb.REFUSED:
            raise BusError("the adapter refused a telegram; unplug it and plug it in again")
        if self._outcome != usb.SENT:
            raise BusError(
                "the adapter cannot send: the line is shorted, unpowered or never idle, "
                "or a node publishes the same identifier"
            )

    def set_speed(self, speed: int) -> None:
        self._ask_for_greeting(usb.SPEED, bytes([speed]))

    def close(self) -> None:
        self._stream.close()

    def _ask_for_greeting(self, letter: int, content: bytes = b"") -> None:
        self._is_greeted = False
        self._write(letter, content)
        if not self._wait(lambda: self._is_greeted, lambda: _GREETING_S):
            raise BusError(
                f"{self._stream.name} does not answer as a bus adapter; "
                'flash it with a device file that has object = "modem" and host = "usb"'
            )

    def _wait(self, condition: Callable[[], bool], seconds: Callable[[], float]) -> bool:
        """What is heard meanwhile may be a reason to wait longer."""
        start = self.now()
        while not condition() and self.now() < start + seconds():
            self._read(0.05)
        return condition()

    def _write(self, letter: int, content: bytes) -> None:
        self._stream.write(f":{chr(letter)}{content.hex().upper()}\n".encode())

    def _read(self, timeout_s: float) -> None:
        content = self._stream.read(timeout_s)
        *lines, rest = (self._text + content).split(b"\n")
        self._text = rest[-_LONGEST_LINE:]
        for line in lines:
            if match := _LINE.search(line):
                self._take(match[1][0], bytes.fromhex(match[2].decode()))
        if content and self.serial:
            self._write(usb.ACKNOWLEDGE, len(content).to_bytes(2))

    def _take(self, letter: int, content: bytes) -> None:
        if letter == usb.HELLO and content:
            if content[0] != usb.VERSION or len(content) != 6:
                raise BusError(f"{self._stream.name} has newer firmware than this maxi; update it")
            if content[1] in speeds.CODES.values():
                self.speed, self.serial, self._is_greeted = content[1], content[2:], True
        elif not self.serial:
            return  # what an earlier program left unread
        elif letter == usb.DONE and len(content) == 1:
            self._outcome = content[0]
        elif letter == usb.LOST and len(content) == 4:
            self.lost += int.from_bytes(content)
        elif letter == usb.TELEGRAM and len(content) >= 5 and content[4] % 16 <= 1:
            found, priority = divmod(content[4], 16)
            fault = FAULTS.get(found, FAULTS[receiver.OVERRUN])
            time = self._our_time(int.from_bytes(content[:4]) / 1e6)
            self._hear(describe(time, priority, content[5:], fault))

    def _our_time(self, stamp_s: float) -> float:
        """The adapter's clock wraps, and the PC's tells how often it has."""
        last_stamp_s, last_s = self._clock or (stamp_s, self.now())
        elapsed_s = (stamp_s - last_stamp_s) % _CLOCK_WRAP_S
        laps = max(0, round((self.now() - last_s - elapsed_s) / _CLOCK_WRAP_S))
        self._clock = stamp_s, last_s + elapsed_s + laps * _CLOCK_WRAP_S
        return round(self._clock[1], 6)
