"""From plain telegrams to the edges of an ideal transmitter (§1.9), and their speed."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from maxi.wire import timing
from maxi.wire.scrambler import scramble
from maxi_tools.errors import MaxiError
from maxi_tools.notation import speeds
from maxi_tools.notation.telegrams import header_length

_SYMBOLS_T = (timing.ZERO_T, timing.SHORT_ONE_T, timing.LONG_ONE_T)
_SPEED_TOLERANCE = 0.2  # the speeds lie a factor of 2 apart
_FEWEST_SYMBOLS = 12

# By a byte's value, the lengths of its bits.
_LONG_BYTES, _SHORT_BYTES = (
    [bytes(one if bit == "1" else timing.ZERO_T for bit in f"{byte:08b}") for byte in range(256)]
    for one in (timing.LONG_ONE_T, timing.SHORT_ONE_T)
)


def symbol_lengths(line_bytes: bytes | bytearray, header_length: int, priority: int) -> bytes:
    """The T from pulse to pulse, for the priority bit and each scrambled bit (§1.9)."""
    short_from = header_length + timing.SHORT_ONES_FROM
    return b"".join(
        (
            bytes([timing.LONG_ONE_T if priority else timing.ZERO_T]),
            *map(_LONG_BYTES.__getitem__, line_bytes[:short_from]),
            *map(_SHORT_BYTES.__getitem__, line_bytes[short_from:]),
        )
    )


def edge_times_t(telegrams: Iterable[bytes], priority: int = 0) -> Iterator[int]:
    """In T, for telegrams back to back. The line begins low, and each edge inverts it."""
    time_t = 0
    for plain in telegrams:
        line_bytes = bytearray(len(plain))
        scramble(plain, line_bytes, len(plain))
        symbols = symbol_lengths(bytes(line_bytes), header_length(plain), priority)
        for length_t in (timing.START_T, *symbols):
            time_t += length_t
            yield time_t


def find_speed(edges_ns: list[float]) -> int:
    """The speed at which the most gaps between edges are 0- or 1-bits."""
    gaps = [later - earlier for earlier, later in pairwise(edges_ns)]

    def fits(speed: int) -> tuple[int, float]:
        t_ns = timing.t_ns(speed)
        errors = [min(abs(gap / t_ns / each - 1) for each in _SYMBOLS_T) for gap in gaps]
        near = [error for error in errors if error < _SPEED_TOLERANCE]
        return len(near), -sum(near)

    best = max(speeds.CODES.values(), key=fits)
    if fits(best)[0] < _FEWEST_SYMBOLS:
        raise MaxiError("shows too little Max-i traffic to tell its speed; give --speed")
    return best
