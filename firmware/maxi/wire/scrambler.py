"""The scrambler of §2.8: the transmitter multiplies by G(x), and the receiver divides.

    line[n] = plain[n] XOR plain[n - d], for each delay d

Both sides work a byte at a time, with a 20-bit `carry`: what earlier plain bits add to the next
20 line bits. Only the delays 6 and 7 act within a byte, and doing them twice undoes them.
`maxi.link.receiver` divides in its own loop, where a call would cost too much.
"""

from array import array

from maxi.native import micropython, ptr8, ptr32

_DELAYS = (6, 7, 8, 10, 13, 15, 17, 19, 20)


def _carries() -> "array[int]":
    table = array("I", [0])
    for place in range(8):
        carry = 0
        for delay in _DELAYS:
            if delay > place:
                carry |= 1 << (20 + place - delay)
        table.extend(array("I", [carry ^ lower for lower in table]))
    return table


# What each plain byte adds to the 20 line bits that follow it.
CARRIES = _carries()


@micropython.viper
def scramble(plain_bytes: object, line_bytes: object, length: int) -> object:
    """Scramble `length` bytes into another buffer. Unchecked: both must be that long."""
    source = ptr8(plain_bytes)
    target = ptr8(line_bytes)
    carries = ptr32(CARRIES)
    carry = 0
    for index in range(length):
        plain = source[index]
        target[index] = plain ^ (plain >> 6) ^ (plain >> 7) ^ (carry >> 12)
        carry = ((carry & 0xFFF) << 8) ^ carries[plain]
    return None


@micropython.viper
def descramble(line_bytes: object, plain_bytes: object, length: int) -> object:
    source = ptr8(line_bytes)
    target = ptr8(plain_bytes)
    carries = ptr32(CARRIES)
    carry = 0
    for index in range(length):
        plain = source[index] ^ (carry >> 12)
        plain ^= (plain >> 6) ^ (plain >> 7)
        target[index] = plain
        carry = ((carry & 0xFFF) << 8) ^ carries[plain]
    return None
