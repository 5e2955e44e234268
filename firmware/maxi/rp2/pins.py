"""The RP2040's `maxi.port.Pins`. What only some objects need is imported when they ask for it."""

from array import array

from machine import ADC, Pin, mem32

from maxi.native import const, micropython, ptr32
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.rp2.converter import Converter
    from maxi.rp2.dmx import Dmx
    from maxi.rp2.pcm import Pcm
    from maxi.rp2.spi import Spi
    from maxi.rp2.uart import Uart
    from maxi.rp2.usb import Usb

# The places in `GpioPins.state`. The first four are for `maxi.rp2.waiter` too.
WATCHED = const(0)  # the GPIOs whose changes are news
SEEN = const(1)  # the inputs' GPIOs, as `read` last found them
CATCHING = const(2)  # the GPIOs whose pulses count
IS_POLLED = const(3)  # whether something needs a look although no input has changed
_MASK = const(4)
_LEVELS = const(5)
_FIRST_OUTPUT = const(6)
_IN_ADDRESS = const(7)
_OUT_ADDRESS = const(8)
_XOR_ADDRESS = const(9)
_INPUTS = const(10)  # the GPIO of each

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
        self.state = array(
            "I",
            [0] * _FIRST_OUTPUT
            + [
                outputs[0],
                registers.SIO_GPIO_IN,
                registers.SIO_GPIO_OUT,
                registers.SIO_GPIO_OUT_XOR,
            ]
            + inputs,
        )
        self._inverted = options.get("invert_outputs", ())
        self._inverted_inputs = options.get("invert_inputs", ())
        # Setting a mode also connects the pad, which an RP2350 keeps isolated until then.
        self._pins = [Pin(gpio, Pin.IN, Pin.PULL_DOWN) for gpio in outputs]
        self._uart: Uart | None = None
        self._dmx: Dmx | None = None
        self._pcm: Pcm | None = None
        self._converter: Converter | None = None
        for number, gpio in enumerate(inputs):
            pull = Pin.PULL_UP if number in options.get("pull_up", ()) else Pin.PULL_DOWN
            Pin(gpio, Pin.IN, None if number in options.get("no_pull", ()) else pull)  # type: ignore[arg-type]
            self.connect_input(number)
            self.state[_MASK] |= 1 << gpio
        self.release()

    @micropython.viper
    def read(self) -> int:
        state = ptr32(self.state)
        gpios = ptr32(state[_IN_ADDRESS])[0] & state[_MASK]
        if state[CATCHING]:
            for number in range(8):
                gpio = state[_INPUTS + number]
                if state[CATCHING] >> gpio & 1:
                    gpios ^= int(registers.take_edges(gpio)) << gpio & (gpios ^ state[SEEN] ^ -1)
        if gpios != state[SEEN]:
            state[SEEN] = gpios
            levels = 0
            for number in range(8):
                levels |= (gpios >> state[_INPUTS + number] & 1) << number
            state[_LEVELS] = levels
        return state[_LEVELS]

    def write(self, output: int, high: int) -> None:
        self._pins[output](high)

    @micropython.viper
    def switch(self, outputs: int, highs: int) -> object:
        state = ptr32(self.state)
        first = state[_FIRST_OUTPUT]
        wrong = (ptr32(state[_OUT_ADDRESS])[0] >> first) ^ highs
        ptr32(state[_XOR_ADDRESS])[0] = (wrong & outputs) << first
        return None

    def catch_pulses(self, number: int) -> None:
        gpio = self.inputs[number]
        if not self.state[CATCHING] >> gpio & 1:
            registers.take_edges(gpio)
            self.state[CATCHING] |= 1 << gpio
        self.state[IS_POLLED] = 1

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
        self._leave_input_0_to_pio()
        self.state[IS_POLLED] = 1
        return self._uart

    def dmx(self, words: int) -> "Dmx":
        if not self._dmx:
            from maxi.rp2.dmx import Dmx

            self._dmx = Dmx(self.inputs[0], words)
        self._leave_input_0_to_pio()
        self.state[IS_POLLED] = 1
        return self._dmx

    def usb(self) -> "Usb":
        from maxi.rp2.usb import Usb

        self.state[IS_POLLED] = 1
        return Usb()

    def converter(self, clock_hz: int, gate: int) -> "Callable[[], int]":
        if not self._converter:
            from maxi.rp2.converter import Converter

            self._converter = Converter(self, clock_hz, gate)
        self._leave_input_0_to_pio()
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
        for running in (self._pcm, self._converter, self._uart, self._dmx):
            if running:
                running.close()
        self._pcm = self._converter = self._uart = self._dmx = None
        state = self.state
        state[IS_POLLED] = state[CATCHING] = 0
        state[WATCHED] = state[_MASK]

    def _leave_input_0_to_pio(self) -> None:
        self.state[WATCHED] &= ~(1 << self.inputs[0])
