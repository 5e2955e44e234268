"""A `maxi.port.Modulator` on the chip's PWM slices: one pulse a period, on any GPIO."""

from machine import PWM, Pin

from maxi.native import const
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from maxi.rp2.pins import GpioPins

_BITS = const(16)
_HALF = const(0x8000)
_ALWAYS = const(0xFFFF)


class Pwm:
    def __init__(self, pins: "GpioPins", hz: int, bits: int, inverted: int) -> None:
        self._pins = pins
        self._hz = hz
        self._shift = bits - _BITS
        self._inverted = inverted
        self._channels: list[tuple[int, Callable[[int], object]]] = []
        self._connected = 0

    def connect(self, outputs: int) -> None:
        for output in range(len(self._pins.outputs)):
            if (outputs & ~self._connected) >> output & 1:
                self._channels.append((output, self._open(output, self._inverted >> output & 1)))
        self._connected |= outputs

    def show(self, duties: "array[int]") -> None:
        for output, set_duty in self._channels:
            set_duty(duties[output] >> self._shift)  # MicroPython takes 65536 for 65535

    def beeper(self, output: int) -> "Callable[[int], None]":
        """The second output is the first one's complement, and at rest both are low."""
        connected = self._pins.connected_outputs >> output
        halves = [(self._open(output + n, n), _ALWAYS * n) for n in (0, 1) if connected >> n & 1]

        def sound(on: int) -> None:
            for set_duty, rest in halves:
                set_duty(_HALF if on else rest)

        return sound

    def close(self) -> None:
        """The slices run on, since each may serve another object's pin too."""

    def _open(self, output: int, flipped: int) -> "Callable[[int], object]":
        channel = PWM(Pin(self._pins.outputs[output]), freq=self._hz, duty_u16=0)
        self._pins.connect(output, registers.IO_PWM, flipped)
        return channel.duty_u16
