"""Runs `pio.receiver` on PIO0, into a ring."""

import rp2
from machine import Pin

from maxi.link.symbols import LIMITS
from maxi.native import const
from maxi.rp2 import registers
from maxi.rp2.ring import Ring
from pio import receiver as programs

_LINE_MACHINE = const(0)
_TIMER_MACHINE = const(1)


class PioReceiver:
    def __init__(
        self, pins: "dict[str, int]", pio_hz: int, memory: "tuple[memoryview, int]"
    ) -> None:
        self._pins = pins
        self.ring = Ring(memory, registers.PIO0_RXF1, registers.DREQ_PIO0_RX1)
        self.restart(pio_hz)
        self.ring.start()

    def restart(self, pio_hz: int) -> None:
        """The timer begins by ending whatever telegram the ring was in."""
        pins = self._pins
        rx = Pin(pins["rx"], Pin.IN, Pin.PULL_DOWN)
        strobe = Pin(pins["strobe"])
        self._line = rp2.StateMachine(
            _LINE_MACHINE,
            programs.line,
            freq=pio_hz,
            in_base=rx,
            jmp_pin=rx,
            set_base=Pin(pins["hold"]),
            sideset_base=strobe,
        )
        self._timer = rp2.StateMachine(
            _TIMER_MACHINE,
            programs.timer,
            freq=pio_hz,
            in_base=strobe,
            jmp_pin=strobe,
            sideset_base=Pin(pins["idle"]),
        )
        self._timer.put(LIMITS)
        for instruction in programs.load_limits[0]:
            self._timer.exec(instruction)
        self._timer.active(True)
        self._line.active(True)

    def close(self) -> None:
        self._line.active(False)
        self._timer.active(False)
        self.ring.close()
        rp2.PIO(0).remove_program(programs.line)
        rp2.PIO(0).remove_program(programs.timer)
