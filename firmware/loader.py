"""On a Pico this file is `maxi.mpy`. It stands for the package, whose modules are in one archive.

littlefs checksums every directory on a path at every lookup, and an import makes four lookups.
With a file for each module, a node would be slower to start.

The archive's first line is JSON: each path's place after that line, or -1 for a folder.
"""

import errno
import gc
import json
import sys

import vfs

# A call of any but the smallest function takes its frame from the first gap in the heap that fits.
# `startup` frees this once all is built, so that the search for that gap is short.
room_for_frames = bytearray(1024)

_ARCHIVE = "/maxi.bin"
_MOUNTED_AT = "/firmware"
_FOLDER, _FILE = 0x4000, 0x8000


class _Archive:
    """As much of a file system as `import` needs."""

    def __init__(self) -> None:
        with open(_ARCHIVE, "rb") as file:
            self._index: dict[str, int] = json.loads(file.readline())
            self._start = file.tell()

    def mount(self, readonly: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path not in self._index:
            raise OSError(errno.ENOENT)
        return (_FOLDER if self._index[path] < 0 else _FILE,) + (0,) * 9

    def open(self, path: str, mode: str) -> object:
        """`import` reads no further than the module's end, and closes the file."""
        file = open(_ARCHIVE, "rb")  # noqa: SIM115
        file.seek(self._start + self._index[path])
        return file


# If garbage piles up, what the imports keep is strewn over the whole heap, and no buffer fits.
gc.threshold(48_000)

vfs.mount(_Archive(), _MOUNTED_AT)
sys.path.insert(0, _MOUNTED_AT)
__path__ = _MOUNTED_AT + "/maxi"
