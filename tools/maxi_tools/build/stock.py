"""Finds, downloads and checks the stock MicroPython image that the firmware runs on."""

import os
import re
import urllib.request
from http.client import HTTPException
from pathlib import Path

from platformdirs import user_cache_path

from maxi_tools.build import uf2
from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import Board
from maxi_tools.files.outfiles import write_whole

# Before it, a soft reset left state machines and DMA channels running.
OLDEST = (1, 28)

_MAX_BYTES = 32 << 20
_TIMEOUT_S = 20


def locate(board: Board) -> Path:
    """The file that `MICROPYTHON_UF2` names, or else the board's download, which is cached."""
    if named := os.environ.get("MICROPYTHON_UF2"):
        return Path(named)
    cached = user_cache_path("maxi-node") / board.url.rpartition("/")[2]
    if not cached.exists():
        try:
            with urllib.request.urlopen(board.url, timeout=_TIMEOUT_S) as response:
                content = response.read(_MAX_BYTES)
            _pages(content, board)
            cached.parent.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError, HTTPException, MaxiError) as error:
            raise MaxiError(
                f"cannot download {board.url} ({error}); "
                "get the file yourself and set MICROPYTHON_UF2 to its path"
            ) from None
        write_whole(cached, content)
    return cached


def read(path: Path, board: Board) -> dict[int, bytes]:
    """Its flash pages, once it is known to suit the board."""
    try:
        with path.open("rb") as file:
            return _pages(file.read(_MAX_BYTES), board)
    except OSError as error:
        raise MaxiError(f"{path}: {error.strerror}") from None
    except MaxiError as error:
        raise MaxiError(f"{path} {error}; use the stock image, {board.url}") from None


def _pages(content: bytes, board: Board) -> dict[int, bytes]:
    pages = uf2.read(content, board.uf2_family)
    if max(pages) >= board.filesystem_start:
        raise MaxiError("reaches into the place of this board's file system")
    banner = re.search(rb"MicroPython v(\d+)\.(\d+)", b"".join(pages[a] for a in sorted(pages)))
    if not banner:
        raise MaxiError("is not MicroPython")
    version = (int(banner[1]), int(banner[2]))
    if version < OLDEST:
        raise MaxiError("is MicroPython {}.{}, older than {}.{}".format(*version, *OLDEST))
    return pages
