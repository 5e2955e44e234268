"""The logic of the sigma-delta converter (layer 7f), on PIO1's last machine."""

import rp2
from machine import Pin

from maxi.native import const
from maxi.rp2 import registers
from pio import converter as programs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.pins import GpioPins

_MACHINE = const(7)
_COMPARATOR = const(0)
_FEEDBACK = const(4)  # and its inverse, on the next output
_COUNT_MASK = const(0xFFFFFF)
_FIFO_WORDS = const(4)


class Converter:
    def __init__(self, pins: "GpioPins", clock_hz: int, gate: int) -> None:
        if pins.outputs[_FEEDBACK + 1] != pins.outputs[_FEEDBACK] + 1:
            raise OSError("the converter's outputs are not next to one another")
        self._machine = machine = rp2.StateMachine(
            _MACHINE,
            programs.converter,
            freq=programs.CYCLES_PER_CLOCK * clock_hz,
            jmp_pin=Pin(pins.inputs[_COMPARATOR]),
            sideset_base=Pin(pins.outputs[_FEEDBACK]),
        )
        for output in (_FEEDBACK, _FEEDBACK + 1):
            pins.connect(output, registers.IO_PIO1)
        machine.put(gate - 1)
        for instruction in programs.load_gate[0]:
            machine.exec(instruction)
        self._last = 0
        self._spoilt = 0
        machine.active(True)

    def take(self) -> int:
        """The newest gate's count, or -1 if none has ended since the last call."""
        machine = self._machine
        waiting = machine.rx_fifo()
        count = -1
        for _ in range(waiting):
            total = machine.get()
            if self._spoilt:
                self._spoilt -= 1
            else:
                count = (self._last - total) & _COUNT_MASK
            self._last = total
        # A full FIFO stops the loop, and the integrator runs off in the meantime.
        if waiting == _FIFO_WORDS:
            self._spoilt = 2
        return count

    def close(self) -> None:
        self._machine.active(False)
        rp2.PIO(1).remove_program(programs.converter)
