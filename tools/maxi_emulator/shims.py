"""MicroPython's `machine`, `rp2` and `uctypes` for CPython, as register writes to an emulated chip.

They cover what the line driver uses, so that the PIO tier tests that driver and not a copy.
"""

from functools import partial
from types import SimpleNamespace
from typing import Any

from maxi_emulator.assembler import Program, asm_pio
from maxi_emulator.pads import Pads

_PIO = (0x50200000, 0x50300000)
_CTRL, _TXF, _INSTRUCTIONS, _MACHINES, _MACHINE_BYTES = 0x000, 0x010, 0x048, 0x0C8, 0x18
_CLKDIV, _EXECCTRL, _SHIFTCTRL, _INSTR, _PINCTRL = 0x00, 0x04, 0x08, 0x10, 0x14
_DMA, _DMA_TRIGGER, _DMA_ABORT = 0x50000000, 0x50000430, 0x50000444
_GPIO_CTRL, _PAD, _PAD_INPUT_ENABLE = 0x40014004, 0x4001C004, 0x40
_GPIO_OUT_CLEAR, _GPIO_OE_SET = 0xD0000018, 0xD0000024
_SET, _CLEAR = 0x2000, 0x3000
_SIO_FUNCTION, _PIO_FUNCTION = 5, 6

# A DMA channel's control word: each field's lowest bit, and MicroPython's default for it.
_DMA_FIELDS = {
    "enable": (0, 1),
    "high_pri": (1, 0),
    "size": (2, 2),
    "inc_read": (4, 1),
    "inc_write": (5, 1),
    "ring_size": (6, 0),
    "ring_sel": (10, 0),
    "chain_to": (11, 0),
    "treq_sel": (15, 0x3F),
    "irq_quiet": (21, 1),
}

# CPython's buffers appear to DMA here, one in each megabyte, and misaligned like a heap's.
_HOST_MEMORY, _HOST_STRIDE, _HOST_OFFSET = 0x30000000, 1 << 20, 0x1230


class Hardware:
    """The registers of one chip, as `machine.mem32`, and the bus that its DMA sees."""

    def __init__(self, pads: Pads) -> None:
        self.pads = pads
        self.free_channels = list(range(12))
        self.loaded: list[list[Program]] = [[], []]
        self._buffers: list[Any] = []
        for channel in pads.mcu.dma.channels:
            channel.rp2040 = self

    def modules(self) -> dict[str, object]:
        pin = partial(_Pin, self)
        vars(pin).update(IN=0, OUT=1, PULL_DOWN=2)
        block = partial(_Block, self)
        vars(block).update(OUT_LOW=2, SHIFT_RIGHT=1)
        return {
            "machine": SimpleNamespace(
                Pin=pin,
                mem32=self,
                freq=lambda: self.pads.mcu.clk_sys,
                disable_irq=int,
                enable_irq=int,
            ),
            "rp2": SimpleNamespace(
                asm_pio=asm_pio,
                PIO=block,
                StateMachine=partial(_StateMachine, self),
                DMA=partial(_Dma, self),
            ),
            "uctypes": SimpleNamespace(
                addressof=self.address_of, bytearray_at=lambda at, _: _Registers(self, at)
            ),
        }

    def __getitem__(self, address: int) -> int:
        self.pads.catch_up()
        return int(self.pads.mcu.read_uint32(address))

    def __setitem__(self, address: int, value: int) -> None:
        self.pads.catch_up()
        self.pads.mcu.write_uint32(address, value)
        self.pads.settle()

    def address_of(self, buffer: object) -> int:
        if not any(known is buffer for known in self._buffers):
            self._buffers.append(buffer)
        index = [known is buffer for known in self._buffers].index(True)
        return _HOST_MEMORY + index * _HOST_STRIDE + _HOST_OFFSET

    def _host_item(self, address: int) -> tuple[Any, int] | None:
        index, offset = divmod(address - _HOST_MEMORY, _HOST_STRIDE)
        if not 0 <= index < len(self._buffers):
            return None
        return self._buffers[index], (offset - _HOST_OFFSET) // self._buffers[index].itemsize

    def read_uint16(self, address: int) -> int:
        item = self._host_item(address)
        return int(item[0][item[1]] if item else self.pads.mcu.read_uint16(address))

    def read_uint32(self, address: int) -> int:
        item = self._host_item(address)
        return int(item[0][item[1]] if item else self.pads.mcu.read_uint32(address))

    def write_uint16(self, address: int, value: int) -> None:
        if item := self._host_item(address):
            item[0][item[1]] = value
        else:
            self.pads.mcu.write_uint16(address, value)

    def write_uint32(self, address: int, value: int) -> None:
        self.pads.mcu.write_uint32(address, value)


class _Pin:
    def __init__(self, hardware: Hardware, gpio: int, *mode: int, value: int = 0) -> None:
        self.gpio = gpio
        self._hardware = hardware
        if mode:
            self.init(mode[0], value=value)

    def init(self, output: int, value: int = 0) -> None:
        assert not value
        if output:
            self._hardware[_GPIO_OUT_CLEAR] = 1 << self.gpio
            self._hardware[_GPIO_OE_SET] = 1 << self.gpio
        self.select(_SIO_FUNCTION)

    def select(self, function: int) -> None:
        self._hardware[_PAD + _SET + 4 * self.gpio] = _PAD_INPUT_ENABLE
        self._hardware[_GPIO_CTRL + 8 * self.gpio] = function

    def __call__(self) -> int:
        self._hardware.pads.catch_up()
        return int(self._hardware.pads.mcu.gpio[self.gpio].input_value)


