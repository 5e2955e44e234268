"""The heap, as a user's script finds it beside each object."""

import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path

from maxi.wire import timing
from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico, message
from maxi_tools import sources
from maxi_tools.build import heap
from maxi_tools.files import devices
from maxi_tools.files.textfiles import read_toml
from maxi_tools.notation import speeds

_ASK = 26  # a spare GPIO
_MARK = (0x1234567, 0x7654321)

# At each rise of a pin it notes the bytes that are free, and counts the rise, behind a mark in RAM.
_SCRIPT = f"""
import gc
from array import array
from machine import Pin

notes = array("I", ({_MARK[0]}, {_MARK[1]}, 0, 0))

def note(pin):
    notes[2] = gc.mem_free()
    notes[3] += 1

def setup(node):
    Pin({_ASK}, Pin.IN).irq(note, Pin.IRQ_RISING)
"""

_COMMON = {"id": "Q0002", "subscribe": "Q0001", "speed": "250k"}
_STATES = [message("Q0001", "TIME", each) for each in (8, 0)]
_RAW = [message("Q0001", "URAW", each) for each in (0.75, 0.25)]
_OBJECTS: dict[str, tuple[dict[str, object], list[bytes]]] = {
    "lamp": ({"colours": "rgbw"}, [message("Q0001", "LAMPCTRL", each) for each in ("on", "off")]),
    "boolean": ({"heartbeat": 0.02, "timeout": 0.02}, _STATES),
    "keypad": ({}, _STATES),
    "adda": ({"output": "analog-16", "source": "adc1", "heartbeat": 0.02}, _RAW),
    "spi": ({"transfer": "free", "publishes": "URAW", "data_type": "URAW"}, _RAW),
    "modem": ({}, _STATES),
}


def figures() -> Iterator[Figure]:
    free = {}
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "notes.py")
        script.write_text(_SCRIPT)
        for name, (keys, commands) in _OBJECTS.items():
            pico = Pico(
                object=name, script=script, values={"unused": "Q0009 TIME"}, **_COMMON, **keys
            )
            free[name] = _free(pico)
            _exercise(pico, name, commands)
            before = _free(pico)
            pico.bus.telegrams.clear()
            _exercise(pico, name, commands)
            traffic = f"{len(pico.bus.telegrams)} telegrams"
            yield Figure(
                f"{name.upper()} allocates, in {traffic}", before - _free(pico), "bytes", 0
            )
    for name, count in free.items():
        yield Figure(f"Heap left to a script beside {name.upper()}", count / 1024, "KB", 100, True)


def room() -> Iterator[Figure]:
    """The example room, and whether `maxi check` errs on the safe side about it."""
    keys = read_toml(sources.EXAMPLES / "room" / "room.toml", devices.FORMAT)
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "notes.py")
        script.write_text(_SCRIPT.replace("    notes[2] =", "    gc.collect()\n    notes[2] ="))
        pico = Pico(**keys, script=script)
        expected_kb = BOARD.heap_kb - heap.estimate_kb(
            devices.from_keys(keys | {"script": script}, "room"), 0
        )
    yield Figure(
        "The example room, from power-up to its first telegram",
        1000 * pico.bus.telegrams[0].time,
        "ms",
    )
    yield Figure(
        "Heap left to a script in it, against the estimate",
        _free(pico) / 1024,
        "KB",
        expected_kb,
        True,
    )


def _exercise(pico: Pico, name: str, commands: list[bytes]) -> None:
    """Commands, a poll, foreign telegrams, and a press or a host's telegram."""
    for level, command in zip((1, 0), commands, strict=True):
        pico.play([command, message("Q0003", "TIME", 8)])
        pico.bus.send(message("Q0002", "TIME", 0)[:2].hex())
        if name == "modem":
            _type(pico, command)
        else:
            pico.chip.set_input(BOARD.inputs[0], level)
        pico.bus.run(0.06)


def _type(pico: Pico, plain: bytes) -> None:
    """On the UART, with a break behind it."""
    bits = [1] * 20 + [
        each for byte in plain for each in (0, *(byte >> n & 1 for n in range(8)), 1)
    ]
    for bit in [*bits, *[0] * 11, 1]:
        pico.chip.set_input(BOARD.inputs[0], bit)
        pico.bus.run(timing.uart_bit_ns(speeds.parse(pico.bus.speed)) / 1e9)


def _free(pico: Pico) -> int:
    """A running function may hold a frame, and even pauses would fall in step with a timer."""
    return max(_read_free(pico, pause_s) for pause_s in (0.003, 0.006, 0.009, 0.003))


def _read_free(pico: Pico, pause_s: float) -> int:
    ram, mark = pico.chip.mcu.sram, struct.pack("<2I", *_MARK)
    at = bytes(ram).index(mark) + len(mark)
    _, count = struct.unpack_from("<2I", ram, at)
    pico.chip.set_input(_ASK, 1)
    pico.chip.run_until(lambda: struct.unpack_from("<2I", ram, at)[1] > count, within_s=0.1)
    pico.chip.set_input(_ASK, 0)
    pico.bus.run(pause_s)
    return int(struct.unpack_from("<I", ram, at)[0])
