"""Board files: a pin map, a clock, and where MicroPython keeps its files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import read_toml, refuse_unknown_keys

FORMAT = 1
GPIOS = range(30)
SECTOR = 4096  # the bytes of flash that are erased together

_SIGNALS = ("strobe", "detect", "hold", "idle")
_LINE = ("rx", "tx_enable", "tx_level", *_SIGNALS)
_IO = {"inputs": 8, "outputs": 9}
_MICROPYTHON = {
    "url": str,
    "uf2_family": int,
    "filesystem_start": int,
    "filesystem_blocks": int,
    "heap_kb": int,
}
_CLOCK_HZ = 128_000_000
_FLASH = range(0x1000_0000, 0x1100_0000, SECTOR)
_PICO_HEAP_KB = 240
_FEWEST_BLOCKS = 2  # of a littlefs


@dataclass(frozen=True)
class Board:
    clock_hz: int
    line: dict[str, int]
    inputs: list[int]
    outputs: list[int]
    status_led: int
    url: str
    uf2_family: int
    filesystem_start: int
    filesystem_blocks: int
    heap_kb: int
    reserved: tuple[int, ...] = ()  # GPIOs that are not on its headers

    def document(self) -> dict[str, Any]:
        """What the firmware reads from board.json."""
        return {
            "format": FORMAT,
            "clock_hz": self.clock_hz,
            "line": self.line,
            "inputs": self.inputs,
            "outputs": self.outputs,
            "status_led": self.status_led,
        }

    def own_gpios(self) -> dict[int, str]:
        """Those that no device file can have, each with the reason."""
        named = self.line | {"status_led": self.status_led}
        inside = set(self.reserved) - {*self.inputs, *self.outputs}
        return dict.fromkeys(inside, "inside the board") | {
            gpio: f"for {name}" for name, gpio in named.items()
        }


def load(name: str) -> Board:
    """A board that comes with maxi, by name, or any other by the path of its file."""
    known = {path.stem: path for path in sorted(sources.BOARDS.glob("*.toml"))}
    path = known.get(name.lower(), Path(name))
    if not os.path.isfile(path):  # `Path.is_file` raises for a name that is too long
        raise MaxiError(f"no board {name!r}; use {', '.join(known)} or the path of a board file")
    table = read_toml(path, FORMAT)
    _require(table, {"clock_hz": int, "line": dict, "io": dict, "micropython": dict}, str(path))
    line, io = table["line"], table["io"]
    reserved = io.pop("reserved", [])
    if not isinstance(reserved, list):
        raise MaxiError(f"{path}: [io]: reserved must be a list, like [23, 24]")
    _require(line, dict.fromkeys(_LINE, int), f"{path}: [line]")
    _require(io, dict.fromkeys(_IO, list) | {"status_led": int}, f"{path}: [io]")
    table["micropython"].setdefault("heap_kb", _PICO_HEAP_KB)
    _require(table["micropython"], _MICROPYTHON, f"{path}: [micropython]")

    if table["clock_hz"] != _CLOCK_HZ:
        raise MaxiError(f"{path}: clock_hz must be {_CLOCK_HZ}, which suits all 13 speeds")
    uses = line | {"status_led": io["status_led"]}
    for key, count in _IO.items():
        if len(io[key]) != count:
            raise MaxiError(f"{path}: {key} lists {len(io[key])} pins, and must list {count}")
        uses |= {f"{key}[{number}]": gpio for number, gpio in enumerate(io[key])}
    _check_pins(uses, path)
    _check_pins({f"reserved[{n}]": gpio for n, gpio in enumerate(reserved)}, path)
    if [line[key] - line["strobe"] for key in _SIGNALS] != list(range(len(_SIGNALS))):
        raise MaxiError(f"{path}: {', '.join(_SIGNALS)} must be consecutive pins, in that order")
    if io["outputs"] != list(range(io["outputs"][0], io["outputs"][-1] + 1)):
        raise MaxiError(f"{path}: outputs must be consecutive pins, lowest first")
    _check_flash(table["micropython"], f"{path}: [micropython]")
    return Board(table["clock_hz"], line, **io, **table["micropython"], reserved=tuple(reserved))


def _require(table: dict[str, Any], types: dict[str, type], where: str) -> None:
    refuse_unknown_keys(table, types, where)
    words = {int: "a whole number", str: "text in quotes", list: "a list", dict: "a [section]"}
    for key, wanted in types.items():
        if type(table.get(key)) is not wanted:
            raise MaxiError(f"{where}: {key} must be given, as {words[wanted]}")


def _check_flash(table: dict[str, Any], where: str) -> None:
    if not 0 <= table["uf2_family"] < 1 << 32:
        raise MaxiError(f"{where}: uf2_family must be 8 hex digits, like 0xE48BFF56")
    if table["filesystem_start"] not in _FLASH[1:-_FEWEST_BLOCKS]:
        raise MaxiError(
            f"{where}: filesystem_start must be a multiple of {_FLASH.step} inside the flash, "
            "like 0x100A0000"
        )
    most = len(_FLASH) - _FLASH.index(table["filesystem_start"])
    if not _FEWEST_BLOCKS <= table["filesystem_blocks"] <= most:
        raise MaxiError(f"{where}: filesystem_blocks must be from {_FEWEST_BLOCKS} to {most}")


def _check_pins(uses: dict[str, Any], path: Path) -> None:
    taken: dict[int, str] = {}
    for use, gpio in uses.items():
        if type(gpio) is not int or gpio not in GPIOS:
            raise MaxiError(f"{path}: {use} = {gpio!r}; use a GPIO from 0 to {GPIOS[-1]}")
        if gpio in taken:
            raise MaxiError(f"{path}: {taken[gpio]} and {use} are both GPIO {gpio}; move one")
        taken[gpio] = use
