"""Signatures (§2.8.1): 12 bits of data type, a sign bit and the 7-bit ID check.

A node stores its ID checks and never computes one, so that a damaged identifier cannot pass
for another.
"""

from maxi.native import const

# The 12-bit data types of Fig. 6b.1.
TIME = const(0x00C)
PATTERN = const(0x00D)
LAMPCTRL = const(0x01D)
UNDEF = const(0x0FF)

EVERY_GROUP_CHECK = const(0x06)


def signature(data_type: int, id_check: int, unsigned: int = 1) -> int:
    return data_type << 8 | unsigned << 7 | id_check


def expand_type(stored: int) -> int:
    """The data type that 9 bits of attribute 12 stand for (Fig. 6a.19)."""
    if stored & 1:
        return (stored >> 1 & 0xF) << 4 | stored >> 5
    return stored >> 1 << 4
