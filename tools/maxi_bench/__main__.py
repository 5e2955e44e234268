"""Runs the benchmarks that are named, or all, and fails if one misses its limit."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

from maxi_bench import desktop, lamp, memory, receiving, sending, sensors
from maxi_bench.figure import Figure
from maxi_tools.errors import MaxiError

BENCHMARKS: dict[str, Callable[[], Iterator[Figure]]] = {
    "foreign": receiving.foreign_telegrams,
    "load": receiving.full_load,
    "commands": receiving.commands,
    "inputs": sending.inputs,
    "sending": sending.back_to_back,
    "retries": sending.retries,
    "lamp": lamp.figures,
    "sensors": sensors.figures,
    "memory": memory.figures,
    "room": memory.room,
    "desktop": desktop.figures,
}


def _run(name: str) -> list[Figure]:
    return list(BENCHMARKS[name]())


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _row(figure: Figure) -> str:
    row = f"{figure.name:<66}{_number(figure.value):>8} {figure.unit:<9}"
    if figure.limit is None:
        return row.rstrip()
    limit = f"{'>=' if figure.is_floor else '<='} {_number(figure.limit)}"
    return f"{row}{limit:<10}{'met' if figure.is_met() else 'MISSED'}"


def main(names: list[str]) -> int:
    if unknown := set(names) - set(BENCHMARKS):
        raise MaxiError(f"there is no {min(unknown)!r}; use any of {', '.join(BENCHMARKS)}")
    print("All but the desktop's figures are from an emulated RP2040, which has no flash cache.")
    missed = 0
    with ProcessPoolExecutor() as pool:
        for figures in pool.map(_run, names or BENCHMARKS):
            print(*map(_row, figures), sep="\n", flush=True)
            missed += sum(not each.is_met() for each in figures)
    return min(missed, 1)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except MaxiError as error:
        sys.exit(f"bench: {error}")
