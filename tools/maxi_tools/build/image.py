"""Builds a node's files, and joins them with stock MicroPython into one UF2."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from littlefs import LittleFS, LittleFSError

from maxi_tools import sources
from maxi_tools.build import heap, scripts, stock, uf2
from maxi_tools.build.compiler import compile_source, compile_text
from maxi_tools.build.linker import Linker
from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import SECTOR, Board
from maxi_tools.files.devices import Device, needs
from maxi_tools.files.modules import NOT_IN_IMAGES
from maxi_tools.files.textfiles import read_script

ARCHIVE = "maxi.bin"

_NO_LINE_NUMBERS = "-O3"  # they would be the linked text's, and take 3 KB of the heap
_FIRST_MODULE = "maxi.rp2.startup"
_LEFT_OUT = (*NOT_IN_IMAGES, "maxi")  # the loader replaces the last


def node_files(device: Device, board: Board) -> dict[str, bytes]:
    """All that goes in a node's file system, by path."""
    script_files = scripts.files(device, board)
    check_fit(device, board, script_files)
    return {
        **_firmware_files(),
        **script_files,
        "board.json": json.dumps(board.document()).encode(),
        "device.json": json.dumps(device.document()).encode(),
    }


def check_fit(device: Device, board: Board, script_files: Mapping[str, bytes]) -> None:
    needs.check_on(board, device.needs)
    heap.check(device, board, sum(map(len, script_files.values())))


def build(files: Mapping[str, bytes], board: Board, micropython: Path) -> bytes:
    """The whole file system is included, so that nothing of an earlier one can show through."""
    pages = stock.read(micropython, board)
    try:
        flash = filesystem_bytes(files, board)
    except LittleFSError as error:
        raise MaxiError(
            f"the files do not fit in the board's {board.filesystem_blocks} filesystem_blocks "
            f"({error.name})"
        ) from None
    for offset in range(0, len(flash), uf2.PAGE):
        pages[board.filesystem_start + offset] = flash[offset : offset + uf2.PAGE]
    return uf2.write(pages, board.uf2_family)


def filesystem_bytes(files: Mapping[str, bytes], board: Board) -> bytes:
    # MicroPython checksums a directory's whole log at every lookup, so keep files out of it.
    filesystem = new_filesystem(board, metadata_max=1024, inline_max=1)
    filesystem.format()
    filesystem.mount()
    for name, content in files.items():
        if folder := name.rpartition("/")[0]:
            filesystem.makedirs(folder, exist_ok=True)
        with filesystem.open(name, "wb") as file:
            file.write(content)
    filesystem.unmount()
    return bytes(filesystem.context.buffer)


def new_filesystem(board: Board, metadata_max: int = 0, inline_max: int = 0) -> LittleFS:
    """Erased and not mounted, with the geometry that MicroPython's RP2 port expects."""
    return LittleFS(
        block_size=SECTOR,
        block_count=board.filesystem_blocks,
        prog_size=uf2.PAGE,
        read_size=32,
        cache_size=4 * uf2.PAGE,
        mount=False,
        metadata_max=metadata_max,
        inline_max=inline_max,
    )


@cache
def linker() -> Linker:
    return Linker((sources.PACKAGE, sources.PIO), _FIRST_MODULE, _LEFT_OUT)


def compile_module(source: Path, name: str) -> bytes:
    """`name` is what tracebacks will call it."""
    return compile_source(read_script(source), name)


@cache
def _firmware_files() -> dict[str, bytes]:
    return {
        "maxi.mpy": compile_module(sources.LOADER, "loader.py"),
        ARCHIVE: _archive(),
        "main.py": linker().program(sources.MAIN.read_text(encoding="utf-8")).encode(),
    }


def _archive() -> bytes:
    """The compiled units and facades, as firmware/loader.py reads them."""
    lists, ends, content = "", "", b""
    for texts in (linker().units(), linker().facades()):
        for path, text in texts.items():
            lists += f" /{path}.mpy:{len(content):06}"
            content += compile_text(text, path, _NO_LINE_NUMBERS)
        ends += f"{2 * 6 + len(lists):06}"
    return (ends + lists).encode() + content
