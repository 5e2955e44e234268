"""Enough of `framebuf` for a display's driver to run. It has no font, and draws no curves."""

from typing import Any, NoReturn

from maxi_tools.sim.runtime.core import NotSimulatedError

FORMATS = {"MONO_VLSB": 0, "MVLSB": 0, "RGB565": 1, "MONO_HLSB": 3, "MONO_HMSB": 4, "GS8": 6}

_LETTER = 8  # pixels, both ways


class FrameBuffer:
    def __init__(
        self, buffer: Any, width: int, height: int, format: int, stride: int | None = None
    ) -> None:
        if format not in FORMATS.values():
            raise NotSimulatedError(f"framebuf's format {format}")
        # A driver's subclass has attributes of its own, which must not meet these.
        self.__bytes = memoryview(buffer).cast("B")
        self.__width, self.__height, self.__format = width, height, format
        self.__stride = stride or width

    def pixel(self, x: int, y: int, colour: int | None = None) -> int | None:
        return self.__pixel(x, y, colour)

    def fill(self, colour: int) -> None:
        self.__fill(0, 0, self.__width, self.__height, colour)

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        self.__fill(x, y, width, height, colour)

    def hline(self, x: int, y: int, width: int, colour: int) -> None:
        self.__fill(x, y, width, 1, colour)

    def vline(self, x: int, y: int, height: int, colour: int) -> None:
        self.__fill(x, y, 1, height, colour)

    def rect(self, x: int, y: int, width: int, height: int, colour: int, f: bool = False) -> None:
        for row in range(y, y + height):
            is_solid = f or row in (y, y + height - 1)
            for column in range(x, x + width) if is_solid else (x, x + width - 1):
                self.__pixel(column, row, colour)

    def line(self, x1: int, y1: int, x2: int, y2: int, colour: int) -> None:
        steps = max(abs(x2 - x1), abs(y2 - y1), 1)
        for step in range(steps + 1):
            x, y = (a + round((b - a) * step / steps) for a, b in ((x1, x2), (y1, y2)))
            self.__pixel(x, y, colour)

    def text(self, text: str, x: int, y: int, colour: int = 1) -> None:
        """Each character but a space is a block."""
        for place, character in enumerate(text):
            if character != " ":
                self.__fill(x + _LETTER * place + 1, y, _LETTER - 2, _LETTER - 1, colour)

    def blit(self, *arguments: object) -> NoReturn:
        raise NotSimulatedError("FrameBuffer's blit, ellipse, poly or scroll")

    ellipse = poly = scroll = blit

    def __fill(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        for row in range(max(y, 0), min(y + height, self.__height)):
            for column in range(max(x, 0), min(x + width, self.__width)):
                self.__pixel(column, row, colour)

    def __pixel(self, x: int, y: int, colour: int | None) -> int | None:
        if not (0 <= x < self.__width and 0 <= y < self.__height):
            return None
        at, shift, bits = self.__place(x, y)
        cell, mask = self.__bytes[at : at + (bits + 7) // 8], (1 << bits) - 1
        word = int.from_bytes(cell, "little")
        if colour is None:
            return word >> shift & mask
        value = bool(colour) if bits == 1 else colour & mask
        cell[:] = (word & ~(mask << shift) | value << shift).to_bytes(len(cell), "little")
        return None

    def __place(self, x: int, y: int) -> tuple[int, int, int]:
        """A pixel's first byte, its lowest bit in that, and how many bits it has."""
        stride, form = self.__stride, self.__format
        if form == FORMATS["MONO_VLSB"]:
            return y // 8 * stride + x, y % 8, 1
        if form in (FORMATS["MONO_HLSB"], FORMATS["MONO_HMSB"]):
            shift = 7 - x % 8 if form == FORMATS["MONO_HLSB"] else x % 8
            return y * ((stride + 7) // 8) + x // 8, shift, 1
        size = 2 if form == FORMATS["RGB565"] else 1
        return (y * stride + x) * size, 0, 8 * size
