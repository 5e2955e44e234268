"""The receiver of Max-i 16.1 §1.7.1 and the time limits of §1.9: 29 instructions, two machines."""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *


@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW, sideset_init=[rp2.PIO.OUT_LOW, rp2.PIO.OUT_LOW])
def line() -> None:
    """Turn the comparator into accepted pulses. In and jump pin: rx. Set: hold. Side-set: strobe.

    The comments count cycles from the edge. A sample that disagrees is taken again 3 cycles
    later, which is more than T/6: a narrower spike cannot start a pulse, and a narrower dropout
    only pauses it.
    """
    quiet, strobe, detect = 0, 1, 2
    samples = 5

    label("low")
    wait(1, pin, 0)             .side(quiet)                 # 0
    set(x, samples)             .side(detect)          [2]   # 1
    label("rise_again")
    jmp(pin, "rise_steady")     .side(detect)                # 4
    jmp("low")                  .side(quiet)                 # noise
    label("rise_sample")
    jmp(pin, "rise_steady")     .side(detect)                # 6, 8 .. 14
    jmp("rise_again")           .side(detect)          [1]
    label("rise_steady")
    jmp(x_dec, "rise_sample")   .side(detect)                # 5, 7 .. 15
    set(pins, 1)                .side(detect | strobe) [7]   # 16: accepted at 1T
    nop()                       .side(detect | strobe) [1]   # 24
    nop()                       .side(strobe)          [6]   # 26: deaf until 33

    label("high")
    wait(0, pin, 0)             .side(quiet)                 # 0
    set(x, samples)             .side(detect)          [2]   # 1
    label("fall_again")
    jmp(pin, "high")            .side(detect)                # 4: noise
    wrap_target()
    jmp(x_dec, "fall_sample")   .side(detect)                # 5, 7 .. 15
    set(pins, 0)                .side(detect | strobe) [7]   # 16: accepted at 1T
    nop()                       .side(detect | strobe) [1]   # 24
    jmp("low")                  .side(strobe)          [6]   # 26: deaf until 33
    label("fall_dropout")
    jmp("fall_again")           .side(detect)          [1]
    label("fall_sample")
    jmp(pin, "fall_dropout")    .side(detect)                # 6, 8 .. 14
    wrap()


@rp2.asm_pio(
    sideset_init=rp2.PIO.OUT_LOW,
    out_shiftdir=rp2.PIO.SHIFT_RIGHT,
    pull_thresh=24,
    autopush=True,
    push_thresh=16,
)
def timer() -> None:
    """Report the time from pulse to pulse. In and jump pin: strobe. Side-set: idle.

    Y holds a 2-bit code for each T that a symbol may last (`maxi.link.symbols.LIMITS`), and the
    OSR walks through them. The comments count cycles from the strobe's rise, 1T after the edge.
    The strobe lasts 17 cycles, so a look every 16 cannot miss it.
    """
    busy, idle = 0, 1

    wrap_target()
    label("restart")
    wait(0, pin, 0)             .side(busy)        # 17
    mov(osr, y)                 .side(busy) [14]   # 18
    label("next_t")
    out(null, 2)                .side(busy) [13]   # 33, 49 ..
    jmp(pin, "symbol")          .side(busy)        # 47, 63 .. 223
    jmp(not_osre, "next_t")     .side(busy)
    push()                      .side(busy) [13]   # 225: save, 15T after the edge
    jmp(pin, "restart")         .side(busy)        # 239: before the reset, so no start bit
    wait(1, pin, 0)             .side(idle)        # 240: reset, 16T after the edge
    in_(y, 12)                  .side(busy)        # with the next 2 bits, the start mark
    label("symbol")
    in_(osr, 2)                 .side(busy)
    wrap()


@rp2.asm_pio()
def load_limits() -> None:
    """Never loaded: the driver makes the timer execute these, once, before it starts."""
    pull()
    mov(y, osr)
