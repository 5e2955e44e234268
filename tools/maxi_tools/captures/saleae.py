"""The CSV that Saleae Logic exports: a time in seconds and a level for each channel."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

from maxi_tools.captures.signals import choose
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import numbered_lines, open_text

TIME = re.compile(r"\btime *(?:[\[(]s[\])])?\"? *(?:[,;\t]|$)", re.IGNORECASE | re.MULTILINE)

_LONGEST_LINE = 10_000


def read_edges(path: Path, signal: str | None) -> Iterator[float]:
    with open_text(path) as file:
        lines = numbered_lines(file, _LONGEST_LINE)
        # A spreadsheet or a person may have put lines above the heading.
        number, heading = next(((n, line) for n, line in lines if TIME.search(line)), (1, ""))
        delimiter = next((each for each in ";\t" if each in heading), ",")
        try:
            names = _cells(heading, delimiter)
            clock = [bool(TIME.match(name)) for name in names].index(True)
            channels = [(name, at) for at, name in enumerate(names) if at != clock and name.strip()]
            column = choose(channels, signal)
            last_ns, last_level = -math.inf, None
            for number, line in lines:
                row = _cells(line, delimiter) if '"' in line else line.split(delimiter)
                if not "".join(row).strip():
                    continue
                time_ns, level = 1e9 * _number(row[clock]), _number(row[column])
                surplus = "".join(row[len(names) :]).strip()
                if level not in (0, 1) or not math.isfinite(time_ns) or surplus:
                    raise ValueError
                if time_ns < last_ns:
                    raise MaxiError(f"line {number}: time runs backwards")
                if last_level not in (None, level):
                    yield time_ns
                last_ns, last_level = time_ns, level
        except (ValueError, IndexError, csv.Error):
            raise MaxiError(
                f"line {number}: needs a time in seconds and levels of 0 or 1, like 0.0015,1"
            ) from None


def _cells(line: str, delimiter: str) -> list[str]:
    """A line at a time, so that a stray quote cannot swallow the rest of the file."""
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))
