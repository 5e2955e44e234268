"""Logs of telegrams: lines of JSON, which can be played back, or CSV for a spreadsheet."""

import csv
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from maxi.wire.telegram import MAX_LENGTH
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import numbered_lines, open_text
from maxi_tools.notation import speeds, telegrams
from maxi_tools.notation.telegrams import HIDDEN

FORMAT = 1

_COLUMNS = ("time", "id", "name", "kind", "attribute", "type", "value", "unit", "error", "hex")
_LONGEST_LINE = 20 * MAX_LENGTH

Record = dict[str, Any]


@contextmanager
def writer(path: Path, speed: int) -> Iterator[Callable[[Record], None]]:
    """Each record is in the file at once, so a log is whole wherever it is broken off."""
    is_csv = path.suffix.lower() == ".csv"
    try:
        file = path.open("x", 1, "utf-8-sig" if is_csv else "utf-8", newline="")
    except FileExistsError:
        raise MaxiError(f"{path} exists already; choose another name") from None
    except OSError as error:
        raise MaxiError(f"cannot write {path}: {error.strerror}") from None

    def write(record: Record) -> None:
        try:
            if is_csv:
                csv.writer(file).writerow(_cell(record[column]) for column in _COLUMNS)
            else:
                file.write(json.dumps(record) + "\n")
        except OSError as error:
            raise MaxiError(f"cannot write {path}: {error.strerror}") from None

    with file:
        heading = {"format": FORMAT, "speed": speeds.name(speed)}
        write({column: column for column in _COLUMNS} if is_csv else heading)
        yield write


def read(path: Path) -> Iterator[tuple[float, bytes | None]]:
    """Each telegram's time and bytes. One that must not be sent again has none."""
    with open_text(path) as file:
        lines = numbered_lines(file, _LONGEST_LINE)
        records = ((number, _record(number, line)) for number, line in lines if line.strip())
        try:
            if next(records, (1, {}))[1].get("format") != FORMAT:
                raise MaxiError(f"is not a log of format {FORMAT}, from maxi monitor --log")
            for number, record in records:
                yield _telegram(number, record)
        except MaxiError as error:
            raise MaxiError(f"{path}: {error}") from None


def _record(number: int, line: str) -> Record:
    try:
        if isinstance(record := json.loads(line), dict):
            return record
    except (ValueError, RecursionError):
        pass
    raise MaxiError(f"line {number} is not a JSON object; a CSV log cannot be played back")


def _telegram(number: int, record: Record) -> tuple[float, bytes | None]:
    time, text, is_sound = record.get("time", ""), record.get("hex"), record.get("ok", True)
    if not (type(time) in (int, float) and abs(time) < 1e12 and isinstance(text, str)):
        raise MaxiError(f"line {number} needs a time and a hex")
    if is_sound not in (True, False, None):
        raise MaxiError(f"line {number}: ok must be true or false, without quotes")
    try:
        return time, telegrams.parse_hex(text) if is_sound and HIDDEN not in text.lower() else None
    except MaxiError as error:
        raise MaxiError(f"line {number}: {error}") from None


def _cell(value: object) -> object:
    """Text must not become a formula, nor hex a number."""
    if value is None or isinstance(value, int | float):
        return value
    text = value if isinstance(value, str) else json.dumps(value)
    text = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    return text if text[:1].isalpha() else f"'{text}"
