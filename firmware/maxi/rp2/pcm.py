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
_LANES = const(16)
_ALL_LANES = const(0xFFFF)
_OUTPUTS = const(9)

# The places in the state. A lane is one of the modulator's GPIOs, counted from its first.
_BITS = const(0)
_INVERTED = const(1)  # lanes
_RINGS = const(2)  # the address of the fast one, and of the slow one
_TONE = const(4)  # the beeping lanes that are high in the first half of a lap, and in the second
_IS_RUNNING = const(6)
_PLANES = const(7)  # for each bit of a duty, the lanes that are high in its slots

_TRAILING_ZEROS = bytes((number & -number).bit_length() - (number > 0) for number in range(64))

# Multiplied by this, the lowest bits of a word's four bytes meet in its top four.
_LOWEST_BITS = const(0x01010101)
_GATHER = const(0x10204080)


class Lanes:
    """One object's `maxi.port.Modulator`: its share of the board's `Pcm`."""

    def __init__(self, pins: "GpioPins", bits: int, inverted: int) -> None:
        board = pins.board
        board.pcm = self._pcm = board.pcm or Pcm(board.pcm_gpios(), bits)
        self._pcm.users += 1
        self._pins = pins
        self._inverted = inverted
        self._lanes = bytearray([_LANES] * _OUTPUTS)  # of each output, or the spare one
        self._hot_objects = (self._lanes, self._pcm.duties, self._pcm.show)

    def connect(self, outputs: int) -> None:
        pcm = self._pcm
        for output, gpio in enumerate(self._pins.outputs):
            if outputs >> output & 1 and gpio in pcm.gpios:
                self._lanes[output] = lane = gpio - pcm.gpios[0]
                pcm.state[_INVERTED] |= (self._inverted >> output & 1) << lane
                self._pins.connect(output, registers.IO_PIO0)

    @micropython.viper
    def show(self, duties: object) -> object:
        lanes, lane_duties, show = self._hot_objects
        lane = ptr8(lanes)
        given = ptr32(duties)
        shown = ptr32(lane_duties)
        for output in range(_OUTPUTS):
            shown[lane[output]] = given[output]
        show()
        return None

    def beeper(self, output: int) -> "Callable[[int], None]":
        self.connect(0b11 << output)
        pcm = self._pcm

        def sound(on: int) -> None:
            for half in range(2):
                lane = 1 << self._lanes[output + half] & _ALL_LANES
                pcm.state[_TONE + half] = pcm.state[_TONE + half] & ~lane | (lane if on else 0)
            pcm.show()

        return sound

    def close(self) -> None:
        pcm = self._pcm
        pcm.users -= 1
        if not pcm.users:
            self._pins.board.pcm = None
            pcm.close()
            return
        for lane in self._lanes:
            pcm.duties[lane] = 0
            for place in (_INVERTED, _TONE, _TONE + 1):
                pcm.state[place] &= ~(1 << lane)
        pcm.show()


class Pcm:
    def __init__(self, gpios: range, bits: int) -> None:
        self.gpios = gpios
        self.bits = bits
        self.users = 0
        self.duties = array("I", bytes(4 * (_LANES + 1)))  # by lane, and a spare one
        slots = 1 << bits // 2
        self._fast, fast_address = registers.aligned_halfwords(slots)
        self._slow, slow_address = registers.aligned_halfwords(slots)
        self.state = array("I", [bits, 0, fast_address, slow_address, 0, 0, 0] + [0] * bits)

        self._machine = rp2.StateMachine(_MACHINE, programs.pcm, freq=_SLOT_HZ)
        pin_control = registers.PIO0_SM0_PINCTRL + _MACHINE * registers.PIO_MACHINE_BYTES
        mem32[pin_control] = len(gpios) << registers.PIO_OUT_COUNT_SHIFT | gpios[0]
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

    @micropython.viper
    def show(self) -> object:
        state = self.state
        if not _paint(state, self.duties):
            self._rest()
        elif not ptr32(state)[_IS_RUNNING]:
            ptr32(state)[_IS_RUNNING] = 1
            self._machine.active(True)
        return None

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
        self.state[_IS_RUNNING] = 0


@micropython.viper
def _paint(state_array: object, duty_array: object) -> int:
    """Rewrite the slots. Returns whether any lane pulses."""
    pairs = ptr32(0)  # viper keeps its first local in a register
    state = ptr32(state_array)
    duties = ptr32(duty_array)
    bits = state[_BITS]

    # A duty of 100 % has only the bit above all others set, and is high in every slot.
    steady = state[_INVERTED]
    pulsing = 0
    for lane in range(_LANES):
        steady ^= (duties[lane] >> bits) << lane
        pulsing |= duties[lane]
    pulsing = pulsing & ((1 << bits) - 1) | state[_TONE] | state[_TONE + 1]

    for bit in range(bits):
        state[_PLANES + bit] = steady
    # Four lanes at a time, and a byte of their duties at a time. Most lanes are dark or unused.
    duty_bytes = ptr8(duties)
    for lane in range(0, _LANES, 4):
        bit = 0
        while bit < bits:
            at = (lane << 2) + (bit >> 3)
            first = duty_bytes[at] | duty_bytes[at + 4] << 8
            first |= duty_bytes[at + 8] << 16 | duty_bytes[at + 12] << 24
            end = bit + 8 if bit + 8 < bits else bits
            while first and bit < end:
                state[_PLANES + bit] ^= ((first & _LOWEST_BITS) * _GATHER >> 28 & 0x0F) << lane
                first >>= 1
                bit += 1
            bit = end

    # Slots go in two to a word, and 16 at a time: of those, only the first differs between groups.
    zeros = ptr8(_TRAILING_ZEROS)
    groups = 1 << ((bits >> 1) - 5)  # in half a ring
    for half in range(4):
        top = _PLANES - 1 + (bits >> (half >> 1))
        extra = state[_TONE + 1] if half == 1 else state[_TONE]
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
