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
        # An exception commits whatever a file holds so far, but a rename is all or nothing.
        with open(_NEW_FILE, "wb") as file:
            file.write(content)
        os.rename(_NEW_FILE, FILE)
