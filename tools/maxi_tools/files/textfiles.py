"""The one place where files that people save become text and TOML tables."""

import codecs
import difflib
import io
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from maxi_tools.errors import MaxiError

MAX_TOML_CHARACTERS = 64_000

_BARE_VALUE = re.compile(r"""^([ \t]*\w+[ \t]*=)([^"'{#\n]+)(?=#|$)""", re.MULTILINE)
# tomllib's memory grows with the square of a key's parts.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}"""
)
# Normalising takes the square of the time for a run of accents, so it is done in pieces.
_PIECE = re.compile(r".{1,500}")
_MOST_BITS = 1024  # Python refuses to print a number of many more
_CODE_PAGE = "maxi-code-page"


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_CODE_PAGE, _as_code_page)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open UTF-8, UTF-16 or a Windows code page, with any line ends.

    Bytes that are not UTF-8 are read as code page 1252. Only names and comments can hold them.
    """
    if "\0" in str(path):
        raise MaxiError(f"{str(path)!r} cannot be the name of a file")
    try:
        with path.open("rb") as raw:
            start = raw.peek(2)[:2]
            if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
                encoding = "utf-16"
            elif start.count(0) == 1:
                encoding = "utf-16-be" if start[0] == 0 else "utf-16-le"
            else:
                encoding = "utf-8-sig"
            yield io.TextIOWrapper(
                raw, encoding, errors="replace" if "16" in encoding else _CODE_PAGE
            )
    except OSError as error:
        raise MaxiError(f"{path}: {error.strerror}") from None


def numbered_lines(file: TextIO, limit: int) -> Iterator[tuple[int, str]]:
    """Counted from 1. No more than `limit` characters are ever held."""
    for number, line in enumerate(iter(lambda: file.readline(limit + 1), ""), 1):
        if len(line) > limit:
            raise MaxiError(f"line {number} is longer than the limit of {limit} characters")
        yield number, line


def read_script(path: Path) -> str:
    return _read_whole(path, MAX_TOML_CHARACTERS)


def _read_whole(path: Path, limit: int) -> str:
    with open_text(path) as file:
        text = file.read(limit + 1)
    if len(text) > limit:
        raise MaxiError(f"{path}: is longer than the limit of {limit} characters")
    return text


def read_toml(path: Path, version: int, limit: int = MAX_TOML_CHARACTERS) -> dict[str, Any]:
    """The file's table with its keys in lower case, less `format`, which must be `version`."""
    # Pasted text brings non-breaking spaces and other look-alikes.
    text = _PIECE.sub(
        lambda piece: unicodedata.normalize("NFKC", piece[0]), _read_whole(path, limit)
    )
    try:
        table = _lower_keys(_parse(text), path)
        _refuse_endless_numbers(table, str(path))
    except (ValueError, RecursionError) as error:
        raise MaxiError(f'{path}: {error}; a line looks like speed = "250k"') from None
    found = table.pop("format", None)
    if found is None:
        raise MaxiError(f"{path}: format is missing; begin the file with format = {version}")
    if str(found).strip() != str(version):
        raise MaxiError(f"{path}: format = {found!r}, and this maxi reads format = {version}")
    return table


def refuse_unknown_keys(table: Mapping[str, object], known: Collection[str], where: str) -> None:
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise MaxiError(f"{where}: unknown key {key!r}; {advice}")


def _parse(text: str) -> dict[str, Any]:
    if key := _ENDLESS_KEY.search(text):
        line = text.count("\n", 0, key.start()) + 1
        raise ValueError(f"line {line} has too many parts with dots between them")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(_BARE_VALUE.sub(_as_toml, text))


def _as_toml(line: re.Match[str]) -> str:
    """People leave out the quotes around 250k or 1,5, and put semicolons in lists."""
    key, value = line[1], line[2].strip().rstrip(";").rstrip()
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(key + value)
        return key + value
    if value.startswith("["):
        return key + value.replace(";", ",")
    return f"{key}'{value}'" if value else key


def _refuse_endless_numbers(value: object, where: str) -> None:
    if isinstance(value, dict):
        for key, each in value.items():
            _refuse_endless_numbers(each, f"{where}: {key[:40]!r}")
    elif isinstance(value, list):
        for each in value:
            _refuse_endless_numbers(each, where)
    elif isinstance(value, int) and value.bit_length() > _MOST_BITS:
        raise MaxiError(f"{where}: the number has hundreds of digits; use a smaller one")


def _lower_keys(table: dict[str, Any], path: Path) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise MaxiError(f"{path}: the key {key.lower()!r} is given twice; keep one")
        lowered[key.lower()] = _lower_keys(value, path) if isinstance(value, dict) else value
    return lowered
