"""`open` and `os` on a file system that is only in memory."""

import errno
import io
import posixpath
from collections.abc import Iterator
from typing import IO, Any

from maxi_tools.sim.runtime.core import Core

_FOLDER, _FILE = 0x4000, 0x8000
_BLOCK, _BLOCKS = 4096, 256


def _error(code: int, path: str) -> OSError:
    return OSError(code, errno.errorcode[code], path)


class FileSystem:
    def __init__(self, core: Core, files: dict[str, bytes]) -> None:
        """`files` outlasts it. A path there has no / before it, and a folder's has one after."""
        self._core = core
        self._files = files
        self._folder = "/"

    def open(self, file: str, mode: str = "r", *_: object, **__: object) -> IO[Any]:
        key = self._key(file)
        if self._is_folder(key):
            raise _error(errno.EISDIR, file)
        if not self._is_folder(posixpath.dirname(key)) or ("r" in mode and key not in self._files):
            raise _error(errno.ENOENT, file)
        if "x" in mode and key in self._files:
            raise _error(errno.EEXIST, file)
        content = self._files.setdefault(key, b"")
        opened = _File(self, key, b"" if "w" in mode else content, mode)
        return opened if "b" in mode else _Text(opened, "utf-8", newline="\n", write_through=True)

    def commit(self, key: str, content: bytes) -> None:
        if self._core.is_powered and key in self._files:
            self._files[key] = content

    def check_room(self, key: str, size: int) -> None:
        if self._used_blocks(but=key) + size // _BLOCK >= _BLOCKS:
            raise _error(errno.ENOSPC, key)

    def listdir(self, path: str = "") -> list[str]:
        key = self._key(path)
        if not self._is_folder(key):
            raise _error(errno.ENOENT, path)
        return sorted({each.partition("/")[0] for each in self._inside(key)} - {""})

    def ilistdir(self, path: str = "") -> Iterator[tuple[str, int, int, int]]:
        for name in self.listdir(path):
            found = self.stat(posixpath.join(path, name))
            yield name, found[0], 0, found[6]

    def stat(self, path: str) -> tuple[int, ...]:
        key = self._existing(path)
        kind = _FILE if key in self._files else _FOLDER
        return (kind, 0, 0, 0, 0, 0, len(self._files.get(key, b"")), 0, 0, 0)

    def statvfs(self, path: str) -> tuple[int, ...]:
        free = _BLOCKS - self._used_blocks()
        return (_BLOCK, _BLOCK, _BLOCKS, free, free, 0, 0, 0, 0, 255)

    def mkdir(self, path: str) -> None:
        key = self._key(path)
        if key in self._files or self._is_folder(key):
            raise _error(errno.EEXIST, path)
        if not self._is_folder(posixpath.dirname(key)):
            raise _error(errno.ENOENT, path)
        self._files[key + "/"] = b""

    def remove(self, path: str) -> None:
        """littlefs takes an empty folder too."""
        key = self._existing(path)
        if not key or any(self._inside(key)):
            raise _error(errno.ENOTEMPTY, path)
        del self._files[key if key in self._files else key + "/"]

    def rename(self, old: str, new: str) -> None:
        source, target = self._existing(old), self._key(new)
        if not self._is_folder(posixpath.dirname(target)):
            raise _error(errno.ENOENT, new)
        if self._is_folder(target):
            raise _error(errno.EISDIR, new)
        for key in [each for each in self._files if (each + "/").startswith(source + "/")]:
            self._files[target + key.removeprefix(source)] = self._files.pop(key)

    def chdir(self, path: str) -> None:
        self.listdir(path)
        self._folder = "/" + self._key(path)

    def getcwd(self) -> str:
        return self._folder

    def _key(self, path: str) -> str:
        if not isinstance(path, str):
            raise TypeError(f"can't convert {type(path).__name__} to str implicitly")
        return posixpath.normpath(posixpath.join(self._folder, path)).lstrip("/")

    def _existing(self, path: str) -> str:
        key = self._key(path)
        if key not in self._files and not self._is_folder(key):
            raise _error(errno.ENOENT, path)
        return key

    def _inside(self, key: str) -> list[str]:
        start = key + "/" if key else ""
        return [each.removeprefix(start) for each in self._files if each.startswith(start)]

    def _is_folder(self, key: str) -> bool:
        return not key or bool(self._inside(key))

    def _used_blocks(self, but: str = "") -> int:
        return sum(len(each) // _BLOCK + 1 for key, each in self._files.items() if key != but)


class _File(io.BytesIO):
    """As in littlefs, what is written lasts only once the file is flushed or closed."""

    def __init__(self, system: FileSystem, key: str, content: bytes, mode: str) -> None:
        super().__init__(content)
        self._system, self._key, self._mode = system, key, mode
        self._is_changed = "w" in mode
        if "a" in mode:
            self.seek(0, io.SEEK_END)

    def write(self, data: Any) -> int:
        if "r" in self._mode and "+" not in self._mode:
            raise _error(errno.EBADF, self._key)
        data = data.encode() if isinstance(data, str) else data
        if "a" in self._mode:
            self.seek(0, io.SEEK_END)
        self._system.check_room(self._key, self.tell() + len(data))
        self._is_changed = True
        return super().write(data)

    def flush(self) -> None:
        if self._is_changed:
            self._is_changed = False
            self._system.commit(self._key, self.getvalue())

    def close(self) -> None:
        self.flush()
        super().close()


class _Text(io.TextIOWrapper):
    def write(self, data: Any) -> int:
        """MicroPython takes bytes in either mode."""
        return super().write(data if isinstance(data, str) else bytes(data).decode())
