"""The RP2040's `maxi.port.Storage`: one file on littlefs."""

import errno
import os

_NEW_FILE = "attributes.new"  # for any file, since only one is written at a time
_LONGEST = 2048  # a damaged file must not fill the heap


class FileStorage:
    def __init__(self, name: str) -> None:
        self._name = name

    def read(self) -> "bytes | None":
        try:
            with open(self._name, "rb") as file:
                content: bytes = file.read(_LONGEST)
        except OSError as error:
            if error.errno == errno.ENOENT:
                return None
            raise
        return content

    def write(self, content: bytes) -> None:
        """littlefs commits a file as it is closed, even by an exception, so it is never emptied."""
        if _size(self._name) == len(content):
            # One commit, and so one erase at most, which is all that the line's ring can cover.
            with open(self._name, "r+b") as file:
                file.write(content)
            return
        with open(_NEW_FILE, "wb") as file:
            file.write(content)
        os.rename(_NEW_FILE, self._name)


def _size(name: str) -> int:
    try:
        return os.stat(name)[6]
    except OSError:
        return 0
