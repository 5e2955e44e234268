"""Runs `pio.receiver` on PIO0, and lets DMA fill the ring for ever without the CPU."""

from array import array

import rp2
from machine import Pin

from maxi.link.symbols import LIMITS, POSITIONS, RING_WORDS
from maxi.native import const
from maxi.rp2 import registers
from pio import receiver as programs

_LINE_MACHINE = const(0)
_TIMER_MACHINE = const(1)


class PioReceiver:
    def __init__(self, pins: "dict[str, int]", pio_hz: int) -> None:
        self._pins = pins
        self.ring, address = registers.aligned_halfwords(RING_WORDS)

        # When the count runs out, a second channel loads it again.
        self._count = array("I", [POSITIONS])
        self._fill = fill = registers.dma_channel()
        self._reload = reload = registers.dma_channel()
        registers.reload_by(reload, fill, registers.DMA_TRANS_COUNT_TRIGGER, self._count)
        fill.config(
            read=registers.PIO0_RXF1,
            write=address,
            count=POSITIONS,
            ctrl=fill.pack_ctrl(
                size=registers.DMA_HALFWORDS,
                inc_read=False,
                ring_sel=True,
                ring_size=registers.ring_size(RING_WORDS),
                treq_sel=registers.DREQ_PIO0_RX1,
                chain_to=reload.channel,
                high_pri=True,
            ),
        )
        self.countdown = fill.registers[registers.DMA_TRANS_COUNT : registers.DMA_TRANS_COUNT + 1]

        self.restart(pio_hz)
        # Only now: until the machines were set up, an earlier run's words lay in the FIFO.
        fill.active(True)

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
        self._reload.close()
        self._fill.close()
        rp2.PIO(0).remove_program(programs.line)
        rp2.PIO(0).remove_program(programs.timer)
