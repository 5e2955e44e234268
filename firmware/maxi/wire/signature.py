"""Signatures (§2.8.1): 12 bits of data type, a sign bit and the 7-bit ID check.

A node stores its ID checks and never computes one, so that a damaged identifier cannot pass
for another.
"""

from maxi.native import const

# The 12-bit data types of Fig. 6b.1.
TIME = const(0x00C)
PATTERN = const(0x00D)
LAMPCTRL = const(0x01D)
RAW = const(0x00E)
UNDEF = const(0x0FF)

EVERY_GROUP_CHECK = const(0x06)


def signature(data_type: int, id_check: int, unsigned: int = 1) -> int:
    return data_type << 8 | unsigned << 7 | id_check


def expand_type(stored: int) -> int:
    """The data type that 9 bits of attribute 12 stand for (Fig. 6a.19)."""
    if stored & 1:
        return (stored >> 1 & 0xF) << 4 | stored >> 5
    return stored >> 1 << 4


def is_fix(data_type: int) -> bool:
    return not data_type & 0xF


def is_pattern(data_type: int) -> bool:
    """LAMPCTRL is one too."""
    return data_type & 0xF == PATTERN


def with_serial(signed_as: int, number: int) -> int:
    """A Boolean's signature has a safety serial number where a FIX has its exponent."""
    return number << 12 | signed_as & 0xFFF
