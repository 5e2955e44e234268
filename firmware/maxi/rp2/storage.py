"""The RP2040's `maxi.port.Storage`: one file on littlefs."""

import errno
import os

FILE = "attributes.bin"
_NEW_FILE = "attributes.new"


class FileStorage:
    def read(self) -> "bytes | None":
        try:
            with open(FILE, "rb") as file:
                content: bytes = file.read(1024)
        except OSError as error:
            if error.errno == errno.ENOENT:
                return None
            raise
        return content

    def write(self, content: bytes) -> None:
        """littlefs commits a file as it is closed, even by an exception, so it is never emptied."""
        if _size() == len(content):
            # One commit, and so one erase at most, which is all that the line's ring can cover.
            with open(FILE, "r+b") as file:
                file.write(content)
            return
        with open(_NEW_FILE, "wb") as file:
            file.write(content)
        os.rename(_NEW_FILE, FILE)


def _size() -> int:
    try:
        return os.stat(FILE)[6]
    except OSError:
        return 0
