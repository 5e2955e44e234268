"""A standard Max-i modem on a serial port (layer 7a): bytes between breaks, with CTS."""

import re
import sys
import time

from maxi.wire import timing
from maxi.wire.telegram import MAX_LENGTH
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.streams import SerialStream
from maxi_tools.errors import BusError
from maxi_tools.notation import speeds
from maxi_tools.notation.telegrams import describe

if sys.platform != "win32":
    import termios

# With PARMRK, the driver doubles a true FF, and marks a break or a damaged byte with FF 00.
_TOKEN = re.compile(rb"[^\xff]+|\xff\xff|\xff[^\xff].", re.DOTALL)
_BREAK = b"\xff\0\0"
_BREAK_BITS = 12


class SerialModem(Connection):
    """It has no timestamps and no priority bits to give: the PC stamps each telegram's end."""

    def __init__(self, port: str, speed: int) -> None:
        super().__init__()
        if sys.platform == "win32":
            raise BusError("Windows does not tell where a break falls; use a Pico as USB adapter")
        self._stream = SerialStream(port, rtscts=True)
        self._marked = b""
        self._plain = b""
        self._fault: str | None = None
        self.set_speed(speed)
        self._stream.port.reset_input_buffer()

    def now(self) -> float:
        return self._stream.now()

    def send(self, plain: bytes) -> None:
        port, known = self._stream.port, len(self._heard)
        end = self.now() + 2 * self.patience_s(len(plain))
        with self._stream.guarded():
            # The break goes first, since most UARTs would send it whatever CTS says.
            port.break_condition = True
            time.sleep(_BREAK_BITS / port.baudrate)
            port.break_condition = False
            port.write(plain)
        # The modem passes its own telegram back, and a poll with its answer.
        while self.now() < end:
            self._read(0.05)
            if any(each.hex.startswith(plain.hex().upper()) for each in list(self._heard)[known:]):
                return
        with self._stream.guarded():
            port.reset_output_buffer()
        raise BusError(
            f"the modem on {self._stream.name} sent nothing at {speeds.name(self.speed)}; "
            "check --speed, CTS and the line"
        )

    def set_speed(self, speed: int) -> None:
        """Only of the port. The modem follows the bus's speed message by itself."""
        self.speed = speed
        port = self._stream.port
        with self._stream.guarded():
            port.baudrate = round(1e9 / timing.uart_bit_ns(speed))
            try:
                modes = termios.tcgetattr(port.fileno())
                ignoring = termios.IGNBRK | termios.BRKINT | termios.IGNPAR
                modes[0] = modes[0] & ~ignoring | termios.PARMRK | termios.INPCK
                termios.tcsetattr(port.fileno(), termios.TCSANOW, modes)
            except termios.error as error:
                raise OSError(*error.args) from None

    def close(self) -> None:
        self._stream.close()

    def _read(self, timeout_s: float) -> None:
        marked, at = self._marked + self._stream.read(timeout_s), 0
        while token := _TOKEN.match(marked, at):
            at = token.end()
            if token[0] == _BREAK:
                if self._plain:
                    self._hear(describe(round(self.now(), 6), 0, self._plain, self._fault))
                self._plain, self._fault = b"", None
            elif token[0].startswith(b"\xff\0"):
                self._fault = "was damaged between the modem and the PC"
            else:
                content = b"\xff" if token[0] == b"\xff\xff" else token[0]
                self._plain = (self._plain + content)[: MAX_LENGTH + 2]
        self._marked = marked[at:]
