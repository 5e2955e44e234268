"""Speeds (§1.8) and bit coding (§1.9). Times are in T, from one pulse's edge to the next."""

from maxi.native import const

# A speed is known by its 4-bit code (Fig. 1.22).
FASTEST = const(0b0010)
SLOWEST = const(0b1110)
DEFAULT_SPEED = const(0b1011)

ACCEPT_T = const(1)
PULSE_T = const(2)
ZERO_T = const(3)
SHORT_LIMIT_T = const(5)
SHORT_ONE_T = const(7)
LONG_LIMIT_T = const(7)
LONG_ONE_T = const(9)
SAVE_T = const(15)
RESET_T = const(16)
START_T = const(19)

# 1-bits are short from this byte of the data field on, when arbitration is over.
SHORT_ONES_FROM = const(5)


def t_ns(speed: int) -> int:
    return 125 << (speed - FASTEST)


def uart_bit_ns(speed: int) -> int:
    """§1.11: 2T from 125k up, and 13/8 T below."""
    return 2 * t_ns(speed) if t_ns(speed) <= 4000 else 13 * t_ns(speed) // 8


def self_hold_t(speed: int) -> int:
    """How long the driver may be on before the line must have followed it (§1.7.2)."""
    return 2 if speed <= FASTEST + 1 else 1
