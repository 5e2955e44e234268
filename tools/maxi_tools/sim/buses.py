"""What is wired to a simulated Pico's GPIOs: buses with chips on them, voltages and contacts.

The firmware gets these as the buses of `maxi.port`. `maxi_emulator` puts the same on real pins.
"""

import errno
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Protocol

from maxi_tools.sim.gpio import Gpio

Now = Callable[[], float]  # in seconds

_READ_ROM, _MATCH_ROM, _SKIP_ROM, _SEARCH_ROM = 0x33, 0x55, 0xCC, 0xF0
_UNSET_PWM_HZ = 1953  # 128 MHz over 16 bits


class I2cChip(Protocol):
    """Either method may raise `OSError`, for a chip that does not acknowledge."""

    def write(self, data: bytes) -> None:
        """All the bytes of one transfer."""

    def read(self) -> Iterable[int]:
        """The bytes that it would send. The master takes as many as it wants."""


class OneWireChip(Protocol):
    rom: bytes  # family first

    def answer(self, data: bytes) -> bytes:
        """Called at each byte with all since the chip was selected, until it has an answer."""


class SpiChip(Protocol):
    def answer(self, data: bytes) -> int:
        """The byte that it sends during the last of `data`, which is all since it was selected."""


class RegisterChip:
    """The usual I2C chip: a write's first byte picks a register, and each byte moves on by one."""

    def __init__(self, registers: dict[int, int] | None = None) -> None:
        self.registers = bytearray(256)
        self.writes: list[bytes] = []  # every transfer that it has been sent
        self._at = 0
        for number, value in (registers or {}).items():
            self.registers[number] = value

    def write(self, data: bytes) -> None:
        self.writes.append(data)
        if data:
            self._at = data[0]
        for byte in data[1:]:
            self.registers[self._next()] = byte

    def read(self) -> Iterator[int]:
        while True:
            yield self.registers[self._next()]

    def _next(self) -> int:
        at, self._at = self._at, (self._at + 1) % len(self.registers)
        return at


class SpiBus:
    def __init__(self) -> None:
        self._chips: list[tuple[SpiChip, Gpio | None, bytearray]] = []

    def attach(self, chip: SpiChip, select: Gpio | None) -> None:
        received = bytearray()
        self._chips.append((chip, select, received))
        if select:
            select.watchers.append(lambda _: received.clear())

    def exchange(self, data: bytes) -> bytes:
        """A chip without a select line takes each call for a transfer."""
        answer = bytearray(b"\xff" * len(data))
        for chip, select, received in self._chips:
            if not select:
                received.clear()
            elif select.is_high:
                continue
            for place, byte in enumerate(data):
                received.append(byte)
                answer[place] &= chip.answer(bytes(received))
        return bytes(answer)


class I2cBus:
    def __init__(self) -> None:
        self.chips: dict[int, I2cChip] = {}  # by address
        self.shorted = False

    def write(self, address: int, data: bytes) -> None:
        self._chip(address).write(bytes(data))

    def read(self, address: int, count: int) -> bytes:
        return bytes(islice(self.begin_read(address), count))

    def begin_read(self, address: int) -> Iterator[int]:
        return chain(self._chip(address).read(), repeat(0xFF))

    def _chip(self, address: int) -> I2cChip:
        if self.shorted or address not in self.chips:
            raise OSError(errno.ETIMEDOUT if self.shorted else errno.ENODEV, "no answer")
        return self.chips[address]


# For each time slot, it yields the level that a chip leaves the wire at, and gets the wire's.
_Slots = Generator[int, int, None]


