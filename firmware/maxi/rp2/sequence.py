"""Turns scrambled bytes into a sequence for `pio.transmitter`, and sets up a machine to play it."""

from array import array

import rp2
from machine import Pin, freq, mem32

from maxi.native import const, micropython, ptr8, ptr16, ptr32
from maxi.rp2 import registers
from maxi.wire import timing
from pio import CYCLES_PER_T, transmitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The places in `Sequences.symbols`. Each zero has its long one behind it.
SENT_ZERO = const(0)
HEARD_ZERO = const(2)
_SHORT_ONE = const(4)
START_BIT = const(5)
SILENCE = const(6)
HEAR_ANY = const(7)

# The places in a role.
_MACHINE = const(0)
_PROGRAM = const(1)
_FOR_ISR = const(2)
_FOR_Y = const(3)
_TAKE_ROLE = const(4)

_FIFO_DEPTH = const(4)


def pio_hz(speed: int) -> int:
    return CYCLES_PER_T * 1_000_000_000 // timing.t_ns(speed)


class Sequences:
    """The program and its symbols for one speed."""

    def __init__(self, pins: "dict[str, int]", speed: int) -> None:
        self._pins = pins
        self._pio_hz = pio_hz(speed)
        self._program = transmitter.transmitter(freq() // self._pio_hz)
        hold_t = timing.self_hold_t(speed)
        latest_t = timing.SAVE_T - timing.ACCEPT_T
        symbols = (
            transmitter.bit(timing.ZERO_T, 0, hold_t),
            transmitter.bit(timing.LONG_ONE_T, timing.LONG_LIMIT_T, hold_t),
            transmitter.listen(0, timing.LONG_LIMIT_T),
            transmitter.listen(timing.LONG_LIMIT_T, latest_t),
            transmitter.bit(timing.SHORT_ONE_T, timing.SHORT_LIMIT_T, hold_t),
            transmitter.start_bit(hold_t),
            transmitter.silence(latest_t),
            transmitter.listen(0, latest_t),
        )
        self.symbols = array("H", symbols)

    def machine(self, index: int) -> "tuple[rp2.StateMachine, Any, array[int]]":
        """One of PIO1's machines, not yet started, a DMA channel to feed it, and its role.

        The first is the sender, and the others answer polls.
        """
        pins = self._pins
        machine = rp2.StateMachine(
            registers.PIO1_FIRST_MACHINE + index,
            self._program,
            freq=self._pio_hz,
            jmp_pin=Pin(pins["strobe"]),
            in_base=Pin(pins["hold"]),
            out_base=Pin(pins["tx_level"]),
            set_base=Pin(pins["tx_enable"]),
        )
        start = mem32[registers.PIO1_SM0_ADDR + index * registers.PIO_MACHINE_BYTES]
        jump, halt, wait, go_on = transmitter.roles[0]
        own = (wait, go_on) if index else (jump + start + transmitter.SYMBOL_ENTRY, halt)
        role = array("H", (index, start) + own + tuple(transmitter.take_role[0]))
        return machine, registers.dma_channel(), role

    def close(self) -> None:
        rp2.PIO(1).remove_program(self._program)


def feed(channel: "Any", index: int, chain_to: int) -> None:
    """Point a DMA channel at the FIFO of one of PIO1's machines."""
    fifo = registers.PIO1_TXF0 + 4 * index
    registers.feed_fifo(channel, fifo, registers.DREQ_PIO1_TX0 + index, chain_to, True)


@micropython.viper
def rewind(role_array: object) -> object:
    """Stop a machine that DMA no longer feeds, and put it at the start of the program."""
    pio = ptr32(registers.PIO1)
    role = ptr16(role_array)
    index = role[_MACHINE]
    execute = int(registers.PIO_SM0_INSTR) + index * (int(registers.PIO_MACHINE_BYTES) >> 2)
    pio[int(registers.PIO_CTRL_CLEAR)] = 1 << index
    pio[int(registers.PIO_CTRL_SET)] = int(registers.PIO_RESTART) << index
    pio[execute] = role[_PROGRAM]  # a jump is its address
    for _ in range(_FIFO_DEPTH):
        pio[execute] = role[_TAKE_ROLE]
    pio[int(registers.PIO_TXF0) + index] = role[_FOR_ISR]
    pio[int(registers.PIO_TXF0) + index] = role[_FOR_Y]
    for place in range(_TAKE_ROLE, _TAKE_ROLE + 4):
        pio[execute] = role[place]
    return None


@micropython.viper
def write_bits(
    at: int,
    sequence: object,
    symbols: object,
    kind: int,
    line_bytes: object,
    start: int,
    end: int,
    header: int,
) -> object:
    """Put the symbols of bytes `start` to `end` in a sequence, from `at` on. There must be room.

    `kind` is `SENT_ZERO` or `HEARD_ZERO`.
    """
    target = ptr16(sequence)
    source = ptr8(line_bytes)
    known = ptr16(symbols)
    zero = known[kind]
    one = known[kind + 1]
    for index in range(start, end):
        if index == header + int(timing.SHORT_ONES_FROM):
            one = known[_SHORT_ONE]
        byte = source[index]
        bit = 0x80
        while bit:  # two at a time, which halves the loop's own cost
            target[at] = one if byte & bit else zero
            target[at + 1] = one if byte << 1 & bit else zero
            at += 2
            bit >>= 2
    return None
