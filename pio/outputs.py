"""Pulse code modulation: one instruction, at one cycle a slot."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *


@rp2.asm_pio(out_shiftdir=rp2.PIO.SHIFT_RIGHT, autopull=True, pull_thresh=16)
def pcm() -> None:
    """The driver names the pins itself: MicroPython would take them all from their owners."""
    out(pins, 16)


@rp2.asm_pio()
def drive_pins() -> None:
    """Never loaded: the driver executes these, to make every out pin a low output."""
    mov(pins, null)
    mov(osr, invert(null))
    out(pindirs, 32)
