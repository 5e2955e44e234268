"""A DMX512 receiver, in the six instructions that the transmitter leaves free.

A UART takes any zero without a stop bit for a break, and the slot after it for a start code. This
program also tells how long the line stayed low. `maxi.objects.modem.dmx` describes its words.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *

HZ = 8 * 250_000


@rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_RIGHT, autopush=True, push_thresh=10)
def receive() -> None:
    """In and jump pin: the line. The comments count cycles from the start bit's edge, 8 a bit."""
    label("idle")
    wait(0, pin, 0)     [1]   # 0
    set(x, 9)
    label("bit")
    in_(pins, 1)        [6]   # 3, 11 .. 75: the start bit, 8 data bits and the first stop bit
    jmp(x_dec, "bit")
    wrap_target()
    jmp(pin, "idle")          # 83 in the second stop bit, then 91, 99 ..
    in_(x, 10)          [6]   # all ones, since the count has run out
