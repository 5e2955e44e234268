"""On a Pico this file is `maxi.mpy`. It makes the firmware's archive a place to import from.

littlefs checksums every directory on a path at every lookup, and an import makes four lookups.
With a file for each module, a node would be slower to start.

The archive holds the linked units, and under "/maxi" and "/pio" a facade for each module of the
source, which only the REPL and scripts need. It begins with two numbers: where the list of the
units ends, and where that of the facades does. An entry is " path:place", with the place counted
from the end of both lists. All numbers have six digits.
"""

import array
import gc
import sys

import machine
import vfs
from uctypes import addressof

# A call of any but the smallest function takes its frame from the first gap in the heap that fits.
# `startup` frees this once all is built, so that the search for that gap is short.
room_for_frames = bytearray(1024)


def _aligned(size: int) -> "array.array[int] | None":
    """Just after a collection, small things go in gaps, and big ones follow one another."""
    gc.collect()
    try:
        zeros = bytearray(size)
        bytearray(size + -addressof(zeros) % size)
        arena = array.array("H", zeros)
    except MemoryError:
        return None
    return None if addressof(arena) % size else arena


# The line's ring, on a multiple of its size. The imports leave a Pico W no piece that big.
room_for_ring = _aligned(16384)
del _aligned

# If garbage piles up, what the imports keep is strewn over the whole heap, and no buffer fits.
gc.threshold(48_000)
gc.collect()

_ARCHIVE = "/maxi.bin"
_MOUNTED_AT = "/firmware"
_DIGITS = 6
_ENOENT = 2
_FOLDER, _FILE = 0x4000, 0x8000


class _Archive:
    """As much of a file system as `import` needs."""

    def __init__(self) -> None:
        with open(_ARCHIVE, "rb") as file:
            units_end, self._start = int(file.read(_DIGITS)), int(file.read(_DIGITS))
            self._units: bytes = file.read(units_end - 2 * _DIGITS)

    def mount(self, readonly: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        is_file = path.endswith(".mpy")
        if self._find(path if is_file else path + "/__init__.mpy") < 0:
            raise OSError(_ENOENT)
        return (_FILE if is_file else _FOLDER,) + (0,) * 9

    def open(self, path: str, mode: str) -> object:
        """`import` reads no further than the module's end, and closes the file."""
        file = open(_ARCHIVE, "rb")  # noqa: SIM115
        file.seek(self._start + self._find(path))
        return file

    def _find(self, path: str) -> int:
        if path.startswith("/maxi_"):
            index = self._units
        elif path.startswith("/maxi/") or path.startswith("/pio"):
            with open(_ARCHIVE, "rb") as file:
                index = file.read(self._start)
        else:
            return -1
        at = index.find(b" " + path.encode() + b":")
        if at < 0:
            return at
        at += len(path) + 2
        return int(index[at : at + _DIGITS])


# Or else each import of these, and `asm_pio` makes many, would first look for a file of the name.
sys.modules.update(array=array, machine=machine)

vfs.mount(_Archive(), _MOUNTED_AT)
sys.path.insert(0, _MOUNTED_AT)
__path__ = _MOUNTED_AT + "/maxi"