class _Block:
    def __init__(self, hardware: Hardware, index: int) -> None:
        self._hardware = hardware
        self._index = index
        self._loaded = hardware.loaded[index]

    def offset_of(self, program: Program) -> int:
        """Load it if need be. Like the SDK, fill the instruction memory from the top."""
        if program not in self._loaded:
            self._loaded.append(program)
        below = self._loaded[: self._loaded.index(program) + 1]
        offset = 32 - sum(len(each.words) for each in below)
        if offset < 0:
            raise OSError("the programs need more than 32 instructions")
        for place, word in enumerate(program.words, offset):
            is_jump = word >> 13 == 0
            self._hardware[_PIO[self._index] + _INSTRUCTIONS + 4 * place] = word + offset * is_jump
        return offset

    def remove_program(self, program: Program) -> None:
        self._loaded.remove(program)


class _StateMachine:
    def __init__(
        self, hardware: Hardware, number: int, program: Program, freq: int, **pins: _Pin
    ) -> None:
        block, self._index = divmod(number, 4)
        self._hardware = hardware
        self._base = _PIO[block]
        self._registers = self._base + _MACHINES + self._index * _MACHINE_BYTES
        self._emulated = hardware.pads.mcu.pio[block].machines[self._index]
        self._offset = offset = _Block(hardware, block).offset_of(program)
        self.active(False)
        self._emulated.reset()
        gpio = dict.fromkeys(("in_base", "out_base", "set_base", "sideset_base", "jmp_pin"), 0)
        gpio |= {role: pin.gpio for role, pin in pins.items()}

        for kind in ("out", "set", "sideset"):
            base, count = gpio[f"{kind}_base"], program.pin_count(kind)
            hardware[self._registers + _PINCTRL] = count << 26 | base << 5
            self.exec(0xE000)  # set pins, 0
            self.exec(0xE09F)  # set pindirs, 31
            for each in range(base, base + count):
                _Pin(hardware, each).select(_PIO_FUNCTION + block)

        option = program.options.get
        hardware[self._registers + _CLKDIV] = hardware.pads.mcu.clk_sys * 256 // freq << 8
        hardware[self._registers + _EXECCTRL] = (
            gpio["jmp_pin"] << 24 | offset + program.wrap << 12 | offset + program.wrap_target << 7
        )
        hardware[self._registers + _SHIFTCTRL] = (
            option("pull_thresh", 0) << 25
            | option("push_thresh", 0) << 20
            | option("out_shiftdir", 0) << 19
            | option("in_shiftdir", 0) << 18
            | option("autopush", 0) << 16
        )
        hardware[self._registers + _PINCTRL] = (
            program.pin_count("sideset") << 29
            | program.pin_count("set") << 26
            | program.pin_count("out") << 20
            | gpio["in_base"] << 15
            | gpio["sideset_base"] << 10
            | gpio["set_base"] << 5
            | gpio["out_base"]
        )
        self.restart()

    def active(self, on: bool) -> None:
        self._hardware[self._base + _CTRL + (_SET if on else _CLEAR)] = 1 << self._index

    def restart(self) -> None:
        self._hardware[self._base + _CTRL + _SET] = 1 << 4 + self._index
        self.exec(self._offset)  # jmp

    def exec(self, instruction: int) -> None:
        self._hardware[self._registers + _INSTR] = instruction

    def put(self, word: int) -> None:
        self._hardware[self._base + _TXF + 4 * self._index] = word


class _Registers:
    """A window on registers, in words, like `DMA.registers` or a buffer that viper has cast."""

    def __init__(self, hardware: Hardware, address: int) -> None:
        self._hardware = hardware
        self._address = address

    def __getitem__(self, index: int | slice) -> "int | _Registers":
        if isinstance(index, slice):
            return _Registers(self._hardware, self._address + 4 * index.start)
        return self._hardware[self._address + 4 * index]

    def __setitem__(self, index: int, value: int) -> None:
        self._hardware[self._address + 4 * index] = value


class _Dma:
    def __init__(self, hardware: Hardware) -> None:
        self.channel = hardware.free_channels.pop(0)
        self._hardware = hardware
        self._base = _DMA + 0x40 * self.channel
        self.registers = _Registers(hardware, self._base)

    @property
    def count(self) -> int:
        return self._hardware[self._base + 0x08]

    def pack_ctrl(self, **given: int) -> int:
        given = {name: default for name, (_, default) in _DMA_FIELDS.items()} | {
            "chain_to": self.channel,
            **given,
        }
        return sum(value << _DMA_FIELDS[name][0] for name, value in given.items())

    def config(self, trigger: bool = False, **given: object) -> None:
        offsets = {"read": 0x00, "write": 0x04, "count": 0x08, "ctrl": 0x10}
        for name, value in given.items():
            number = value if isinstance(value, int) else self._hardware.address_of(value)
            self._hardware[self._base + offsets[name]] = number
        if trigger:
            self.active(True)

    def active(self, on: bool) -> None:
        self._hardware[_DMA_TRIGGER if on else _DMA_ABORT] = 1 << self.channel

    def close(self) -> None:
        self.config(ctrl=0)
        self.active(False)
        self._hardware.free_channels.append(self.channel)
