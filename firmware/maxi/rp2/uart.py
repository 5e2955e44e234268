"""The RP2040's `maxi.port.Uart`: the last machine of each PIO block, with DMA both ways."""

from array import array

import rp2
from machine import Pin

from maxi.link.symbols import POSITIONS
from maxi.native import const, micropython, ptr8, ptr16
from maxi.rp2 import registers
from maxi.rp2.ring import Ring
from maxi.wire.timing import uart_bit_ns
from pio import uart as programs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.pins import GpioPins

_MACHINE = const(3)
_SERIAL_IN = const(0)
_SERIAL_OUT = const(0)

_IN_WORDS = const(1024)
_OUT_WORDS = const(1100)  # more than the longest telegram

# A word on its way out is a start bit, 8 data bits and a stop bit, the first at the bottom.
_STOP_BIT = const(1 << 9)
_BREAK_WORDS = const(2)  # 11 low bits, 9 high
_IDLE = const(0x3FF)


class Uart:
    def __init__(self, pins: "GpioPins", speed: int) -> None:
        board, gpio = pins.board, pins.outputs[_SERIAL_OUT]
        if board.pcm and gpio in board.pcm.gpios:
            raise OSError("the modulator has the UART's pin")
        board.driven_by_pio0.append(gpio)
        self.speed = speed
        self._pins = pins
        self._inverts = (0, 0)
        fifo = registers.PIO1_RXF0 + 4 * _MACHINE + 2  # the bits arrive at the top
        self._ring = Ring(
            registers.aligned_halfwords(_IN_WORDS), fifo, registers.DREQ_PIO1_RX0 + _MACHINE
        )
        self._position = 0
        # DMA plays one buffer while the other fills.
        self._playing = array("H", bytes(2 * _OUT_WORDS))
        self._filling = array("H", bytes(2 * _OUT_WORDS))
        self._filled = 0
        self._feed = feed = registers.dma_channel()
        fifo = registers.PIO0_TXF0 + 4 * _MACHINE
        registers.feed_fifo(feed, fifo, registers.DREQ_PIO0_TX0 + _MACHINE, feed.channel, False)
        self._start()
        self._ring.start()

    def waiting(self) -> int:
        unread: int = (-self._ring.countdown[0] - self._position) & (POSITIONS - 1)
        if unread < _IN_WORDS:
            return unread
        self._position = (self._position + unread) & (POSITIONS - 1)
        return -1

    def read(self) -> int:
        word = self._ring.words[self._position & (_IN_WORDS - 1)]
        self._position = (self._position + 1) & (POSITIONS - 1)
        return word >> 7

    def write(self, telegram: bytearray, length: int) -> bool:
        if self._filled + length + _BREAK_WORDS + 1 > _OUT_WORDS:
            return False
        self._filled = _frame(self._filling, self._filled, telegram, length)
        self.advance()
        return True

    def advance(self) -> None:
        if self._feed.active():
            return
        if self._filled:
            self._playing, self._filling = self._filling, self._playing
            self._playing[self._filled] = _IDLE  # when it has left the FIFO, the break is over
            self._feed.config(read=self._playing, count=self._filled + 1, trigger=True)
            self._filled = 0
        elif self.speed != self._running_at and not self._sender.tx_fifo():
            self._start()

    def invert(self, serial_in: int, serial_out: int) -> None:
        self._inverts = (serial_in, serial_out)
        self._pins.connect_input(_SERIAL_IN, serial_in)
        self._pins.connect(_SERIAL_OUT, registers.IO_PIO0, serial_out)

    def close(self) -> None:
        self._pins.board.driven_by_pio0.remove(self._pins.outputs[_SERIAL_OUT])
        self._sender.active(False)
        self._receiver.active(False)
        self._feed.close()
        self._ring.close()
        self._pins.connect_input(_SERIAL_IN)
        rp2.PIO(0).remove_program(programs.send)
        rp2.PIO(1).remove_program(programs.receive)

    def _start(self) -> None:
        pins = self._pins
        self._running_at = self.speed
        hz = programs.CYCLES_PER_BIT * 1_000_000_000 // uart_bit_ns(self.speed)
        self._sender = rp2.StateMachine(
            _MACHINE, programs.send, freq=hz, out_base=Pin(pins.outputs[_SERIAL_OUT])
        )
        self._receiver = rp2.StateMachine(
            registers.PIO1_FIRST_MACHINE + _MACHINE,
            programs.receive,
            freq=hz,
            in_base=Pin(pins.inputs[_SERIAL_IN]),
        )
        self.invert(*self._inverts)
        self._sender.active(True)
        self._receiver.active(True)


@micropython.viper
def _frame(words: object, at: int, telegram: object, length: int) -> int:
    """Add a telegram and a break, and give the new end. Unchecked: there must be room."""
    target = ptr16(words)
    source = ptr8(telegram)
    for index in range(length):
        target[at + index] = _STOP_BIT | (source[index] << 1)
    target[at + length] = 0
    target[at + length + 1] = _IDLE - 1
    return at + length + _BREAK_WORDS
