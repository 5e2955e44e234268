"""Pulse code modulation with 1.25 µs slots (§7.2), by PIO and DMA alone.

Slot n shows the bit of each duty that the number of trailing zeros in n selects: the top bit in
every other slot, the next in every fourth, and so on. One ring holds the slots for the upper half
of the bits. After each lap, a second channel copies the next slot of the lower half to its slot 0.
"""

from array import array
from time import sleep_us

import rp2
from machine import mem32

from maxi.native import const, micropython, ptr8, ptr16, ptr32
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

# The places in the state.
_BITS = const(0)
_INVERTED = const(1)
_RINGS = const(2)  # the address of the fast one, and of the slow one
_TONE = const(4)  # while beeping, the output that is high in the first half of a lap
_IS_RUNNING = const(5)
_PLANES = const(6)  # for each bit of a duty, the outputs that are high in its slots

_TRAILING_ZEROS = bytes((number & -number).bit_length() - (number > 0) for number in range(64))

# Multiplied by this, the lowest bits of a word's four bytes meet in its top four.
_LOWEST_BITS = const(0x01010101)
_GATHER = const(0x10204080)


class Pcm:
    def __init__(self, pins: "GpioPins", bits: int, inverted: int) -> None:
        self._pins = pins
        self._duties: object = array("I", bytes(4 * _OUTPUTS))
        slots = 1 << bits // 2
        self._fast, fast_address = registers.aligned_halfwords(slots)
        self._slow, slow_address = registers.aligned_halfwords(slots)
        self._state = array("I", [bits, inverted, fast_address, slow_address, 0, 0] + [0] * bits)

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

    @micropython.viper
    def show(self, duties: object) -> object:
        self._duties = duties
        state = self._state
        if not _paint(state, duties):
            self._rest()
        elif not ptr32(state)[_IS_RUNNING]:
            ptr32(state)[_IS_RUNNING] = 1
            self._machine.active(True)
        return None

    def beeper(self, output: int) -> "Callable[[int], None]":
        self.connect(0b11 << output)

        def sound(on: int) -> None:
            self._state[_TONE] = 1 << output if on else 0
            self.show(self._duties)

        return sound

    def close(self) -> None:
        self._machine.active(False)
        self._refill.close()
        self._feed.close()
        rp2.PIO(0).remove_program(programs.pcm)

    def _rest(self) -> None:
        """Every slot is the same, so stop on one of them and leave the bus matrix alone."""
        self._machine.active(True)
        sleep_us(_FIFO_US)
        self._machine.active(False)
        self._state[_IS_RUNNING] = 0


@micropython.viper
def _paint(state_array: object, duty_array: object) -> int:
    """Rewrite the slots. Returns whether any output pulses."""
    pairs = ptr32(0)  # viper keeps its first local in a register
    state = ptr32(state_array)
    duties = ptr32(duty_array)
    bits = state[_BITS]
    tone = state[_TONE]

    # A duty of 100 % has only the bit above all others set, and is high in every slot.
    steady = state[_INVERTED]
    pulsing = 0
    for output in range(_OUTPUTS):
        steady ^= (duties[output] >> bits) << output
        pulsing |= duties[output]
    pulsing = pulsing & ((1 << bits) - 1) | tone

    duty_bytes = ptr8(duties)
    for bit in range(bits):
        if not bit & 7:  # the next byte of each duty
            at = bit >> 3
            first = duty_bytes[at] | duty_bytes[at + 4] << 8
            first |= duty_bytes[at + 8] << 16 | duty_bytes[at + 12] << 24
            second = duty_bytes[at + 16] | duty_bytes[at + 20] << 8
            second |= duty_bytes[at + 24] << 16 | duty_bytes[at + 28] << 24
        state[_PLANES + bit] = steady ^ (
            (first & _LOWEST_BITS) * _GATHER >> 28 & 0x0F
            | (second & _LOWEST_BITS) * _GATHER >> 24 & 0xF0
            | (duties[8] >> bit & 1) << 8
        )
        first >>= 1
        second >>= 1

    # Slots go in two to a word, and 16 at a time: of those, only the first differs between groups.
    zeros = ptr8(_TRAILING_ZEROS)
    groups = 1 << ((bits >> 1) - 5)  # in half a ring
    for half in range(4):
        top = _PLANES - 1 + (bits >> (half >> 1))
        extra = tone << 1 if half == 1 else tone
        odd = (state[top] | extra) << 16 | extra
        first = odd | state[top - 1]
        second = odd | state[top - 2]
        third = odd | state[top - 3]
        group = groups if half & 1 else 0
        end = group + groups
        pairs = ptr32(state[_RINGS + (half >> 1)] + (group << 5))
        while group < end:
            if group:
                pairs[0] = odd | state[top - 4 - zeros[group]]
            elif half or not pulsing:
                pairs[0] = odd | steady
            else:
                ptr16(pairs)[1] = odd >> 16  # slot 0 of the fast ring is the refill's
            pairs[1] = first
            pairs[2] = second
            pairs[3] = first
            pairs[4] = third
            pairs[5] = first
            pairs[6] = second
            pairs[7] = first
            pairs = ptr32(int(pairs) + 32)  # type: ignore[call-overload]
            group += 1
    return pulsing
