"""The RP2040's `maxi.port.Dmx`, on PIO1's last machine."""

import rp2
from machine import Pin

from maxi.native import const
from maxi.rp2 import registers
from maxi.rp2.ring import Ring
from pio import dmx as programs

_MACHINE = const(3)


class Dmx:
    def __init__(self, gpio: int, words: int) -> None:
        fifo = registers.PIO1_RXF0 + 4 * _MACHINE + 2  # the bits arrive at the top
        memory = registers.aligned_halfwords(words)
        self._ring = ring = Ring(memory, fifo, registers.DREQ_PIO1_RX0 + _MACHINE)
        self.ring = ring.words
        self.countdown = ring.countdown
        self._machine = rp2.StateMachine(
            registers.PIO1_FIRST_MACHINE + _MACHINE,
            programs.receive,
            freq=programs.HZ,
            in_base=Pin(gpio),
            jmp_pin=Pin(gpio),
        )
        ring.start()
        self._machine.active(True)

    def close(self) -> None:
        self._machine.active(False)
        self._ring.close()
        rp2.PIO(1).remove_program(programs.receive)
