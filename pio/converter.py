"""The logic of the sigma-delta converter (Max-i 16.1 layer 7f): 6 instructions."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *

CYCLES_PER_CLOCK = 4


@rp2.asm_pio(sideset_init=[rp2.PIO.OUT_LOW, rp2.PIO.OUT_HIGH], autopush=True, push_thresh=24)
def converter() -> None:
    """Jump pin: the comparator. Side-set: the feedback, and its inverse.

    X counts down once for each clock that the feedback is high, and is reported after each gate.
    The OSR holds the gate's length, less 1.
    """
    high, low = 0b01, 0b10

    mov(y, osr)
    label("clock")
    jmp(pin, "high")
    jmp("next")          .side(low)
    label("high")
    jmp(x_dec, "next")   .side(high)
    label("next")
    jmp(y_dec, "clock")  [1]
    in_(x, 24)


@rp2.asm_pio()
def load_gate() -> None:
    """Never loaded: the driver executes these before it starts the machine."""
    pull()
    mov(x, null)
