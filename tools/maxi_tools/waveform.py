"""From plain telegrams to the edges of an ideal transmitter (§1.9), and from edges back."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from maxi.wire import timing
from maxi.wire.scrambler import scramble
from maxi_tools import speeds
from maxi_tools.errors import MaxiError
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import symbol_lengths
from maxi_tools.sim.monitor import Monitor
from maxi_tools.telegrams import Telegram, header_length

_SYMBOLS_T = (timing.ZERO_T, timing.SHORT_ONE_T, timing.LONG_ONE_T)
_SPEED_TOLERANCE = 0.2  # the speeds lie a factor of 2 apart
_FEWEST_SYMBOLS = 12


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


def decode(edges_ns: Iterable[float], speed: int) -> Iterator[Telegram]:
    """Play edges to the firmware's receiver. The line is taken to be idle before and after."""
    rest_ns = timing.START_T * timing.t_ns(speed)
    cable = Cable()
    scheduler = cable.scheduler
    edges_ns = iter(edges_ns)
    first = list(islice(edges_ns, 1))
    scheduler.now = min([0, *first]) - rest_ns  # a capture may begin before its trigger
    found: list[Telegram] = []
    tap = Monitor(cable, speed, found.append).line.tap
    for time_ns in chain(first, edges_ns):
        scheduler.run_until(time_ns)
        tap.arrive(1 - tap.level)
        yield from found
        found.clear()
    scheduler.run_until(scheduler.now + rest_ns)
    yield from found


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
