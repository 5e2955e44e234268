"""What logic analysers save, as the times of the line's edges. All of it is read as a stream."""

from collections.abc import Iterator
from pathlib import Path

from maxi_tools.captures import saleae, sigrok, vcd
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import open_text

_SNIFFED = 2000
_LATEST_S = 1e10  # leaves room for seconds since 1970


def read_edges(path: Path, signal: str | None = None) -> Iterator[float]:
    """In nanoseconds. The line's first level is not an edge."""
    with open_text(path) as file:
        start = file.read(_SNIFFED)
    is_table = "$" not in start and saleae.TIME.search(start)
    reader = sigrok if start.startswith("PK") else saleae if is_table else vcd
    try:
        for time_ns in reader.read_edges(path, signal):
            if not abs(time_ns) < _LATEST_S * 1e9:
                raise MaxiError(f"has a time of {time_ns / 1e9:g} s; check its unit of time")
            yield time_ns
    except MaxiError as error:
        raise MaxiError(f"{path}: {error}") from None
