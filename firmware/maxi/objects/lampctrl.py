"""The 4-bit commands of the data type LAMPCTRL (Fig. 6b.19), and its levels."""

from maxi.native import const

OFF = const(0b0000)
NIGHT_LIGHT = const(0b0010)
TEMPORARY_OFF = const(0b0001)
BACK = const(0b0011)
DOWN = const(0b0101)
UP = const(0b1001)
EMERGENCY = const(0b1101)
ON = const(0b1111)

# Set in UP or DOWN, this asks for a slow fade.
SLOWLY = const(0b0010)

MINIMUM_LEVEL = const(36)

# In a long message, a nibble from here up names a function, such as pan and tilt (Fig. 6b.23).
FIRST_FUNCTION = const(0b1010)


def is_fixed_level(command: int) -> bool:
    return not command & 1


def fixed_level(command: int) -> int:
    gray = command >> 1
    return expand_3_bits(gray ^ gray >> 1 ^ gray >> 2)


def expand_3_bits(level: int) -> int:
    """Fig. 6b.20: a short level repeats until it fills 8 bits."""
    return level << 5 | level << 2 | level >> 1


def expand_6_bits(level: int) -> int:
    return level << 2 | level >> 4


def step(level: int, command: int, lowest: int) -> int:
    """The level after an UP or a DOWN, which count its top 6 bits. Neither turns a lamp on."""
    count = level >> 2
    if command & ~SLOWLY == UP:
        return expand_6_bits(min(count + 1, 63)) if count else level
    return expand_6_bits(count - 1) if count > lowest >> 2 else level


def is_step(command: int) -> bool:
    return command & ~SLOWLY == UP or command & ~SLOWLY == DOWN
