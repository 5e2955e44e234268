"""Turns scrambled bytes into a script for `pio.transmitter`, and sets up a machine to play it."""

import rp2
from machine import Pin, freq, mem32

from maxi.native import micropython, ptr8, ptr16
from maxi.rp2 import registers
from maxi.wire import timing
from pio import CYCLES_PER_T, transmitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any


def pio_hz(speed: int) -> int:
    return CYCLES_PER_T * 1_000_000_000 // timing.t_ns(speed)


class Scripts:
    """The program and its symbols for one speed."""

    def __init__(self, pins: "dict[str, int]", speed: int) -> None:
        self._pins = pins
        self._pio_hz = pio_hz(speed)
        self._program = transmitter.transmitter(freq() // self._pio_hz)
        hold_t = timing.self_hold_t(speed)
        self.start_bit = transmitter.start_bit(hold_t)
        self.zero = transmitter.bit(timing.ZERO_T, 0, hold_t)
        self.long_one = transmitter.bit(timing.LONG_ONE_T, timing.LONG_LIMIT_T, hold_t)
        self._short_one = transmitter.bit(timing.SHORT_ONE_T, timing.SHORT_LIMIT_T, hold_t)
        latest_t = timing.SAVE_T - timing.ACCEPT_T
        self.hear_any = transmitter.listen(0, latest_t)
        self._hear_zero = transmitter.listen(0, timing.LONG_LIMIT_T)
        self._hear_one = transmitter.listen(timing.LONG_LIMIT_T, latest_t)

    def write_heard(self, script: "array[int]", at: int, line_bytes: bytearray, end: int) -> None:
        """Symbols that listen for the first `end` bytes, from `script[at]` on."""
        _write(script, at, line_bytes, 0, end, self._hear_zero, self._hear_one)

    def write_sent(
        self,
        script: "array[int]",
        at: int,
        line_bytes: bytearray,
        start: int,
        end: int,
        header: int,
    ) -> None:
        """Symbols that send bytes `start` to `end`, where byte 0 belongs at `script[at]`."""
        short = min(end, header + timing.SHORT_ONES_FROM)
        _write(script, at, line_bytes, start, short, self.zero, self.long_one)
        if short < end:
            _write(script, at, line_bytes, short, end, self.zero, self._short_one)

    def machine(self, index: int) -> "tuple[rp2.StateMachine, Any]":
        """One of PIO1's machines, not yet started, and a DMA channel that feeds it."""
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
        return machine, registers.dma_channel()

    def close(self) -> None:
        rp2.PIO(1).remove_program(self._program)


def feed(channel: "Any", index: int, chain_to: int) -> None:
    """Point a DMA channel at the FIFO of one of PIO1's machines."""
    fifo = registers.PIO1_TXF0 + 4 * index
    registers.feed_fifo(channel, fifo, registers.DREQ_PIO1_TX0 + index, chain_to, True)


def sender_role() -> "tuple[int, int]":
    """Call it while PIO1's first machine stands at the start of the program."""
    jump, halt = transmitter.sender_role[0]
    return jump + mem32[registers.PIO1_SM0_ADDR] + transmitter.SYMBOL_ENTRY, halt


def rewind(machine: rp2.StateMachine, role: "Any") -> None:
    """Put a stopped machine, which DMA no longer feeds, at the start of the program."""
    machine.restart()
    while machine.tx_fifo():
        machine.exec(transmitter.discard[0][0])
    machine.put(role[0])
    machine.put(role[1])
    for instruction in transmitter.take_role[0]:
        machine.exec(instruction)


@micropython.viper
def _write(
    script: object, at: int, line_bytes: object, start: int, end: int, zero: int, one: int
) -> object:
    """Put `zero` or `one` in the script for each bit. Unchecked: it must have room."""
    source = ptr8(line_bytes)
    target = ptr16(script)
    at += start << 3
    for index in range(start, end):
        byte = source[index]
        bit = 0x80
        while bit:
            target[at] = one if byte & bit else zero
            at += 1
            bit >>= 1
    return None
