"""What a line reports to the link: halfwords in a ring, and how an attempt to send ended.

A line reports time and not bits, since only the descrambled header tells where 1-bits turn
short. Each pulse is a 2-bit code, never 00, and a halfword holds eight, the first on top:

    START_MARK << 2 | code    a start bit and the priority bit
    eight codes               a byte of the telegram
    0                         15T of silence after a whole byte
    00 in FIRST_CODE          the same after 1 to 7 more pulses; START_MARK after a lone start bit
"""

from maxi.native import const
from maxi.wire.timing import ACCEPT_T, LONG_LIMIT_T, SAVE_T, SHORT_LIMIT_T

# One bit of a code decides each of the two limits.
UNDER_5T = const(0b01)
UNDER_7T = const(0b11)
OVER_7T = const(0b10)

FIRST_CODE = const(0b11 << 14)

# Enough for a full line at 250k while a flash erase stalls the CPU for 400 ms.
RING_WORDS = const(1 << 13)
POSITIONS = const(1 << 27)

PENDING = const(0)
SENT = const(1)
LOST = const(2)
SHORTED = const(3)


def code(length_t: float) -> int:
    if length_t < SHORT_LIMIT_T:
        return UNDER_5T
    return UNDER_7T if length_t < LONG_LIMIT_T else OVER_7T


# The code for each whole T that a symbol can last, from 2T in bits 2-3 upwards.
LIMITS = sum(code(length_t) << 2 * (length_t - 1) for length_t in range(2, SAVE_T - ACCEPT_T))

# Cheap for the PIO to make, and like no byte, because the table's first entry is 00.
START_MARK = (LIMITS & 0xFFF) << 2 | OVER_7T
