"""Pulse code modulation with 1.25 µs slots (§7.2), by PIO and DMA alone.

Slot n shows the bit of each duty that the number of trailing zeros in n selects: the top bit in
every other slot, the next in every fourth, and so on. One ring holds the slots for the upper half
of the bits. After each lap, a second channel copies the next slot of the lower half to its slot 0.
"""

from array import array
from time import sleep_us

import rp2
from machine import mem32

from maxi.native import const, micropython, ptr16, ptr32
from maxi.rp2 import registers
from pio import outputs as programs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.rp2.pins import GpioPins

_MACHINE = const(2)
_SLOT_HZ = const(800_000)
_FIFO_US = const(10)  # for old slots to leave it
_OUTPUTS = const(9)
_REPAINT = const(0xFFFF)  # no set of nine outputs


class Pcm:
    def __init__(self, pins: "GpioPins", bits: int, inverted: int) -> None:
        self._pins = pins
        self._bits = bits
        self._inverted = inverted
        self._tone = 0  # while beeping, the output that is high in the first half of a lap
        self._duties = array("I", bytes(4 * _OUTPUTS))
        self._planes = array("H", [_REPAINT] * (bits + 1))  # the outputs that have each bit set
        slots = 1 << bits // 2
        self._fast, fast_address = registers.aligned_halfwords(slots)
        self._slow, slow_address = registers.aligned_halfwords(slots)

        self._machine = rp2.StateMachine(_MACHINE, programs.pcm, freq=_SLOT_HZ)
        pin_control = registers.PIO0_SM0_PINCTRL + _MACHINE * registers.PIO_MACHINE_BYTES
        mem32[pin_control] = _OUTPUTS << registers.PIO_OUT_COUNT_SHIFT | pins.outputs[0]
        for instruction in programs.drive_pins[0]:
            self._machine.exec(instruction)
        self._feed = feed = registers.dma_channel()
        self._refill = refill = registers.dma_channel()
        rings = {
            "size": registers.DMA_HALFWORDS,
            "inc_write": False,
            "ring_size": registers.ring_size(slots),
        }
        refill.config(
            read=slow_address,
            write=fast_address,
            count=1,
            ctrl=refill.pack_ctrl(chain_to=feed.channel, **rings),
        )
        feed.config(
            read=fast_address,
            write=registers.PIO0_TXF0 + 4 * _MACHINE,
            count=slots,
            ctrl=feed.pack_ctrl(
                chain_to=refill.channel, treq_sel=registers.DREQ_PIO0_TX0 + _MACHINE, **rings
            ),
            trigger=True,
        )

    def connect(self, outputs: int) -> None:
        for output in range(_OUTPUTS):
            if outputs >> output & 1:
                self._pins.connect(output, registers.IO_PIO0)

    def show(self, duties: "array[int]") -> None:
        self._duties = duties
        self._machine.active(True)
        if not self._paint() and not self._tone:
            self._rest()

    def beeper(self, output: int) -> "Callable[[int], None]":
        self.connect(0b11 << output)

        def sound(on: int) -> None:
            self._tone = 1 << output if on else 0
            for bit in range(len(self._planes)):
                self._planes[bit] = _REPAINT
            self.show(self._duties)

        return sound

    def close(self) -> None:
        self._machine.active(False)
        self._refill.close()
        self._feed.close()
        rp2.PIO(0).remove_program(programs.pcm)

    def _rest(self) -> None:
        """Every slot is the same, so stop on one of them and leave the bus matrix alone."""
        sleep_us(_FIFO_US)
        self._machine.active(False)

    @micropython.viper
    def _paint(self) -> int:
        """Rewrite the slots of each bit that has changed. Returns whether any output pulses."""
        duties = ptr32(self._duties)
        planes = ptr16(self._planes)
        fast = ptr16(self._fast)
        slow = ptr16(self._slow)
        bits = int(self._bits)
        tone = int(self._tone)
        inverted = int(self._inverted)
        half = bits >> 1
        slots = 1 << half

        # A duty of 100 % has only the bit above all others set, and is high in every slot.
        full = 0
        pulsing = 0
        for output in range(_OUTPUTS):
            full |= (duties[output] >> bits) << output
            pulsing |= duties[output] & ((1 << bits) - 1)
        for bit in range(bits):
            plane = full
            output = 0
            while output < _OUTPUTS:
                plane |= ((duties[output] >> bit) & 1) << output
                output += 1
            plane ^= inverted
            if plane == planes[bit]:
                continue
            planes[bit] = plane
            if bit < half:
                slot = slots >> (bit + 1)
                stride = slot << 1
                while slot < slots:
                    slow[slot] = plane | tone
                    slot += stride
            else:
                slot = slots >> (bit - half + 1)
                stride = slot << 1
                while slot < slots:
                    fast[slot] = plane | (tone << (slot >> (half - 1)))
                    slot += stride
        slow[0] = (full ^ inverted) | tone
        if not pulsing:
            fast[0] = slow[0]
        return pulsing
