"""Runs under MicroPython's unix port: saves state.bin on littlefs, and counts each block's erases.

The geometry is a Pico W's, which has the fewest blocks, and the mount is that of the RP2 port.
"""

import json
import sys

import vfs

BLOCK, BLOCKS = 4096, 212
SAVES_BETWEEN_RESTARTS = 1000
OTHER_FILES = {"main.py": 80, "maxi.mpy": 4000, "maxi.bin": 200_000, "board.json": 300}
OTHER_FILES.update({"device.json": 3000, "attributes.bin": 148, "attributes-lamp.bin": 148})


class Flash:
    def __init__(self):
        self.content = memoryview(bytearray(BLOCK * BLOCKS))
        self.erases = [0] * BLOCKS

    def readblocks(self, block, buffer, offset=0):
        start = block * BLOCK + offset
        buffer[:] = self.content[start : start + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        start = block * BLOCK + offset
        self.content[start : start + len(buffer)] = buffer

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases[block] += 1
            self.writeblocks(block, b"\xff" * BLOCK)
        return {4: BLOCKS, 5: BLOCK}.get(operation, 0)


size, saves = int(sys.argv[1]), int(sys.argv[2])
flash = Flash()
vfs.VfsLfs2.mkfs(flash, progsize=256)
files = vfs.VfsLfs2(flash, progsize=256)
OTHER_FILES["state.bin"] = size
for name, length in OTHER_FILES.items():
    with files.open(name, "wb") as file:
        file.write(bytes(length))
for save in range(saves):
    if not save % SAVES_BETWEEN_RESTARTS:
        files = vfs.VfsLfs2(flash, progsize=256)
    with files.open("state.bin", "r+b") as file:  # as `FileStorage` does
        file.write(save.to_bytes(4, "big") + bytes(size - 4))
print(json.dumps({"most": max(flash.erases), "erases": sum(flash.erases)}))
