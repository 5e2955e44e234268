"""A DS18B20's scratchpad."""

import math
from zlib import crc32

from maxi_tools.files.devices.sensors import DeviceSensor
from maxi_tools.sim.buses import Wiring
from maxi_tools.sim.chips.model import Model

_CONVERT, _WRITE, _READ = 0x44, 0x4E, 0xBE
_AT_POWER_UP = bytes.fromhex("5005 4B46 7F FF 0C 10")


class Chip(Model):
    convert_s = 0.75

    def __init__(self, sensor: DeviceSensor, wiring: Wiring) -> None:
        super().__init__(sensor, wiring)
        self.bus = wiring.one_wire[sensor.gpios["pin"]]
        # A search finds these in the order in which they are made, so each goes to its own section.
        place = int(f"{len(self.bus.chips):08b}"[::-1], 2)
        made_up = with_checksum(bytes([0x28, place]) + crc32(sensor.name.encode()).to_bytes(5))
        self.rom = bytes.fromhex(sensor.keys["rom"] or "") or made_up

    def short(self, shorted: bool) -> None:
        self.bus.shorted = shorted

    def rewire(self) -> None:
        (self.bus.chips.append if self.connected else self.bus.chips.remove)(self)

    def power_up(self) -> None:
        self.scratchpad = bytearray(_AT_POWER_UP)
        self._ready_at = math.inf

    def answer(self, data: bytes) -> bytes:
        if self.now() >= self._ready_at:
            self._ready_at = math.inf
            count = round(16 * self.values["temperature"])
            self.scratchpad[:2] = count.to_bytes(2, "little", signed=True)
            self.scratchpad[6] = 0x10 - (count & 0xF)
        if data == bytes([_CONVERT]):
            self._ready_at = self.now() + self.convert_s
        elif data[0] == _WRITE and len(data) == 4:
            self.scratchpad[2:5] = data[1:]
        return with_checksum(bytes(self.scratchpad)) if data[0] == _READ else b""


def with_checksum(data: bytes) -> bytes:
    crc = 0
    for place in range(8 * len(data)):
        feedback = (crc ^ data[place // 8] >> place % 8) & 1
        crc = crc >> 1 ^ 0x8C * feedback
    return data + bytes([crc])
