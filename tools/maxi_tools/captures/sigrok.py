"""sigrok's session files (.sr): a zip file of metadata and numbered chunks of samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from maxi_tools.captures.signals import choose
from maxi_tools.errors import MaxiError

_MOST_METADATA = 64_000
_BYTES_PER_READ = 1 << 18
_HZ = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def read_edges(path: Path, signal: str | None) -> Iterator[float]:
    try:
        with zipfile.ZipFile(path) as archive:
            metadata = configparser.ConfigParser(interpolation=None)
            with _open(archive, "metadata") as file:
                metadata.read_string(file.read(_MOST_METADATA).decode(errors="replace"))
            yield from _edges(archive, metadata["device 1"], signal)
    except (
        zipfile.BadZipFile,
        zlib.error,
        configparser.Error,
        KeyError,
        ValueError,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
    ) as error:
        raise MaxiError(f"cannot be read as a sigrok session: {error!r}") from None


def _edges(
    archive: zipfile.ZipFile, device: configparser.SectionProxy, signal: str | None
) -> Iterator[float]:
    rate = re.fullmatch(r"([0-9.]+) *([kmg]?)(?:hz)?", device["samplerate"].lower())
    size = int(device["unitsize"])
    probes = [(name, int(key[5:]) - 1) for key, name in device.items() if re.match(r"probe\d", key)]
    byte, bit = divmod(choose(probes, signal), 8)
    if not (rate and float(rate[1]) and 0 <= byte < size <= 64):
        raise ValueError("its samplerate, unitsize or probes")
    sample_ns = 1e9 / (float(rate[1]) * _HZ[rate[2]])
    to_levels = bytes(value >> bit & 1 for value in range(256))

    level, samples, offset = None, 0, 0
    for content in _contents(archive, device["capturefile"]):
        levels = content[(byte - offset) % size :: size].translate(to_levels)
        level, at = levels[0] if level is None and levels else level, 0
        while level is not None and (at := levels.find(1 - level, at)) >= 0:
            level = 1 - level
            yield (samples + at) * sample_ns
        samples += len(levels)
        offset += len(content)


def _contents(archive: zipfile.ZipFile, stem: str) -> Iterator[bytes]:
    """All samples, in pieces. The chunks count from 1, and one that is missing is an error."""
    count = sum(bool(re.fullmatch(rf"{re.escape(stem)}-\d+", name)) for name in archive.namelist())
    for name in [f"{stem}-{number + 1}" for number in range(count)] or [stem]:
        with _open(archive, name) as chunk:
            while content := chunk.read(_BYTES_PER_READ):
                yield content


def _open(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    # With any other method, zipfile unpacks without a limit.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise MaxiError("has a kind of compression that sigrok does not use; save it again")
    return archive.open(name)
