"""One node's own copies of MicroPython's modules."""

import calendar
import importlib
import random
import struct
import sys
import time
import traceback
from collections import namedtuple
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import IO, Any

from maxi import native
from maxi_tools.sim.runtime import framebuf, pins, serial_buses
from maxi_tools.sim.runtime.core import Core, bound, module
from maxi_tools.sim.runtime.files import FileSystem

# These touch nothing outside, and CPython's have all that MicroPython's do.
_AS_IN_CPYTHON = (
    *("array", "binascii", "cmath", "collections", "errno", "hashlib", "heapq", "io", "json"),
    *("math", "re", "struct"),
)
_TICKS = 1 << 30
_POWER_UP_DATE_S = 1_609_459_200  # a Pico's calendar starts with 2021
_CLOCK_HZ = 128_000_000
_BOARD = "Raspberry Pi Pico with RP2040"
_Uname = namedtuple("_Uname", "sysname nodename release version machine")
_HEAP = 100_000  # about what a node leaves


def modules(core: Core, files: FileSystem) -> dict[str, ModuleType]:
    """By name."""
    dice = random.Random(core.unique_id)
    made = [
        *map(_copy, _AS_IN_CPYTHON),
        _machine(core),
        _time(core),
        _micropython(core),
        _os(files, dice),
        _sys(),
        module("framebuf", **framebuf.FORMATS, FrameBuffer=framebuf.FrameBuffer),
        module(
            "random", **_members(dice, "getrandbits seed randrange randint choice random uniform")
        ),
        module(
            "gc",
            **dict.fromkeys(("collect", "enable", "disable", "threshold"), _nothing),
            **dict.fromkeys(("mem_free", "mem_alloc"), lambda: _HEAP),
        ),
        module(
            "onewire", **bound(core, serial_buses.OneWire), OneWireError=serial_buses.OneWireError
        ),
        module("ds18x20", **bound(core, serial_buses.DS18X20)),
        module("neopixel", **bound(core, serial_buses.NeoPixel)),
    ]
    found = {each.__name__: each for each in made}
    vars(found["io"]).update(open=files.open, FileIO=files.open, open_code=files.open)
    vars(found["struct"]).update(unpack=struct.unpack_from)  # MicroPython's takes spare bytes
    return found


def _copy(name: str) -> ModuleType:
    members = vars(importlib.import_module(name))
    return module(name, **{key: each for key, each in members.items() if key[0] != "_"})


def _members(owner: object, names: str) -> dict[str, object]:
    return {name: getattr(owner, name) for name in names.split()}


def _nothing(*arguments: object) -> None:
    """For what only concerns a Pico's memory or interrupts."""


def _machine(core: Core) -> ModuleType:
    buses = (serial_buses.I2C, serial_buses.SoftI2C, serial_buses.SPI, serial_buses.SoftSPI)
    return module(
        "machine",
        "I2CTarget I2S RTC Timer UART USBDevice WDT bitstream bootloader deepsleep lightsleep "
        "mem8 mem16 mem32 reset reset_cause soft_reset time_pulse_us",
        **bound(core, pins.Pin, pins.Signal, pins.ADC, pins.PWM, *buses),
        freq=lambda: _CLOCK_HZ,
        unique_id=lambda: core.unique_id,
        idle=lambda: core.spend(0.001),
        disable_irq=_nothing,  # a handler runs only between two turns of the main loop
        enable_irq=_nothing,
    )


def _time(core: Core) -> ModuleType:
    def ticks(hz: int) -> Callable[[], int]:
        return lambda: int(core.seconds() * hz) % _TICKS

    def now() -> int:
        return _POWER_UP_DATE_S + int(core.seconds())

    def date(seconds: int | None = None) -> tuple[int, ...]:
        return time.gmtime(now() if seconds is None else seconds)[:8]

    return module(
        "time",
        sleep=core.spend,
        sleep_ms=lambda ms: core.spend(ms / 1e3),
        sleep_us=lambda us: core.spend(us / 1e6),
        ticks_ms=ticks(1000),
        ticks_us=ticks(1_000_000),
        ticks_cpu=ticks(1_000_000),
        ticks_add=lambda ticks, delta: (ticks + delta) % _TICKS,
        ticks_diff=lambda end, start: (end - start + _TICKS // 2) % _TICKS - _TICKS // 2,
        time=now,
        time_ns=lambda: _POWER_UP_DATE_S * 10**9 + 1000 * int(core.seconds() * 1e6),
        gmtime=date,
        localtime=date,
        mktime=calendar.timegm,
    )


def _micropython(core: Core) -> ModuleType:
    return module(
        "micropython",
        "RingIO asm_thumb mem_info qstr_info stack_use",
        const=native.const,
        schedule=core.schedule,
        **_members(native.micropython, "native viper"),
        **dict.fromkeys(
            ("alloc_emergency_exception_buf", "heap_lock", "heap_unlock", "kbd_intr", "opt_level"),
            _nothing,
        ),
    )


def _os(files: FileSystem, dice: random.Random) -> ModuleType:
    return module(
        "os",
        "dupterm mount umount",
        **_members(files, "chdir getcwd ilistdir listdir mkdir remove rename stat statvfs"),
        rmdir=files.remove,
        unlink=files.remove,
        sep="/",
        sync=_nothing,
        urandom=dice.randbytes,
        uname=lambda: _Uname("rp2", "rp2", "1.28.0", "v1.28.0", _BOARD),
    )


def _sys() -> ModuleType:
    def print_exception(error: BaseException, file: IO[Any] | None = None) -> None:
        traceback.print_exception(error, file=file or sys.stdout)

    return module(
        "sys",
        "stdin",
        **_members(sys, "stdout stderr exit"),
        print_exception=print_exception,
        implementation=SimpleNamespace(name="micropython", version=(1, 28, 0, ""), _machine=_BOARD),
        platform="rp2",
        version="3.4.0; MicroPython v1.28.0",
        version_info=(3, 4, 0),
        byteorder="little",
        maxsize=2**31 - 1,
        argv=[],
        path=[],
    )
