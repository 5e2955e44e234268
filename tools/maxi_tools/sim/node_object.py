"""One object of a simulated node, with pins that a test can reach."""

import math
import re
from collections.abc import Callable, Iterable

from maxi import node as firmware
from maxi.attributes.fields import OBJECT_SPECIFICATION
from maxi.objects.blind import Blind, motor
from maxi.objects.io_object import IoObject
from maxi.objects.keypad import Keypad
from maxi.objects.lamp import Lamp
from maxi.objects.modem.universe import SLOTS
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import readback
from maxi_tools.sim.board import SimBoard
from maxi_tools.sim.pins import SimPins
from maxi_tools.sim.processor import Processor

# After a press: longer than the debouncer, so that the next press counts.
_REST_S = 0.05


class Pico:
    """What a node's objects share."""

    firmware: firmware.Node  # a new one at each power-up

    def __init__(self, processor: Processor, run: Callable[[float], None]) -> None:
        self.processor = processor
        self.run = run
        self.board = SimBoard(processor.elapsed_us)


class NodeObject:
    """What `node["name"]` gives. A node that is one object has these names itself."""

    def __init__(self, pico: Pico, place: int) -> None:
        self._pico = pico
        self._own_place = place

    def set_input(self, number: int, high: bool) -> None:
        """Set the level at one of inputs 0-7. No time passes."""
        self._check_input(number)
        self._pins.set_input(number, bool(high))
        self._pico.processor.wake()

    def press(self, number: int = 0, seconds: float = 0.1) -> None:
        """Hold an input active for `seconds`, let it go, and run the bus for 50 ms more."""
        self._check_input(number)
        inverted = bool(self._pins.inverted_inputs >> number & 1)
        self._hold(lambda held: self.set_input(number, held != inverted), seconds)

    def press_key(self, row: int, column: int, seconds: float = 0.1) -> None:
        """Like `press`, for a key of a keypad."""
        keypad = self._object
        if not isinstance(keypad, Keypad):
            raise MaxiError("only a keypad has keys; use press()")
        _check(row, keypad.matrix.rows - 1, "row")
        _check(column, len(keypad.matrix.columns) - 1, "column")

        def join(held: bool) -> None:
            self._pins.keys = [(keypad.matrix.columns[column], row)] * held
            self._pico.processor.wake()

        self._hold(join, seconds)

    def set_analog(self, value: float) -> None:
        """The analog input as a share of the supply, or the chip's temperature in °C."""
        if not math.isfinite(value):
            raise MaxiError(f"an analog input cannot be {value!r}; use a number")
        self._pins.analog = value

    def send_dmx(self, slots: Iterable[int], start_code: int = 0) -> None:
        """Give a DMX512 input one frame, whose first slot has address 1. No time passes."""
        if self._pins.options.get("host") != "dmx":
            raise MaxiError('only a modem with host = "dmx" takes DMX512')
        levels = list(slots)
        if len(levels) > SLOTS:
            raise MaxiError(f"a frame cannot have {len(levels)} slots; use up to {SLOTS}")
        _check(start_code, 255, "start code")
        for level in levels:
            _check(level, 255, "level")
        if self._pins.host_dmx:
            self._pins.host_dmx.receive_frame(start_code, bytes(map(int, levels)))
            self._pico.processor.wake()

    def output(self, number: int) -> float:
        """The share of the time that one of outputs 0-8 is high, from 0.0 to 1.0."""
        _check(number, 8, "output")
        return self._pins.output(number)

    @property
    def kind(self) -> str | None:
        """Its name in a device file, as the node is now."""
        if isinstance(self._object, Lamp):
            return "lamp"
        if isinstance(self._object, Blind):
            return "blind"
        word = self._pico.firmware.settings.objects[self._place].word(OBJECT_SPECIFICATION)
        name = readback.object_name({OBJECT_SPECIFICATION: word})
        return None if name in ("lamp", "blind") else name  # with a fault, those are nothing

    @property
    def colour(self) -> tuple[int, ...]:
        """The red, green, blue and white that a lamp shows or is fading to, each 0 to 255."""
        lamp = self._object
        if not isinstance(lamp, Lamp):
            raise MaxiError("only a lamp has a level and a colour; use output()")
        return tuple(lamp.colour[:4])

    @property
    def level(self) -> int:
        """The white of `colour`."""
        return self.colour[-1]

    @property
    def position(self) -> float:
        """How far a blind reckons that it is open, in percent."""
        blind = self._object
        if not isinstance(blind, Blind):
            raise MaxiError("only a blind has a position; use output()")
        self._pico.processor.step()  # its clock stands still while it sleeps
        return 100 * blind.motor.position() / motor.OPEN

    @property
    def motion(self) -> str:
        """What a blind's motor does: "opening", "closing" or "stopped"."""
        blind = self._object
        if not isinstance(blind, Blind):
            raise MaxiError("only a blind has a motion; use output()")
        return ("stopped", "opening", "closing")[blind.motor.direction]

    @property
    def pixels(self) -> list[tuple[int, ...]]:
        """What each pixel of a strip was last sent: red, green, blue, and white if it has that."""
        order, sent = self._pins.options.get("colour_order"), self._pins.pixel_bytes
        if not order:
            raise MaxiError("only a lamp with a strip has pixels; use colour")
        places = [order.index(colour) for colour in "rgbw"[: len(order)]]
        return [tuple(sent[at + n] for n in places) for at in range(0, len(sent), len(order))]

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
    def _place(self) -> int:
        return self._own_place

    @property
    def _pins(self) -> SimPins:
        return self._pico.board.all_pins[self._place]

    @property
    def _object(self) -> IoObject:
        return self._pico.firmware.objects[self._place]

    def _check_input(self, number: int) -> None:
        _check(number, 7, "input")
        if not self._pins.connected_inputs >> number & 1:
            raise MaxiError(f"input {number} is not connected; add input_{number} to its pins")

    def _hold(self, hold: Callable[[bool], None], seconds: float) -> None:
        hold(True)
        try:
            self._pico.run(seconds)
        finally:
            hold(False)
        self._pico.run(_REST_S)


def _check(number: int, highest: int, what: str) -> None:
    if number not in range(highest + 1):
        raise MaxiError(f"there is no {what} {number!r}; use 0 to {highest}")
