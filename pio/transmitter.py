"""The transmitter of Max-i 16.1 §1.7.2, with the arbitration of §1.9: 22 instructions.

It plays a script that DMA feeds it, one halfword a symbol, and takes all its timing from the
receiver. A symbol has three phases, each of which ends early if a pulse is accepted:

    watch   a pulse here is another node's 0-bit against this node's 1-bit: lost
    wait    a pulse here is the same bit from a faster node: follow it without driving
    drive   the line must answer within the self-hold time, or it is shorted

Whatever ends the script, the machine stops with the driver off.
"""

import rp2

from pio import CYCLES_PER_T

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rp2.asm_pio import *

# The program's IRQ flags, as masks.
STOPPED_FLAG = 1 << 0
LOST_FLAG = 1 << 1

# What a script holds where it ends.
STOP = 0

# Cycles from the last edge, with a count of 0 in each phase.
_WATCH_ENDS = 40
_DRIVE_STARTS = 48


def bit(length_t: int, limit_t: int, self_hold_t: int) -> int:
    """Pulse `length_t` after the last edge, unless an edge before `limit_t` (0: none) wins."""
    accepted_t = limit_t + 1
    watch = (accepted_t * CYCLES_PER_T - _WATCH_ENDS) // 2 if limit_t else 0
    wait = (length_t * CYCLES_PER_T - _DRIVE_STARTS) // 2 - watch
    return _symbol(watch, wait, self_hold_t)


def start_bit(self_hold_t: int) -> int:
    """Pulse 3T after the line turns idle, at 19T, or join a start bit that comes sooner."""
    return _symbol(0, 18, self_hold_t)


def silence(length_t: int) -> int:
    """Stop after `length_t` without a pulse. A pulse either loses or moves the script on."""
    watch = 63
    return _symbol(watch, (length_t * CYCLES_PER_T - _DRIVE_STARTS) // 2 - watch, 0)


def _symbol(watch: int, wait: int, self_hold_t: int) -> int:
    drive = self_hold_t * CYCLES_PER_T // 4 - 2 if self_hold_t else 0
    return watch << 10 | wait << 3 | drive


def transmitter(divider: int) -> "Any":
    """Assemble the program. Jump pin: strobe. In: hold. Out: tx_level. Set: tx_enable.

    A pulse's way to the receiver and back passes two input synchronisers of 2 system clocks
    each. At the two highest speeds that is more than a sample, so the driver goes off sooner
    and the next pulse comes sooner. The comments count cycles from the edge, for the other speeds.
    """
    off_early, on_early = (4, 3) if divider == 1 else (2, 1) if divider == 2 else (0, 0)

    @rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, set_init=rp2.PIO.OUT_LOW)
    def program() -> None:
        detect, idle = 31, 1  # counted from hold, modulo 32
        stopped, lost = 0, 1

        wait(1, pin, idle)
        wrap_target()
        mov(pins, invert(pins))             # 37: the level changes only while the driver is off
        pull()
        out(x, 6)
        label("watch")
        jmp(pin, "lost")                    # 40, 42 ..
        jmp(x_dec, "watch")
        out(x, 7)                     [1]
        label("wait")
        jmp(pin, "follow")
        jmp(x_dec, "wait")
        out(x, 3)
        jmp(not_x, "stop")
        set(pins, 1)                        # 48 = 3T, or later by both counts
        label("drive")
        jmp(pin, "follow")
        jmp(x_dec, "drive")           [2]
        mov(osr, pins)
        out(x, 1)                           # detect
        jmp(not_x, "stop")                  # a short circuit
        label("follow")
        wait(0, pin, detect)          [4 - off_early]              # 27
        set(pins, 0)                  [4 + off_early - on_early]   # 32 = 2T
        wrap()

        label("lost")
        irq(lost)
        label("stop")
        set(pins, 0)
        irq(block, stopped)

    return program


@rp2.asm_pio()
def discard() -> None:
    """Never loaded: the driver executes this to drop a symbol that is left in the FIFO."""
    pull(noblock)
