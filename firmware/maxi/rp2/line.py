"""The RP2040's `maxi.port.Line`: the receiver on PIO0, a sender and two answerers on PIO1."""

from array import array

from machine import Pin, mem32

from maxi.link.symbols import LOST, PENDING, SENT, SHORTED
from maxi.native import const
from maxi.rp2 import registers, script
from maxi.rp2.answerer import Answerer
from maxi.rp2.receiver import PioReceiver
from maxi.wire.telegram import MAX_VALUE_LENGTH
from pio import transmitter

# A script is the start and priority bits, the telegram's bits, a silence and a stop.
_BEFORE_BITS = const(2)
_AFTER_BITS = const(2)


class PioLine:
    """DMA holds a whole telegram before its first pulse, so no stall of Python can reach it."""

    def __init__(self, pins: "dict[str, int]", speed: int, ring: "tuple[memoryview, int]") -> None:
        self._pins = pins
        self._enable = Pin(pins["tx_enable"], Pin.OUT, value=0)
        self._hold = Pin(pins["hold"])
        self._idle = Pin(pins["idle"])
        self._receiver = PioReceiver(pins, script.pio_hz(speed), ring)
        self.ring = self._receiver.ring.words
        self.countdown = self._receiver.ring.countdown
        self._script = array(
            "H", bytearray(2 * (_BEFORE_BITS + 8 * MAX_VALUE_LENGTH + _AFTER_BITS))
        )
        self._start_transmitter(speed)

    def set_speed(self, speed: int) -> None:
        if speed != self._speed:
            self._stop_transmitter()
            self._receiver.restart(script.pio_hz(speed))
            self._start_transmitter(speed)

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        pulses = _BEFORE_BITS + 8 * length
        if pulses + _AFTER_BITS > len(self._script):
            # A modem's long telegram. From a range, the array needs no second buffer to be made.
            self._script = array("H", range(pulses + _AFTER_BITS))
        scripts = self._scripts
        self._script[1] = scripts.long_one if priority else scripts.zero
        scripts.write_sent(self._script, _BEFORE_BITS, line_bytes, 0, length, header_length)
        # A pulse in the silence after a message means that a longer one began with the same
        # bits. After a poll it is the answer.
        self._load(pulses, transmitter.STOP if length == header_length else scripts.hear_any)
        self._machine.active(True)

    def pull_low(self) -> bool:
        if not (self._hold() and self._idle()):
            return False
        self._load(1, transmitter.STOP)
        # Look again at the last moment: another node may have been quicker.
        if not (self._idle() and self._hold()):
            return False
        self._machine.active(True)
        return True

    def outcome(self) -> int:
        if not self._pulses:
            return LOST  # to a change of speed
        flags = mem32[registers.PIO1_IRQ]
        if not flags & transmitter.HALTED_FLAG:
            return PENDING
        done = self._symbols_done()
        if done > self._pulses or not flags & transmitter.NO_PULSE_FLAG:
            return LOST
        return SENT if done == self._pulses else SHORTED

    def bits_sent(self) -> int:
        return max(0, min(self._symbols_done(), self._pulses) - _BEFORE_BITS)

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        return self._answerers[local].offer(line_bytes, length, header_length)

    def withdraw(self) -> None:
        for answerer in self._answerers:
            answerer.shut()

    def close(self) -> None:
        """Turn the driver off and free PIO and DMA."""
        self._stop_transmitter()
        self._receiver.close()

    def _start_transmitter(self, speed: int) -> None:
        self._speed = speed
        self._pulses = 0
        self._scripts = scripts = script.Scripts(self._pins, speed)
        self._machine, self._feed = scripts.machine(0)
        self._role = script.sender_role()
        script.feed(self._feed, 0, self._feed.channel)
        # The local bit changes the scrambled identifier, so each value of it has its own.
        self._answerers = (Answerer(scripts, 1), Answerer(scripts, 2))

    def _stop_transmitter(self) -> None:
        # First, and before any branch, where MicroPython could raise a second KeyboardInterrupt.
        self._enable.init(Pin.OUT, value=0)
        self._machine.active(False)
        self._feed.close()
        for answerer in self._answerers:
            answerer.close()
        self._scripts.close()

    def _load(self, pulses: int, ending: int) -> None:
        self._machine.active(False)
        self._feed.active(False)
        script.rewind(self._machine, self._role)
        mem32[registers.PIO1_IRQ] = transmitter.HALTED_FLAG | transmitter.NO_PULSE_FLAG

        self._pulses = pulses
        self._script[0] = self._scripts.start_bit
        self._script[pulses] = ending
        self._script[pulses + 1] = transmitter.STOP
        self._feed.config(read=self._script, count=pulses + _AFTER_BITS, trigger=True)

    def _symbols_done(self) -> int:
        """How many symbols came before the one at which the machine has halted."""
        unread: int = self._feed.count + self._machine.tx_fifo()
        return self._pulses + _AFTER_BITS - unread - 1
