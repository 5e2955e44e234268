"""Runs under MicroPython's unix port: saves on a littlefs image, cut at every flash operation.

After each cut the flash is mounted as the Pico mounts it, and the settings are loaded and saved
again. What they held is printed as JSON.
"""

import json
import os
import random
import sys

import vfs

from maxi.attributes.settings import NodeSettings
from maxi.rp2.storage import FileStorage

BLOCK = 4096
ERASE, BLOCK_COUNT, BLOCK_SIZE = 6, 4, 5


class Flash:
    """NOR flash: a program only clears bits. Once the power is gone, nothing changes."""

    def __init__(self, blocks, cut_at=-1, tear=None):
        self.blocks = list(blocks)
        self.operations = []
        self._cut_at = cut_at
        self._tear = tear

    def readblocks(self, number, buffer, offset):
        buffer[:] = self.blocks[number][offset : offset + len(buffer)]

    def writeblocks(self, number, buffer, offset):
        old = self.blocks[number][offset : offset + len(buffer)]
        cleared = [byte & buffer[at] for at, byte in enumerate(old)]
        return self._change("program", number, offset, cleared)

    def ioctl(self, operation, number):
        if operation == ERASE:
            return self._change("erase", number, 0, b"\xff" * BLOCK)
        return {BLOCK_COUNT: len(self.blocks), BLOCK_SIZE: BLOCK}.get(operation, 0)

    def _change(self, kind, number, offset, wanted):
        if 0 <= self._cut_at < len(self.operations):
            return -5
        is_cut = len(self.operations) == self._cut_at
        self.operations.append(kind)
        block = bytearray(self.blocks[number])
        for at, byte in enumerate(wanted):
            reached = self._tear(at, len(wanted)) if is_cut else 0xFF
            block[offset + at] = byte & reached | block[offset + at] & ~reached
        self.blocks[number] = bytes(block)
        return -5 if is_cut else 0


# Which bits of a byte an interrupted operation has dealt with.
TEARS = (
    lambda at, length: 0,
    lambda at, length: 0xFF if at < 24 else 0,
    lambda at, length: 0xFF if at < length // 2 else 0,
    lambda at, length: random.getrandbits(8),
    lambda at, length: 0xFF,
)


def power_up(flash):
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")
    os.chdir("/")
    with open("device.json") as file:
        return NodeSettings(json.load(file), FileStorage, b"1").objects[0]


def state(settings):
    return [settings.word(14), settings.word(15), settings.store_damaged()]


def main():
    random.seed(1)
    with open(sys.argv[1], "rb") as file:
        image = file.read()
    blocks = [image[at : at + BLOCK] for at in range(0, len(image), BLOCK)]
    saves = []
    for value in range(int(sys.argv[2])):
        whole = Flash(blocks)
        power_up(whole).save(14 + value % 2, value)
        cuts = []
        for cut_at in range(len(whole.operations)):
            for tear in TEARS:
                cut = Flash(blocks, cut_at, tear)
                power_up(cut).save(14 + value % 2, value)
                restored = Flash(cut.blocks)
                settings = power_up(restored)
                found = state(settings)
                settings.save(14 + value % 2, value)
                cuts.append([found, state(power_up(restored))])
        saves.append({"operations": whole.operations, "cuts": cuts})
        blocks = whole.blocks
    print(json.dumps({"saves": saves}))


main()
