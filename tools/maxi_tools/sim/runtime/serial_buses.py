"""`machine.I2C` and `SPI`, and the modules `onewire`, `ds18x20` and `neopixel`."""

import errno
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from maxi_tools.sim.runtime.core import Core
from maxi_tools.sim.runtime.pins import gpio_of

_Buffer = Any  # all that has the buffer protocol
_SCANNED = range(0x08, 0x78)


def _fill(buffer: _Buffer, data: bytes) -> None:
    memoryview(buffer).cast("B")[:] = data


def _size(buffer: _Buffer) -> int:
    return memoryview(buffer).nbytes


def _bytes(buffer: _Buffer) -> bytes:
    """In MicroPython, text is a buffer too."""
    return buffer.encode() if isinstance(buffer, str) else memoryview(buffer).tobytes()


class SoftI2C:
    _core: Core
    _NO_ANSWER = errno.ENODEV

    def __init__(self, scl: object, sda: object, *, freq: int = 400_000, timeout: int = 0) -> None:
        self._bus = self._core.wiring.i2c[gpio_of(sda), gpio_of(scl)]
        self._byte_s = 9 / freq

    init = __init__

    def scan(self) -> list[int]:
        self._core.spend(len(_SCANNED) * self._byte_s)
        return [] if self._bus.shorted else [each for each in _SCANNED if each in self._bus.chips]

    def writeto(self, address: int, buffer: _Buffer, stop: bool = True) -> int:
        data = _bytes(buffer)
        self._core.spend((1 + len(data)) * self._byte_s)
        try:
            self._bus.write(address, data)
        except OSError:
            raise self._failure() from None
        return len(data)

    def writevto(self, address: int, buffers: Iterable[_Buffer], stop: bool = True) -> int:
        return self.writeto(address, b"".join(map(_bytes, buffers)))

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        self._core.spend((1 + count) * self._byte_s)
        try:
            return self._bus.read(address, count)
        except OSError:
            raise self._failure() from None

    def readfrom_into(self, address: int, buffer: _Buffer, stop: bool = True) -> None:
        _fill(buffer, self.readfrom(address, _size(buffer)))

    def writeto_mem(self, address: int, at: int, buffer: _Buffer, *, addrsize: int = 8) -> None:
        place = (at % (1 << addrsize)).to_bytes(addrsize // 8)
        self.writeto(address, place + _bytes(buffer))

    def readfrom_mem(self, address: int, at: int, count: int, *, addrsize: int = 8) -> bytes:
        self.writeto_mem(address, at, b"", addrsize=addrsize)
        return self.readfrom(address, count)

    def readfrom_mem_into(
        self, address: int, at: int, buffer: _Buffer, *, addrsize: int = 8
    ) -> None:
        _fill(buffer, self.readfrom_mem(address, at, _size(buffer), addrsize=addrsize))

    def _failure(self) -> OSError:
        code = errno.ETIMEDOUT if self._bus.shorted else self._NO_ANSWER
        return OSError(code, errno.errorcode[code])


class I2C(SoftI2C):
    """Each of the two controllers reaches only some GPIOs."""

    _NO_ANSWER = errno.EIO
    _USUAL: ClassVar = {0: (4, 5), 1: (6, 7)}  # SDA and SCL

    def __init__(
        self, id: int = 0, *, scl: object = None, sda: object = None, **keywords: int
    ) -> None:
        if id not in self._USUAL:
            raise ValueError(f"I2C({id}) doesn't exist")
        gpios = {}
        for place, (name, pin) in enumerate((("sda", sda), ("scl", scl))):
            gpios[name] = self._USUAL[id][place] if pin is None else gpio_of(pin)
            if gpios[name] % 4 != 2 * id + place:
                raise ValueError(f"bad {name.upper()} pin")
        super().__init__(**gpios, **keywords)


class SoftSPI:
    MSB, LSB = 1, 0

    _core: Core

    def __init__(self, baudrate: int = 500_000, *, sck: object, **keywords: object) -> None:
        self.init(baudrate, sck=sck)

    def init(self, baudrate: int | None = None, *, sck: object = None, **keywords: object) -> None:
        """A chip gets whole bytes, so the mode makes no difference."""
        if baudrate:
            self._byte_s = 8 / baudrate
        if sck is not None:
            self._bus = self._core.wiring.spi[gpio_of(sck)]

    def deinit(self) -> None:
        """It holds nothing."""

    def write(self, buffer: _Buffer) -> None:
        self._exchange(_bytes(buffer))

    def read(self, count: int, write: int = 0) -> bytes:
        return self._exchange(bytes([write]) * count)

    def readinto(self, buffer: _Buffer, write: int = 0) -> None:
        _fill(buffer, self.read(_size(buffer), write))

    def write_readinto(self, written: _Buffer, buffer: _Buffer) -> None:
        if _size(written) != _size(buffer):
            raise ValueError("buffers must be the same length")
        _fill(buffer, self._exchange(_bytes(written)))

    def _exchange(self, data: bytes) -> bytes:
        self._core.spend(len(data) * self._byte_s)
        return self._bus.exchange(data)


class SPI(SoftSPI):
    _USUAL_SCK: ClassVar = {0: 18, 1: 10}
    _PLACES: ClassVar = {"miso": 0, "sck": 2, "mosi": 3}  # in each run of four GPIOs

    def __init__(self, id: int = 0, baudrate: int = 1_000_000, **keywords: object) -> None:
        if id not in self._USUAL_SCK:
            raise ValueError(f"SPI({id}) doesn't exist")
        for name, place in self._PLACES.items():
            if keywords.get(name) is not None:
                gpio = gpio_of(keywords[name])
                if (gpio // 8 % 2, gpio % 4) != (id, place):
                    raise ValueError(f"bad {name.upper()} pin")
        super().__init__(baudrate, sck=keywords.get("sck", self._USUAL_SCK[id]))


class OneWireError(Exception):
    pass


class OneWire:
    SEARCH_ROM, MATCH_ROM, SKIP_ROM = 0xF0, 0x55, 0xCC

    _core: Core
    _RESET_S, _SLOT_S = 960e-6, 70e-6

    def __init__(self, pin: object) -> None:
        self.pin = pin
        self._bus = self._core.wiring.one_wire[gpio_of(pin)]

    def reset(self, required: bool = False) -> bool:
        self._core.spend(self._RESET_S)
        is_answered = self._bus.reset()
        if required and not is_answered:
            raise OneWireError
        return is_answered

    def readbit(self) -> int:
        return self.writebit(1)

    def writebit(self, value: int) -> int:
        self._core.spend(self._SLOT_S)
        return self._bus.slot(value)

    def readbyte(self) -> int:
        return sum(self.readbit() << place for place in range(8))

    def writebyte(self, value: int) -> None:
        for place in range(8):
            self.writebit(value >> place & 1)

    def readinto(self, buffer: _Buffer) -> None:
        _fill(buffer, bytes(self.readbyte() for _ in range(_size(buffer))))

    def write(self, buffer: Iterable[int]) -> None:
        for byte in buffer:
            self.writebyte(byte)

    def select_rom(self, rom: bytes) -> None:
        self.reset()
        self.write([self.MATCH_ROM, *rom])

    def scan(self) -> list[bytearray]:
        """In the order of a search that tries the ones first."""
        roms = [bytearray(chip.rom) for chip in self._bus.chips] if self.reset() else []
        self._core.spend(len(roms) * 200 * self._SLOT_S)
        return sorted(roms, key=lambda rom: f"{int.from_bytes(rom, 'little'):064b}"[::-1])[::-1]

    def crc8(self, data: Iterable[int]) -> int:
        crc = 0
        for byte in data:
            crc ^= byte
            for _ in range(8):
                crc = crc >> 1 ^ 0x8C * (crc & 1)
        return crc


class DS18X20:
    _CONVERT, _READ, _WRITE = 0x44, 0xBE, 0x4E
    _DS18S20, _FAMILIES = 0x10, (0x10, 0x22, 0x28)

    def __init__(self, onewire: OneWire) -> None:
        self.ow = onewire

    def scan(self) -> list[bytearray]:
        return [rom for rom in self.ow.scan() if rom[0] in self._FAMILIES]

    def convert_temp(self) -> None:
        self.ow.reset(True)
        self.ow.write([self.ow.SKIP_ROM, self._CONVERT])

    def read_scratch(self, rom: bytes) -> bytearray:
        self._command(rom, [self._READ])
        scratch = bytearray(9)
        self.ow.readinto(scratch)
        if self.ow.crc8(scratch):
            raise Exception("CRC error")
        return scratch

    def write_scratch(self, rom: bytes, buffer: bytes) -> None:
        self._command(rom, [self._WRITE, *buffer])

    def read_temp(self, rom: bytes) -> float:
        scratch = self.read_scratch(rom)
        count = int.from_bytes(scratch[:2], "little", signed=True)
        if rom[0] == self._DS18S20:
            return count // 2 - 0.25 + (scratch[7] - scratch[6]) / scratch[7]
        return count / 16

    def _command(self, rom: bytes, data: list[int]) -> None:
        self.ow.reset(True)
        self.ow.select_rom(rom)
        self.ow.write(data)


class NeoPixel:
    ORDER = (1, 0, 2, 3)  # green is first on the wire

    _core: Core
    _BYTE_S = 10e-6

    def __init__(self, pin: object, n: int, bpp: int = 3, timing: object = 1) -> None:
        self.pin, self.n, self.bpp, self.timing = pin, n, bpp, timing
        self.buf = bytearray(n * bpp)

    def __len__(self) -> int:
        return self.n

    def __setitem__(self, index: int, colour: Sequence[int]) -> None:
        for place in range(self.bpp):
            self.buf[index * self.bpp + self.ORDER[place]] = colour[place] & 0xFF

    def __getitem__(self, index: int) -> tuple[int, ...]:
        return tuple(self.buf[index * self.bpp + place] for place in self.ORDER[: self.bpp])

    def fill(self, colour: Sequence[int]) -> None:
        for index in range(self.n):
            self[index] = colour

    def write(self) -> None:
        self._core.spend(len(self.buf) * self._BYTE_S)
        gpio = self._core.wiring.gpios[gpio_of(self.pin)]
        gpio.pixel_bytes, gpio.pixel_order = bytes(self.buf), self.ORDER[: self.bpp]
