"""The data of a WS2812 or SK6812 strip: 1.25 µs a bit, the top bit of each byte first."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *

HZ = 16_000_000


@rp2.asm_pio(out_shiftdir=rp2.PIO.SHIFT_LEFT, autopull=True, pull_thresh=8)
def send() -> None:
    """A 0 is high for 313 ns and a 1 for 688 ns, which is within both chips' limits."""
    out(x, 1)               [7]   # it stalls here between frames, with the pin low
    mov(pins, invert(null)) [4]   # 0
    mov(pins, x)            [5]   # 5
    mov(pins, null)               # 11


@rp2.asm_pio()
def drive_pin() -> None:
    """Never loaded: the driver executes these, to make the pin a low output."""
    mov(pins, null)
    set(pindirs, 1)
