"""Maxim DS18B20: temperature, with any number of probes on one wire."""

from maxi.drivers.one_wire import OneWireSensor, checksum
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.drivers.description import Description
    from maxi.drivers.sensor import Steps

_FAMILY = const(0x28)
_CONVERT = const(0x44)
_WRITE_SCRATCHPAD = const(0x4E)
_READ_SCRATCHPAD = const(0xBE)
_CONVERT_MS = const(750)

# Two alarm limits that nobody would store, so that a loss of power shows; and 12 bits.
_SET_UP = (0x81, 0x7E, 0x7F)
_POWER_UP_COUNT = const(85 * 16)
_POWER_UP_BYTE_6 = const(0x0C)  # a conversion that gives 85 °C leaves 0x10 there


def describe() -> "Description":
    from maxi.drivers.description import Description, Key, temperature

    def parse_rom(value: object) -> str:
        """Family first, family last as in ESPHome, or without the checksum as in Linux."""
        text = f"{value:016x}" if isinstance(value, int) else str(value).lower().replace("0x", "")
        digits = "".join(each for each in text if each not in " -:,")
        if len(digits) in (14, 16) and all(each in "0123456789abcdef" for each in digits):
            code = bytes.fromhex(digits)
            if len(code) == 7:
                code = code[:1] + code[:0:-1]
                code += bytes((checksum(code, 7),))
            for rom in (code, code[::-1]):
                if rom[0] == _FAMILY and not checksum(rom, 8):
                    return rom.hex()
        raise ValueError('use a ROM code whose checksum fits, like "28 FF 4C 60 91 16 04 B4"')

    keys = {"rom": Key(None, parse_rom, "The probe's ROM code.", is_unique=True)}
    return Description("one_wire", {"temperature": temperature(-55, 125)}, keys)


class Driver(OneWireSensor):
    def prepare(self) -> None:
        super().prepare()
        if not self.keys["rom"]:
            self.sensors.network.saved_state()

    def run(self) -> "Steps":
        rom = self._rom()
        if not self.keys["rom"] and (self.has_failed or not rom):
            yield from self.take_wire()
            try:
                if rom == self._rom():  # or else a neighbour has just found it one
                    yield from self._share_out()
            finally:
                self.give_wire()
            rom = self._rom()
        if not rom:
            raise OSError("no probe is left for it")
        yield from self.talk(rom, (_WRITE_SCRATCHPAD,) + _SET_UP)
        while True:
            yield from self.talk(rom, (_CONVERT,))
            yield _CONVERT_MS
            data = yield from self.talk(rom, (_READ_SCRATCHPAD,), 9)
            yield 0
            if tuple(data[2:5]) != _SET_UP:
                raise OSError("it has lost its set-up")
            self.report("temperature", celsius(data))
            yield self.interval_ms

    def _rom(self) -> bytes:
        code = self.keys["rom"] or self.sensors.network.saved_state().get("rom." + self.name, "")
        return bytes.fromhex(code)

    def _share_out(self) -> "Steps":
        """Give each new probe to a section without one, or else to one whose probe is gone.

        That is saved, so that no probe ever moves to another identifier because one is missing.
        """
        yield 0
        found = [rom for rom in (yield from self.search()) if rom[0] == _FAMILY]
        probes = [each for each in self.neighbours() if isinstance(each, Driver)]
        if len(found) > len(probes):
            return  # any choice would be a guess
        roms = [each._rom() for each in probes]
        yield 0
        places = [place for place, rom in enumerate(roms) if not rom]
        places += [place for place, rom in enumerate(roms) if rom and rom not in found]
        takers = [probes[place] for place in places if not probes[place].keys["rom"]]
        for rom in found:
            if takers and rom not in roms:
                self.sensors.network.saved_state().put("rom." + takers.pop(0).name, rom.hex())
                yield 0


def celsius(scratchpad: bytes) -> float:
    count = ((scratchpad[1] << 8 | scratchpad[0]) ^ 0x8000) - 0x8000
    if count == _POWER_UP_COUNT and scratchpad[6] == _POWER_UP_BYTE_6:
        raise OSError("it has not measured")
    if not -55 * 16 <= count <= 125 * 16:
        raise OSError("its conversion failed")
    return count / 16
