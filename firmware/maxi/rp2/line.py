"""The RP2040's `maxi.port.Line`: the receiver on PIO0, a sender and two answerers on PIO1."""

from machine import Pin

from maxi.native import micropython, ptr16
from maxi.rp2 import sequence
from maxi.rp2.answerer import Answerer
from maxi.rp2.receiver import PioReceiver
from maxi.rp2.sender import PioSender
from pio.transmitter import STOP


class PioLine(PioSender):
    def __init__(self, pins: "dict[str, int]", speed: int, ring: "tuple[memoryview, int]") -> None:
        super().__init__(pins)
        self._pins = pins
        self._enable = Pin(pins["tx_enable"], Pin.OUT, value=0)
        self._receiver = PioReceiver(pins, sequence.pio_hz(speed), ring)
        self.ring = self._receiver.ring.words
        self.countdown = self._receiver.ring.countdown
        self._start_transmitter(speed)

    def set_speed(self, speed: int) -> None:
        if speed != self._speed:
            self._stop_transmitter()
            self._receiver.restart(sequence.pio_hz(speed))
            self._start_transmitter(speed)

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        return self._answerers[local].offer(line_bytes, length, header_length)

    @micropython.viper
    def withdraw(self) -> object:
        first, first_gate, second, second_gate = self._gates
        ptr16(first)[ptr16(first_gate)[0]] = int(STOP)
        ptr16(second)[ptr16(second_gate)[0]] = int(STOP)
        return None

    def close(self) -> None:
        """Turn the driver off and free PIO and DMA."""
        self._stop_transmitter()
        self._receiver.close()

    def _start_transmitter(self, speed: int) -> None:
        self._speed = speed
        self._sequences = sequences = sequence.Sequences(self._pins, speed)
        self.start_sender(sequences)
        # The local bit changes the scrambled identifier, so each value of it has its own.
        self._answerers = first, second = Answerer(sequences, 1), Answerer(sequences, 2)
        self._gates = (first.sequence, first.gate, second.sequence, second.gate)

    def _stop_transmitter(self) -> None:
        # First, and before any branch, where MicroPython could raise a second KeyboardInterrupt.
        self._enable.init(Pin.OUT, value=0)
        self.stop_sender()
        for answerer in self._answerers:
            answerer.close()
        self._sequences.close()
