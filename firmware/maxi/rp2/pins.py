"""The RP2040's `maxi.port.Pins`. What only some objects need is imported when they ask for it."""

from machine import ADC, Pin, mem32

from maxi.native import const
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.rp2.converter import Converter
    from maxi.rp2.pcm import Pcm
    from maxi.rp2.spi import Spi
    from maxi.rp2.uart import Uart
    from maxi.rp2.usb import Usb

_ADC_SAMPLES = const(16)
_FIRST_ADC_GPIO = const(26)
_TEMPERATURE = const(4)


class GpioPins:
    """Inversion is done in the pads, so it applies to what PIO reads and writes too."""

    def __init__(
        self, inputs: "list[int]", outputs: "list[int]", options: "dict[str, Any]"
    ) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.mask = 0
        self.seen = 0  # the GPIOs in `mask`, as `read` last found them
        self.is_polled = False  # whether something needs a look although no input has changed
        self._catching: list[int] = []
        self._levels = 0
        self._inverted = options.get("invert_outputs", ())
        self._inverted_inputs = options.get("invert_inputs", ())
        # Setting a mode also connects the pad, which an RP2350 keeps isolated until then.
        self._pins = [Pin(gpio, Pin.IN, Pin.PULL_DOWN) for gpio in outputs]
        self._uart: Uart | None = None
        self._pcm: Pcm | None = None
        self._converter: Converter | None = None
        for number, gpio in enumerate(inputs):
            pull = Pin.PULL_UP if number in options.get("pull_up", ()) else Pin.PULL_DOWN
            Pin(gpio, Pin.IN, None if number in options.get("no_pull", ()) else pull)  # type: ignore[arg-type]
            self.connect_input(number)
            self.mask |= 1 << gpio
        self.release()

    def read(self) -> int:
        gpios = mem32[registers.SIO_GPIO_IN] & self.mask
        for gpio in self._catching:
            gpios ^= registers.take_edges(gpio) << gpio & ~(gpios ^ self.seen)
        if gpios != self.seen:
            self.seen = gpios
            self._levels = 0
            for number in range(len(self.inputs)):
                self._levels |= (gpios >> self.inputs[number] & 1) << number
        return self._levels

    def write(self, output: int, high: int) -> None:
        self._pins[output](high)

    def catch_pulses(self, number: int) -> None:
        gpio = self.inputs[number]
        if gpio not in self._catching:
            registers.take_edges(gpio)
            self._catching.append(gpio)
        self.is_polled = True

    def connect_input(self, number: int, flipped: int = 0) -> None:
        invert = registers.IO_INVERT_INPUT if (number in self._inverted_inputs) ^ flipped else 0
        mem32[registers.gpio_control(self.inputs[number])] = registers.IO_SIO | invert

    def connect(self, output: int, function: int, flipped: int = 0) -> None:
        """Hand an output to SIO or to a PIO block."""
        invert = registers.IO_INVERT_OUTPUT if (output in self._inverted) ^ flipped else 0
        mem32[registers.gpio_control(self.outputs[output])] = function | invert

    def modulator(self, outputs: int, bits: int, inverted: int) -> "Pcm":
        if not self._pcm:
            from maxi.rp2.pcm import Pcm

            self._pcm = Pcm(self, bits, inverted)
        self._pcm.connect(outputs)
        return self._pcm

    def spi(self, mode: int, speed: int, selects: bool, data_out: int) -> "Spi":
        from maxi.rp2.spi import Spi

        return Spi(self, mode, speed, selects, data_out)

    def uart(self, speed: int) -> "Uart":
        if not self._uart:
            from maxi.rp2.uart import Uart

            self._uart = Uart(self, speed)
        self._uart.speed = speed
        self.is_polled = True
        return self._uart

    def usb(self) -> "Usb":
        from maxi.rp2.usb import Usb

        self.is_polled = True
        return Usb()

    def converter(self, clock_hz: int, gate: int) -> "Callable[[], int]":
        if not self._converter:
            from maxi.rp2.converter import Converter

            self._converter = Converter(self, clock_hz, gate)
        return self._converter.take

    def adc(self, channel: int) -> "Callable[[], int]":
        adc = ADC(channel if channel == _TEMPERATURE else Pin(_FIRST_ADC_GPIO + channel))

        def sample() -> int:
            # The mean also blurs the four codes that are too wide (RP2040-E11).
            total = 0
            for _ in range(_ADC_SAMPLES):
                total += adc.read_u16() >> 4
            return total

        return sample

    def release(self) -> None:
        for output, gpio in enumerate(self.outputs):
            self._pins[output](0)
            self.connect(output, registers.IO_SIO)
            mem32[registers.SIO_GPIO_OE_SET] = 1 << gpio
        for running in (self._pcm, self._converter, self._uart):
            if running:
                running.close()
        self._pcm = self._converter = self._uart = None
        self.is_polled = False
        self._catching = []
