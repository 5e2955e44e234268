"""A lamp of four colours: its start, its fades and its commands."""

from collections.abc import Iterator
from statistics import median

from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico, message
from maxi_bench.receiving import LINE_RATE_AT_250K

_WHITE = 3
_MILLISECOND_STEPS = 2  # a filter code
_LIMITS_MS = (2.5, 12.5, 25, 50)  # by filter code (Fig. 6b.23)


def _colour(levels: list[int], filter_code: int) -> bytes:
    return message("Q0001", "LAMPCTRL", {"levels": levels, "filter": filter_code})


def figures() -> Iterator[Figure]:
    # Without an id of its own, it logs on.
    pico = Pico(object="lamp", subscribe="Q0001", colours="rgbw", smoothing="0.54 ms", speed="250k")
    pico.chip.run_until(lambda: pico.bus.telegrams, within_s=3)
    yield Figure(
        "Power-up to a lamp's first telegram", 1000 * pico.bus.telegrams[0].time, "ms", 500
    )

    edges = pico.edges(BOARD.outputs[_WHITE])
    for code, limit_ms in enumerate(_LIMITS_MS):
        pico.play([_colour([0] * 4, 0)])
        pico.bus.run(0.01)
        ended_ns = pico.play([_colour([255] * 4, code)])
        pico.bus.run(1.5 * limit_ms / 1000 + 0.005)
        yield Figure(
            f"From off to full with filter code {code}",
            (edges[-1] - ended_ns) / 1e6,
            "ms",
            limit_ms,
        )

    pico.play([_colour([10, 50, 90, 130], _MILLISECOND_STEPS)])
    pico.bus.run(0.0015)
    share = pico.work_cycles(0.012) / (0.012 * BOARD.clock_hz)
    yield Figure("An RGBW fade at 1,000 steps a second takes of the CPU", 100 * share, "%", 25)

    pico = Pico(object="lamp", id="Q0001", smoothing="5.4 ms", speed="250k")
    plain = [message("Q0001", "LAMPCTRL", each) for each in ("on", "down", "off", "level 146")] * 25
    # A timer's turn can end one count early.
    each = median(pico.backlog_cycles(plain) for _ in range(3)) / len(plain)
    yield Figure(
        "Commands that a dimmer can take, while it fades",
        BOARD.clock_hz / each,
        "a second",
        LINE_RATE_AT_250K,
        True,
    )