class OneWireBus:
    """It does the ROM commands for its chips."""

    def __init__(self) -> None:
        self.chips: list[OneWireChip] = []
        self.shorted = False
        self._talking: list[tuple[OneWireChip, _Slots, int]] = []

    def reset(self) -> bool:
        talks = [(chip, _converse(chip)) for chip in self.chips]
        self._talking = [(chip, slots, next(slots)) for chip, slots in talks]
        return bool(self.chips) and not self.shorted

    def read_bit(self) -> int:
        return self.slot(1)

    def write_bit(self, bit: int) -> None:
        self.slot(bit)

    def read_byte(self) -> int:
        return sum(self.slot(1) << place for place in range(8))

    def write_byte(self, byte: int) -> None:
        for place in range(8):
            self.slot(byte >> place & 1)

    def is_pulled_low(self) -> bool:
        """Whether it will be in the next slot, whatever the master does."""
        return self.shorted or any(not bit and chip in self.chips for chip, _, bit in self._talking)

    def slot(self, bit: int) -> int:
        level = int(bit and not self.is_pulled_low())
        talking, self._talking = self._talking, []
        for chip, slots, _ in talking:
            try:
                if chip in self.chips:
                    self._talking.append((chip, slots, slots.send(level)))
            except StopIteration:
                pass
        return level


def _converse(chip: OneWireChip) -> _Slots:
    command = yield from _receive(1)
    if command[0] == _SEARCH_ROM:
        for bit in _bits(chip.rom):
            yield bit
            yield 1 - bit
            if (yield 1) != bit:
                return
    elif command[0] == _READ_ROM:
        yield from _send(chip.rom)
    elif command[0] == _MATCH_ROM:
        if (yield from _receive(len(chip.rom))) != chip.rom:
            return
    elif command[0] != _SKIP_ROM:
        return
    data = yield from _receive(1)
    while not (answer := chip.answer(data)):
        data += yield from _receive(1)
    yield from _send(answer)


def _bits(data: bytes) -> list[int]:
    return [byte >> place & 1 for byte in data for place in range(8)]


def _send(data: bytes) -> _Slots:
    for bit in _bits(data):  # noqa: UP028 - a list cannot take what is sent
        yield bit


def _receive(count: int) -> Generator[int, int, bytes]:
    number = 0
    for place in range(8 * count):
        number |= (yield 1) << place
    return number.to_bytes(count, "little")


class Voltage:
    def __init__(self) -> None:
        self.share: Callable[[], float] = lambda: 0.0  # of the supply

    def __call__(self) -> int:
        return min(max(round(self.share() * 0x10000), 0), 0xFFF0)


class Contact:
    """From a GPIO to ground. It is open until the first of `changes`."""

    def __init__(self, now: Now) -> None:
        self.changes: deque[tuple[float, bool]] = deque()  # when it is to close, or to open
        self.now = now
        self._is_closed = False

    def pulse(self, closed_s: float, open_s: float) -> None:
        """After the pulses that are still to come."""
        start = max(self.now(), self.changes[-1][0] if self.changes else 0) + open_s
        self.changes += [(start, True), (start + closed_s, False)]

    def is_closed(self, time: float) -> bool:
        """The time must not go back."""
        while self.changes and self.changes[0][0] <= time:
            self._is_closed = self.changes.popleft()[1]
        return self._is_closed


class SimRecorder:
    hz = 2000
    high = 1

    def __init__(self, contact: Contact) -> None:
        self.ring = bytearray(1024)
        self._contact = contact
        self._began = contact.now()
        self._count = 0

    def position(self) -> int:
        while (time := self._began + self._count / self.hz) < self._contact.now():
            self.ring[self._count % len(self.ring)] = not self._contact.is_closed(time)
            self._count += 1
        return self._count % len(self.ring)


class Wiring:
    """Each is there as soon as it is asked for, and outlasts the Pico's power cuts."""

    def __init__(self, now: Now) -> None:
        self.now = now
        self.bus_now = now  # behind that, while a simulated node's script sleeps
        self.gpios: defaultdict[int, Gpio] = defaultdict(lambda: Gpio(now, self.bus_now))
        self.pwm_hz: defaultdict[int, int] = defaultdict(lambda: _UNSET_PWM_HZ)  # by slice
        self.spi: defaultdict[int, SpiBus] = defaultdict(SpiBus)  # by SCK
        self.i2c: defaultdict[tuple[int, int], I2cBus] = defaultdict(I2cBus)  # by SDA and SCL
        self.one_wire: defaultdict[int, OneWireBus] = defaultdict(OneWireBus)
        self.voltages: defaultdict[int, Voltage] = defaultdict(Voltage)
        self.contacts: defaultdict[int, Contact] = defaultdict(lambda: Contact(now))
