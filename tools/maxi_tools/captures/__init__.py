"""What logic analysers save, as the times of the line's edges. All of it is read as a stream."""

from collections.abc import Iterator
from pathlib import Path

from maxi_tools.captures import saleae, sigrok, vcd
from maxi_tools.errors import MaxiError
from maxi_tools.textfiles import open_text

_SNIFFED = 2000


def read_edges(path: Path, signal: str | None = None) -> Iterator[float]:
    """In nanoseconds. The line's first level is not an edge."""
    with open_text(path) as file:
        start = file.read(_SNIFFED)
    is_table = "$" not in start and saleae.TIME.search(start)
    reader = sigrok if start.startswith("PK") else saleae if is_table else vcd
    try:
        yield from reader.read_edges(path, signal)
    except MaxiError as error:
        raise MaxiError(f"{path}: {error}") from None
