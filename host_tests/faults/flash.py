"""The RP2040 port's own storage code on littlefs, on a flash chip whose power can fail."""

import errno
import runpy
from types import SimpleNamespace

from littlefs import LittleFS, UserContext

from maxi.rp2 import __path__ as port_folder

_BLOCK, _BLOCKS = 4096, 8


class PowerCut(BaseException):
    """No handler in the firmware can catch it."""


class Flash(UserContext):
    def __init__(self, random):
        super().__init__(_BLOCK * _BLOCKS)
        self.fuse = None  # how many more programs and erases will be finished
        self.torn = None  # the name of the one that the last cut fell in
        self._random = random
        self._left_behind = None
        self._files = LittleFS(
            self, False, block_size=_BLOCK, block_count=_BLOCKS, prog_size=256, read_size=32,
            cache_size=1024,
        )  # fmt: skip
        self._files.format()
        self._files.mount()
        names = runpy.run_path(f"{port_folder[0]}/storage.py")
        self._storage = names["FileStorage"]("attributes.bin")
        system = SimpleNamespace(stat=self._stat, rename=self._files.rename)
        self._storage.read.__globals__.update(open=self._open, os=system)
        self.storage = SimpleNamespace(read=self._storage.read, write=self._save)

    def prog(self, cfg, block, off, data):
        self._change(block * _BLOCK + off, data, "program")
        return 0

    def erase(self, cfg, block):
        self._change(block * _BLOCK, b"\xff" * _BLOCK, "erase")
        return 0

    def _change(self, start, data, name):
        if self.fuse == 0:
            # Of the bytes, those before some place have changed, and one has half changed.
            self._left_behind = torn = self.buffer[:]
            done = self._random.randrange(len(data))
            torn[start : start + done] = data[:done]
            torn[start + done] = data[done] | self._random.getrandbits(8)
            self.torn = name
        if self.fuse is not None:
            self.fuse -= 1
        self.buffer[start : start + len(data)] = data

    def _save(self, content):
        """C code cannot be stopped half way, so what it does after the cut is undone."""
        self._left_behind = self.torn = None
        self._storage.write(content)
        cut, self.fuse = self.fuse is not None, None
        if cut:
            self._files.unmount()
            self.buffer = self._left_behind or self.buffer
            self._files.mount()
            raise PowerCut

    def _open(self, name, mode):
        try:
            return self._files.open(name, mode, buffering=0)
        except FileNotFoundError:
            raise OSError(errno.ENOENT, name) from None

    def _stat(self, name):
        with self._open(name, "rb"):
            return {6: self._files.stat(name).size}
