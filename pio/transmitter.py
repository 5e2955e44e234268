"""The transmitter of Max-i 16.1 §1.7.2, with the arbitration of §1.9: 26 instructions.

It plays a sequence that DMA feeds it, one halfword a symbol, and takes all its timing from the
receiver. A symbol has three phases, each of which ends early if a pulse is accepted:

    watch   a pulse here is another node's 0-bit against this node's 1-bit: lost
    wait    a pulse here is the same bit from another node: follow it without driving
    drive   the line must answer within the self-hold time, or it is shorted

A symbol without a drive phase only listens. If its pulse does not come, the machine skips to the
next sequence, so telegrams can follow one another without the CPU. That also makes the same program
a fast-poll answerer (§2.7): it listens through the identifier, and drives the rest. The two roles
differ in two instructions, which a machine keeps in its ISR and Y.
"""

import rp2

from pio import CYCLES_PER_T

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rp2.asm_pio import *

# The IRQ flags of the block's first machine, as masks.
HALTED_FLAG = 1 << 0
SHORTED_FLAG = 1 << 4

# The place of the label "symbol" in the program.
SYMBOL_ENTRY = 4

# Cycles from the last edge, with a count of 0 in each phase.
_WATCH_ENDS = 40
_WAIT_ENDS = 44
_DRIVE_STARTS = 48


def bit(length_t: int, limit_t: int, self_hold_t: int) -> int:
    """Pulse `length_t` after the last edge, unless an edge before `limit_t` (0: none) wins."""
    return _symbol(limit_t, length_t * CYCLES_PER_T - _DRIVE_STARTS, self_hold_t)


def start_bit(self_hold_t: int) -> int:
    """Pulse 3T after the line turns idle, at 19T, or join a start bit that comes sooner."""
    return _symbol(0, 34, self_hold_t)


def listen(from_t: int, until_t: int) -> int:
    """Go on only if an edge comes between these times after the last one."""
    return _symbol(from_t, (until_t + 1) * CYCLES_PER_T - _WAIT_ENDS, 0)


def silence(until_t: int) -> int:
    """End a sequence, but lose to any edge before this time after the last one."""
    return _symbol(until_t, (until_t + 1) * CYCLES_PER_T - _WATCH_ENDS, 0)


def _symbol(limit_t: int, pause_cycles: int, self_hold_t: int) -> int:
    # The machine learns of an edge 1T later, when it is accepted.
    watch = ((limit_t + 1) * CYCLES_PER_T - _WATCH_ENDS) // 2 if limit_t else 0
    drive = self_hold_t + 1 if self_hold_t else 0
    return watch << 9 | (pause_cycles // 2 - watch) << 2 | drive


# Ends a sequence: it listens for a pulse sooner than any can come.
STOP = _symbol(0, 2, 0)
# A machine whose sequence has ended skips to this, and begins the next.
REWIND = 0


def transmitter(divider: int) -> "Any":
    """Assemble the program. Jump pin: strobe. In: hold. Out: tx_level. Set: tx_enable.

    A pulse's way to the receiver and back passes two input synchronisers of 2 system clocks
    each. At the two highest speeds that is more than a sample, so the driver goes off sooner
    and the next pulse comes sooner. The comments count cycles from the edge, for the other speeds.
    """
    off_early, on_early = (4, 3) if divider == 1 else (2, 1) if divider == 2 else (0, 0)
    # Those two also have a self-hold time of 2T: 4 looks of 7 cycles, in place of 3 of 4.
    between_looks = 5 if divider <= 2 else 2

    @rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, set_init=rp2.PIO.OUT_LOW)
    def program() -> None:
        detect, idle = 31, 1  # counted from hold, modulo 32
        shorted = 4

        wait(1, pin, idle)
        mov(exec, isr)                      # a sender jumps to "symbol"; an answerer waits

        label("follow")
        wait(0, pin, detect)          [4 - off_early]              # 27
        set(pins, 0)                  [4 + off_early - on_early]   # 32 = 2T
        label("symbol")
        mov(pins, invert(pins))             # 37: the level changes only while the driver is off
        pull()
        out(x, 7)
        label("watch")
        jmp(pin, "lost")                    # 40, 42 ..
        jmp(x_dec, "watch")
        out(x, 7)                     [1]
        label("wait")
        jmp(pin, "follow")                  # 44, or later by the first count
        jmp(x_dec, "wait")
        out(x, 2)
        jmp(not_x, "skip")
        set(pins, 1)                        # 48 = 3T, or later by both counts
        label("drive")
        jmp(pin, "follow")
        jmp(x_dec, "drive")           [between_looks]
        mov(osr, pins)
        out(x, 1)                           # detect
        jmp(x_dec, "follow")
        set(pins, 0)                        # a short circuit
        irq(rel(shorted))

        # The other ways here leave the driver alone: another machine may be using it.
        label("lost")
        mov(exec, y)                        # a sender halts; an answerer goes on
        label("skip")
        pull()
        mov(x, osr)
        jmp(x_dec, "skip")

    return program


# The programs below are never loaded. The driver takes single instructions from them.


@rp2.asm_pio()
def roles() -> None:
    """For ISR and Y: a sender's, to whose jump the driver adds an address, and an answerer's."""
    label("here")
    jmp("here")
    irq(block, 0)

    wait(0, pin, 1)  # until idle falls, at a start bit
    nop()


@rp2.asm_pio()
def take_role() -> None:
    """From two words in the FIFO. The first instruction alone drops a symbol that is left there."""
    pull(noblock)
    mov(isr, osr)
    pull(noblock)
    mov(y, osr)
