"""The MODEM's UART. `machine.UART` would drop the breaks that separate telegrams."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *

CYCLES_PER_BIT = 8


@rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_RIGHT, autopush=True, push_thresh=9)
def receive() -> None:
    """Push 8 data bits and the stop bit. The comments count cycles from the start bit's edge."""
    wait(1, pin, 0)           # the end of a break
    wait(0, pin, 0)    [3]    # 0
    set(x, 8)
    label("bit")
    nop()              [5]
    in_(pins, 1)              # 11, 19 ..
    jmp(x_dec, "bit")


@rp2.asm_pio(
    out_init=rp2.PIO.OUT_HIGH, out_shiftdir=rp2.PIO.SHIFT_RIGHT, autopull=True, pull_thresh=10
)
def send() -> None:
    """Each word has its own start and stop bit, so a break is a word like any other."""
    out(pins, 1)       [7]
