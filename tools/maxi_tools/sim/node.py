"""A node on the simulated bus: the firmware's `Node`, with pins that a test can reach."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random
from typing import Any

from maxi import node as firmware
from maxi.attributes.fields import OBJECT_SPECIFICATION
from maxi.attributes.settings import Settings
from maxi.objects.keypad import Keypad
from maxi.objects.lamp import Lamp
from maxi.objects.modem.universe import SLOTS
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import Device, readback
from maxi_tools.files.textfiles import read_script
from maxi_tools.notation import identifiers
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.pins import MemoryStorage, SimPins
from maxi_tools.sim.processor import Processor

# After a press: longer than the debouncer, so that the next press counts.
_REST_S = 0.05


class Node:
    """Made by `Bus.add`."""

    def __init__(
        self,
        device: Device,
        cable: Cable,
        run: Callable[[float], None],
        place_ns: float,
        clock_error: float,
        random: Random,
        storage: MemoryStorage,
    ) -> None:
        self._device = device
        self._cable = cable
        self._run = run
        self._place_ns = place_ns
        self._clock_error = clock_error
        self._unique_id = random.randbytes(8)
        self._storage = storage
        self._processor = Processor(cable.scheduler, clock_error, random.getrandbits(30))
        self._pins = SimPins(device.options, self._processor.elapsed_us)
        self._power_up()

    def power_cycle(self) -> None:
        """Cut the power and restore it. Only what was saved to flash is kept."""
        self.unplug()
        self._power_up()

    def unplug(self) -> None:
        """Cut the power, until `power_cycle`."""
        self._read_backlog()
        self._processor.stop()
        self._line.close()
        self._pins.release()

    def write_usb(self, content: bytes) -> None:
        self._pins.host_usb.arriving.extend(content)
        self._processor.wake()

    def read_usb(self) -> bytes:
        written = self._pins.host_usb.written
        content, written[:] = bytes(written), b""
        return content

    def set_input(self, number: int, high: bool) -> None:
        """Set the level at one of inputs 0-7. No time passes."""
        _check(number, 7, "input")
        self._pins.set_input(number, bool(high))
        self._processor.wake()

    def press(self, number: int = 0, seconds: float = 0.1) -> None:
        """Hold an input active for `seconds`, let it go, and run the bus for 50 ms more."""
        _check(number, 7, "input")
        inverted = bool(self._pins.inverted_inputs >> number & 1)
        self._hold(lambda held: self.set_input(number, held != inverted), seconds)

    def press_key(self, row: int, column: int, seconds: float = 0.1) -> None:
        """Like `press`, for a key of a keypad."""
        keypad = self._firmware.object
        if not isinstance(keypad, Keypad):
            raise MaxiError("only a keypad has keys; use press()")
        _check(row, keypad.matrix.rows - 1, "row")
        _check(column, len(keypad.matrix.columns) - 1, "column")

        def join(held: bool) -> None:
            self._pins.keys = [(keypad.matrix.columns[column], row)] * held
            self._processor.wake()

        self._hold(join, seconds)

    def set_analog(self, value: float) -> None:
        """The analog input as a share of the supply, or the chip's temperature in °C."""
        if not math.isfinite(value):
            raise MaxiError(f"an analog input cannot be {value!r}; use a number")
        self._pins.analog = value

    def send_dmx(self, slots: Iterable[int], start_code: int = 0) -> None:
        """Give a DMX512 input one frame, whose first slot has address 1. No time passes."""
        if self._device.options.get("host") != "dmx":
            raise MaxiError('only a modem with host = "dmx" takes DMX512')
        levels = list(slots)
        if len(levels) > SLOTS:
            raise MaxiError(f"a frame cannot have {len(levels)} slots; use up to {SLOTS}")
        _check(start_code, 255, "start code")
        for level in levels:
            _check(level, 255, "level")
        if self._pins.host_dmx:
            self._pins.host_dmx.receive_frame(start_code, bytes(map(int, levels)))
            self._processor.wake()

    def output(self, number: int) -> float:
        """The share of the time that one of outputs 0-8 is high, from 0.0 to 1.0."""
        _check(number, 8, "output")
        return self._pins.output(number)

    @property
    def kind(self) -> str | None:
        """Its name in a device file, as the node is now."""
        if isinstance(self._firmware.object, Lamp):
            return "lamp"
        word = self._firmware.settings.word(OBJECT_SPECIFICATION)
        name = readback.object_name({OBJECT_SPECIFICATION: word})
        return None if name == "lamp" else name  # a lamp with a fault is nothing

    @property
    def colour(self) -> tuple[int, ...]:
        """The red, green, blue and white that a lamp shows or is fading to, each 0 to 255."""
        lamp = self._firmware.object
        if not isinstance(lamp, Lamp):
            raise MaxiError("only a lamp has a level and a colour; use output()")
        return tuple(lamp.colour[:4])

    @property
    def level(self) -> int:
        """The white of `colour`."""
        return self.colour[-1]

    @property
    def spi(self) -> list[str]:
        """What the node has sent over SPI, in hex."""
        return self._pins.transfers

    def set_spi_reply(self, digits: str) -> None:
        """What an SPI node's slave gives from now on, in hex."""
        if not re.fullmatch("[0-9a-fA-F]{0,9}", digits):
            raise MaxiError(f"a slave cannot give {digits!r}; use up to 9 hex digits")
        self._pins.spi_reply = digits

    @property
    def serial(self) -> str:
        """The identifier that its serial number makes, like `serial:03200CCB`."""
        return identifiers.spell(self._firmware.settings.serial_identifier())

    @property
    def counters(self) -> dict[str, int]:
        """The link's counters, by name."""
        self._read_backlog()
        link = self._firmware.link
        return vars(link.counters) | {"foreign": link.receiver.foreign()}

    def _power_up(self) -> None:
        cpu = self._processor
        settings = Settings(self._device.document(), self._storage, self._unique_id)
        self._line = line = SimLine(
            self._cable, settings.speed(), self._place_ns, self._clock_error, cpu.wake
        )
        self._firmware = firmware.Node(settings, line, self._pins, cpu.now_us())
        line.accepts = self._firmware.link.receiver.filter.accepts
        if self._device.script:
            self._firmware.run_script(_load_setup(self._device.script), _raise)
        cpu.start(self._step)

    def _read_backlog(self) -> None:
        """Foreign telegrams do not wake it, and are counted when they are read."""
        if self._line.has_backlog:
            self._line.has_backlog = False
            self._processor.step()

    def _step(self, now_us: int) -> int:
        idle_us = self._firmware.step(now_us)
        # As in the real loop, which also sees the end of a pulse that it has caught.
        return 0 if self._pins.is_stale() else idle_us

    def _hold(self, hold: Callable[[bool], None], seconds: float) -> None:
        hold(True)
        try:
            self._run(seconds)
        finally:
            hold(False)
        self._run(_REST_S)


def _load_setup(path: Path) -> Callable[[Any], object]:
    def setup(script: object) -> None:
        names: dict[str, Any] = {"__name__": "script"}
        exec(compile(read_script(path), path, "exec"), names)
        names["setup"](script)

    return setup


def _raise(error: Exception) -> None:
    """On a Pico the node goes on, but a test should fail."""
    raise error


def _check(number: int, highest: int, what: str) -> None:
    if number not in range(highest + 1):
        raise MaxiError(f"there is no {what} {number!r}; use 0 to {highest}")
