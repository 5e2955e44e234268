"""A modem's host on the UART of layer 7a: bytes between breaks, held back by CTS."""

from maxi.attributes import errors
from maxi.link.sender import ANSWER
from maxi.native import const
from maxi.objects.modem import MOST_QUEUED
from maxi.wire.telegram import MAX_LENGTH
from maxi.wire.timing import uart_bit_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.modem import Modem

# Fig. 7a.1
_CTS = const(1)
_INVERT_IN = const(1)
_INVERT_OUT = const(2)
_INVERT_CTS = const(3)

_STOP_BIT = const(0x100)
_BREAK = const(0)

_CTS_LIMIT = const(256)  # unread bytes
_BYTES_PER_STEP = const(32)
_SHORTEST_PAUSE_US = const(3000)
_PAUSE_BITS = const(40)


class UartHost:
    def __init__(self) -> None:
        self._telegram = bytearray(MAX_LENGTH)
        self._length = 0
        self._is_spoilt = False  # until the next break
        self._queued = 0
        self._done = self._on_done

    def attach(self, context: "Context", modem: "Modem") -> None:
        speed = context.settings.speed()
        self._modem = modem
        self._errors = context.errors
        self._counters = context.link.counters
        self._inputs = context.inputs
        self._write = context.pins.write
        self._uart = context.pins.uart(speed)
        self._pause = context.timer(self._on_pause)
        self._pause_us = max(_SHORTEST_PAUSE_US, _PAUSE_BITS * uart_bit_ns(speed) // 1000)
        for number in (_INVERT_IN, _INVERT_OUT):
            self._inputs.watch_raw(number, self._invert)

    def poll(self) -> bool:
        """True if more is waiting."""
        uart = self._uart
        uart.advance()
        waiting = uart.waiting()
        if waiting < 0:
            waiting = 0
            self._spoil(errors.SERIAL_OVERRUN)
        taken = 0
        while taken < waiting and taken < _BYTES_PER_STEP and self._queued < MOST_QUEUED:
            self._take(uart.read())
            taken += 1
        if taken:
            self._pause.start_us(self._pause_us)
        has_room = self._queued < MOST_QUEUED
        # After an overload the host must be able to empty its buffers.
        clear = self._is_spoilt or (has_room and waiting < _CTS_LIMIT)
        self._write(_CTS, clear ^ (self._inputs.raw >> _INVERT_CTS & 1))
        return has_room and taken < waiting

    def deliver(self, telegram: bytearray, length: int, found: int, priority: int) -> None:
        if length and not self._uart.write(telegram, length):
            self._counters.host_too_slow += 1

    def _invert(self, _: int) -> None:
        raw = self._inputs.raw
        self._uart.invert(raw >> _INVERT_IN & 1, raw >> _INVERT_OUT & 1)

    def _take(self, word: int) -> None:
        if word == _BREAK:
            self._finish()
        elif not word & _STOP_BIT:
            self._spoil(errors.SERIAL_FRAMING)
        elif self._length == MAX_LENGTH:
            self._spoil(errors.SERIAL_OVERRUN)
        elif not self._is_spoilt:
            self._telegram[self._length] = word & 0xFF
            self._length += 1

    def _on_pause(self) -> None:
        """Layer 7a lets the break come before a telegram, so a pause must end one as well."""
        waiting = self._uart.waiting()
        if waiting < 0:
            self._spoil(errors.SERIAL_OVERRUN)
        elif not waiting and self._modem.is_whole(self._telegram, self._length):
            self._finish()

    def _finish(self) -> None:
        length, self._length = self._length, 0
        self._is_spoilt = False
        if not length:
            return
        # §1.7.2: a short circuit drops it, so that no stale command acts later.
        if self._modem.submit(self._telegram, length, ANSWER, self._done):
            self._queued += 1
        else:
            self._counters.host_refused += 1

    def _spoil(self, error: int) -> None:
        if not self._is_spoilt:
            self._counters.host_refused += 1
            self._errors.latch(error, True)
        self._is_spoilt = True
        self._length = 0

    def _on_done(self, sent: bool) -> None:
        self._queued -= 1
