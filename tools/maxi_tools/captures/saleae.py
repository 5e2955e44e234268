"""The CSV that Saleae Logic exports: a time in seconds and a level for each channel."""

import csv
import math
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from maxi_tools.captures.signals import choose
from maxi_tools.errors import MaxiError
from maxi_tools.textfiles import open_text

TIME = re.compile(r"\btime *(?:[\[(]s[\])])?\"? *(?:[,;\t]|$)", re.IGNORECASE | re.MULTILINE)

_LONGEST_LINE = 10_000


def read_edges(path: Path, signal: str | None) -> Iterator[float]:
    with open_text(path) as file:
        lines = iter(lambda: file.readline(_LONGEST_LINE), "")
        # A spreadsheet or a person may have put lines above the heading.
        above, heading = next(((n, s) for n, s in enumerate(lines) if TIME.search(s)), (0, ""))
        delimiter = next((each for each in ";\t" if each in heading), ",")
        rows = csv.reader(chain([heading], lines), delimiter=delimiter, skipinitialspace=True)
        try:
            names = next(rows, [])
            clock = [bool(TIME.match(name)) for name in names].index(True)
            channels = [(name, at) for at, name in enumerate(names) if at != clock and name.strip()]
            column = choose(channels, signal)
            last_ns, last_level = -math.inf, None
            for row in rows:
                if not "".join(row).strip():
                    continue
                time_ns, level = 1e9 * _number(row[clock]), _number(row[column])
                if level not in (0, 1) or not math.isfinite(time_ns) or any(row[len(names) :]):
                    raise ValueError
                if time_ns < last_ns:
                    raise MaxiError(f"line {above + rows.line_num}: time runs backwards")
                if last_level not in (None, level):
                    yield time_ns
                last_ns, last_level = time_ns, level
        except (ValueError, IndexError, csv.Error):
            raise MaxiError(
                f"line {above + rows.line_num}: needs a time in seconds and levels of 0 or 1, "
                "like 0.0015,1"
            ) from None


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))
