"""What logic analysers save, as the times of the line's edges. All of it is read as a stream."""

from collections.abc import Iterator
from pathlib import Path

from maxi_tools.captures import saleae, sigrok, vcd
from maxi_tools.errors import MaxiError
from maxi_tools.textfiles import open_text


def read_edges(path: Path, signal: str | None = None) -> Iterator[float]:
    """In nanoseconds. The line's first level is not an edge."""
    with open_text(path) as file:
        start = file.read(200)
    reader = (
        sigrok
        if start.startswith("PK")
        else saleae
        if start.lstrip().lstrip('"').lower().startswith(("time", "sep="))
        else vcd
    )
    try:
        yield from reader.read_edges(path, signal)
    except MaxiError as error:
        raise MaxiError(f"{path}: {error}") from None
