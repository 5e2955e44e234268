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
        self.catching: list[int] = []
        self._levels = 0
        self._inverted = options.get("invert_outputs", ())
        self._pins = [Pin(gpio) for gpio in outputs]
        self._pcm: Pcm | None = None
        self._converter: Converter | None = None
        for number, gpio in enumerate(inputs):
            pull = Pin.PULL_UP if number in options.get("pull_up", ()) else Pin.PULL_DOWN
            Pin(gpio, Pin.IN, None if number in options.get("no_pull", ()) else pull)  # type: ignore[arg-type]
            invert = registers.IO_INVERT_INPUT if number in options.get("invert_inputs", ()) else 0
            mem32[registers.gpio_control(gpio)] = registers.IO_SIO | invert
            self.mask |= 1 << gpio
        self.release()

    def read(self) -> int:
        gpios = mem32[registers.SIO_GPIO_IN] & self.mask
        for gpio in self.catching:
            gpios |= registers.take_edges(gpio) << gpio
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
        if gpio not in self.catching:
            registers.take_edges(gpio)
            self.catching.append(gpio)

    def connect(self, output: int, function: int) -> None:
        """Hand an output to SIO or to a PIO block."""
        invert = registers.IO_INVERT_OUTPUT if output in self._inverted else 0
        mem32[registers.gpio_control(self.outputs[output])] = function | invert

    def modulator(self, outputs: int, bits: int, inverted: int) -> "Pcm":
        if not self._pcm:
            from maxi.rp2.pcm import Pcm

            self._pcm = Pcm(self, bits, inverted)
        self._pcm.connect(outputs)
        return self._pcm

    def spi(self, mode: int, speed: int, selects: bool) -> "Spi":
        from maxi.rp2.spi import Spi

        return Spi(self, mode, speed, selects)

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
        for running in (self._pcm, self._converter):
            if running:
                running.close()
        self._pcm = self._converter = None
        self.catching = []
