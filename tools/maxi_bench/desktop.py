"""What the simulator and `maxi decode` cost on this computer, in CPU time."""

from collections.abc import Iterator

from maxi_bench import desktop_decode, desktop_sim
from maxi_bench.figure import Figure


def figures() -> Iterator[Figure]:
    yield from desktop_sim.figures()
    yield from desktop_decode.figures()
