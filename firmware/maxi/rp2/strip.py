"""The RP2040's `maxi.port.Strip`. All strips of a node take turns on PIO1's last machine."""

from time import sleep_us, ticks_add, ticks_diff, ticks_us

import rp2
from machine import mem32
from uctypes import addressof

from maxi.native import const
from maxi.rp2 import registers
from pio import strip as programs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.pins import GpioPins

_MACHINE = const(3)
_BYTE_US = const(10)
_LATCH_US = const(350)  # a WS2812B needs 280 µs of rest to show a frame
_LONGEST_FRAME_US = const(20_000)


class StripSender:
    def __init__(self) -> None:
        self.users = 0
        self._machine = rp2.StateMachine(
            registers.PIO1_FIRST_MACHINE + _MACHINE, programs.send, freq=programs.HZ
        )
        self._feed = feed = registers.dma_channel()
        request = registers.DREQ_PIO1_TX0 + _MACHINE
        feed.config(
            write=registers.PIO1_TXF0 + 4 * _MACHINE,
            ctrl=feed.pack_ctrl(size=registers.DMA_BYTES, inc_write=False, treq_sel=request),
        )
        self._registers = feed.registers
        self._pin_control = registers.PIO1_SM0_PINCTRL + _MACHINE * registers.PIO_MACHINE_BYTES
        self._free_at = ticks_us()
        self._machine.active(True)

    def is_busy(self) -> bool:
        """By the clock, since the FIFO and the rest after a frame outlast DMA."""
        return 0 < ticks_diff(self._free_at, ticks_us()) <= _LONGEST_FRAME_US

    def wait(self) -> None:
        while self.is_busy():
            sleep_us(_BYTE_US)

    def choose(self, gpio: int) -> None:
        """Only while it is not busy."""
        bases = gpio << registers.PIO_SET_BASE_SHIFT | gpio
        mem32[self._pin_control] = registers.PIO_ONE_OUT_AND_SET_PIN | bases
        for instruction in programs.drive_pin[0]:
            self._machine.exec(instruction)

    def start(self, address: int, length: int) -> None:
        self._registers[registers.DMA_READ_ADDR] = address
        self._registers[registers.DMA_TRANS_COUNT_TRIGGER] = length
        self._free_at = ticks_add(ticks_us(), length * _BYTE_US + _LATCH_US)

    def close(self) -> None:
        self._machine.active(False)
        self._feed.close()
        rp2.PIO(1).remove_program(programs.send)


class Strip:
    def __init__(self, pins: "GpioPins", length: int) -> None:
        self._board = board = pins.board
        board.take_machine(StripSender)
        self.frame = bytearray(length)
        self._address = addressof(self.frame)
        self._gpio = pins.outputs[0]
        board.strip_sender = self._sender = board.strip_sender or StripSender()
        self._sender.users += 1
        self._sender.wait()
        self._sender.choose(self._gpio)
        pins.connect(0, registers.IO_PIO1)

    def is_ready(self) -> bool:
        return not self._sender.is_busy()

    def send(self) -> None:
        self._sender.choose(self._gpio)
        self._sender.start(self._address, len(self.frame))

    def close(self) -> None:
        """The pixels would keep their colours, so they get one last, dark frame."""
        sender = self._sender
        sender.wait()
        for place in range(len(self.frame)):
            self.frame[place] = 0
        self.send()
        sender.wait()
        sender.users -= 1
        if not sender.users:
            sender.close()
            self._board.strip_sender = None
            self._board.give_back_machine(StripSender)
