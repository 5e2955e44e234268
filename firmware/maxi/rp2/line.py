"""The RP2040's `maxi.port.Line`: runs `pio.transmitter` on PIO1, beside the receiver."""

from array import array

import rp2
from machine import Pin, freq, mem32

from maxi.link.symbols import LOST, PENDING, SENT, SHORTED
from maxi.native import const, micropython, ptr8, ptr16
from maxi.rp2 import registers
from maxi.rp2.receiver import PioReceiver
from maxi.wire import timing
from maxi.wire.telegram import MAX_VALUE_LENGTH
from pio import CYCLES_PER_T
from pio import transmitter as script

_MACHINE = const(4)

# A script is the start and priority bits, the telegram's bits, a silence and a stop.
_BEFORE_BITS = const(2)
_AFTER_BITS = const(2)


class PioLine:
    """DMA holds a whole telegram before its first pulse, so no stall of Python can reach it."""

    def __init__(self, pins: "dict[str, int]", speed: int, longest: int = MAX_VALUE_LENGTH) -> None:
        self._enable = Pin(pins["tx_enable"], Pin.OUT, value=0)
        pio_hz = CYCLES_PER_T * 1_000_000_000 // timing.t_ns(speed)
        self._receiver = PioReceiver(pins, pio_hz)
        self.ring = self._receiver.ring
        self.countdown = self._receiver.countdown
        self._hold = Pin(pins["hold"])
        self._idle = Pin(pins["idle"])

        hold_t = timing.self_hold_t(speed)
        self._start_bit = script.start_bit(hold_t)
        self._zero = script.bit(timing.ZERO_T, 0, hold_t)
        self._long_one = script.bit(timing.LONG_ONE_T, timing.LONG_LIMIT_T, hold_t)
        self._short_one = script.bit(timing.SHORT_ONE_T, timing.SHORT_LIMIT_T, hold_t)
        self._silence = script.silence(timing.SAVE_T)
        self._script = array("H", bytearray(2 * (_BEFORE_BITS + 8 * longest + _AFTER_BITS)))
        self._pulses = 0

        self._program = script.transmitter(freq() // pio_hz)
        self._machine = rp2.StateMachine(
            _MACHINE,
            self._program,
            freq=pio_hz,
            jmp_pin=Pin(pins["strobe"]),
            in_base=self._hold,
            out_base=Pin(pins["tx_level"]),
            set_base=self._enable,
        )
        self._feed = registers.dma_channel()
        self._feed.config(
            write=registers.PIO1_TXF0,
            ctrl=self._feed.pack_ctrl(
                size=registers.DMA_HALFWORDS,
                inc_write=False,
                treq_sel=registers.DREQ_PIO1_TX0,
                high_pri=True,
            ),
        )

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        pulses = _BEFORE_BITS + 8 * length
        if pulses + _AFTER_BITS > len(self._script):
            raise ValueError("longer than this line's buffer")
        self._script[1] = self._long_one if priority else self._zero
        self._write_bits(line_bytes, length, header_length + timing.SHORT_ONES_FROM)
        # A pulse in the silence after a message means that a longer one began with the same
        # bits. After a poll it is the answer.
        self._load(pulses, script.STOP if length == header_length else self._silence)
        self._machine.active(True)

    def pull_low(self) -> bool:
        if not (self._hold() and self._idle()):
            return False
        self._load(1, script.STOP)
        # Look again at the last moment: another node may have been quicker.
        if not (self._idle() and self._hold()):
            return False
        self._machine.active(True)
        return True

    def outcome(self) -> int:
        flags = mem32[registers.PIO1_IRQ]
        if not flags & script.STOPPED_FLAG:
            return PENDING
        done = self._symbols_done()
        if flags & script.LOST_FLAG or done > self._pulses:
            return LOST
        return SENT if done == self._pulses else SHORTED

    def bits_sent(self) -> int:
        return max(0, min(self._symbols_done(), self._pulses) - _BEFORE_BITS)

    def close(self) -> None:
        """Turn the driver off and free PIO and DMA."""
        # First, and before any branch, where MicroPython could raise a second KeyboardInterrupt.
        self._enable.init(Pin.OUT, value=0)
        self._machine.active(False)
        self._feed.close()
        rp2.PIO(1).remove_program(self._program)
        self._receiver.close()

    def _load(self, pulses: int, ending: int) -> None:
        machine = self._machine
        machine.active(False)
        self._feed.active(False)
        machine.restart()
        while machine.tx_fifo():
            machine.exec(script.discard[0][0])
        mem32[registers.PIO1_IRQ] = script.STOPPED_FLAG | script.LOST_FLAG

        self._pulses = pulses
        self._script[0] = self._start_bit
        self._script[pulses] = ending
        self._script[pulses + 1] = script.STOP
        self._feed.config(read=self._script, count=pulses + _AFTER_BITS, trigger=True)

    def _symbols_done(self) -> int:
        """How many symbols came before the one at which the machine has stopped."""
        unread: int = self._feed.count + self._machine.tx_fifo()
        return self._pulses + _AFTER_BITS - unread - 1

    @micropython.viper
    def _write_bits(self, line_bytes: object, length: int, short_from: int) -> object:
        """Put a symbol for each bit in the script. Unchecked: it must have room."""
        source = ptr8(line_bytes)
        target = ptr16(self._script)
        zero = int(self._zero)
        one = int(self._long_one)
        at = _BEFORE_BITS
        for index in range(length):
            if index == short_from:
                one = int(self._short_one)
            byte = source[index]
            bit = 0x80
            while bit:
                target[at] = one if byte & bit else zero
                at += 1
                bit >>= 1
        return None
