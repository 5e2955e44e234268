"""The scrambler of §2.8 on whole telegrams as ints, apart from the code under test."""

from functools import cache, reduce
from operator import xor

from host_tests.reference import EXPONENTS

_DELAYS = [20 - power for power in EXPONENTS]


def scramble(text):
    """A plain telegram's bytes on the line."""
    plain = int(text, 16)
    return reduce(xor, [plain >> delay for delay in _DELAYS]).to_bytes(len(text) // 2)


def descramble(line):
    plain, rest = 0, int.from_bytes(line)
    while rest:
        top = 1 << rest.bit_length() - 1
        plain |= top
        rest ^= reduce(xor, [top >> delay for delay in _DELAYS])
    return plain.to_bytes(len(line)).hex().upper()


def flip(line, places):
    """Place 0 is the first bit after the priority bit."""
    last = 8 * len(line) - 1
    return (int.from_bytes(line) ^ sum(1 << last - place for place in places)).to_bytes(len(line))


def garble(text, places):
    """What a receiver makes of a telegram with these bits wrong on the line."""
    plain = reduce(xor, [_trace(len(text) // 2, place) for place in places], int(text, 16))
    return f"{plain:0{len(text)}X}"


def identifier_of(text):
    """What an implicit, group or network telegram names (Fig. 2.5). None for an explicit one."""
    first = int(text[:4], 16) & 0x7FFF
    if first >= 0x7E00:
        return None
    is_short = first & 7 == 7 or first >> 8 == 0x7D or first < 8
    return f"{first:04X}" + ("" if is_short else text[4:8])


@cache
def _trace(length, place):
    return int(descramble(flip(bytes(length), [place])), 16)
