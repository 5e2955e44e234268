"""sigrok's session files (.sr): a zip file of metadata and numbered chunks of samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from maxi_tools.captures.signals import choose
from maxi_tools.errors import MaxiError

_MOST_METADATA = 64_000
_SAMPLES_PER_READ = 1 << 18
_HZ = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def read_edges(path: Path, signal: str | None) -> Iterator[float]:
    try:
        with zipfile.ZipFile(path) as archive:
            metadata = configparser.ConfigParser(interpolation=None)
            with archive.open("metadata") as file:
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

    stem = device["capturefile"]
    chunks = [name for name in archive.namelist() if re.fullmatch(rf"{re.escape(stem)}-\d+", name)]
    level, samples = None, 0
    for name in sorted(chunks, key=lambda name: int(name.rpartition("-")[2])) or [stem]:
        with archive.open(name) as chunk:
            while levels := chunk.read(size * _SAMPLES_PER_READ)[byte::size].translate(to_levels):
                level, at = levels[0] if level is None else level, 0
                while (at := levels.find(1 - level, at)) >= 0:
                    level = 1 - level
                    yield (samples + at) * sample_ns
                samples += len(levels)
