"""The RP2040's `maxi.port.Pins`. What only some objects need is imported when they ask for it."""

from array import array

from machine import ADC, Pin, mem32
from uctypes import addressof

from maxi.native import const, micropython, ptr32
from maxi.rp2 import registers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.rp2.board import PicoBoard
    from maxi.rp2.converter import Converter
    from maxi.rp2.dmx import Dmx
    from maxi.rp2.pcm import Lanes
    from maxi.rp2.pwm import Pwm
    from maxi.rp2.spi import Spi
    from maxi.rp2.strip import Strip
    from maxi.rp2.uart import Uart
    from maxi.rp2.usb import Usb

# The places in `PicoBoard.state`, which `maxi.rp2.waiter` reads.
WATCHED = const(0)  # the GPIOs whose changes are news
SEEN = const(1)  # the inputs' GPIOs, as `read` last found them
CATCHING = const(2)  # the GPIOs whose pulses count
IS_POLLED = const(3)  # a bit for each user that needs a look although no input has changed

# The places in the pins' own state.
_MASK = const(0)  # the inputs' GPIOs
_LEVELS = const(1)
_BOARD_ADDRESS = const(2)
_IN_ADDRESS = const(3)
_OUT_ADDRESS = const(4)
_XOR_ADDRESS = const(5)
_INPUTS = const(6)  # the GPIO of each
_OUTPUT_BITS = const(14)  # for each, a mask of its GPIO

NOT_CONNECTED = const(30)  # a GPIO that no mask has

SPARE_PWM_HZ = const(2000)  # for outputs that the modulator cannot serve; nearly 16 bits

_ADC_SAMPLES = const(16)
_FIRST_ADC_GPIO = const(26)
_TEMPERATURE = const(4)


class GpioPins:
    """Inversion is done in the pads, so it applies to what PIO reads and writes too."""

    def __init__(
        self,
        board: "PicoBoard",
        number: int,
        inputs: "list[int]",
        outputs: "list[int]",
        options: "dict[str, Any]",
    ) -> None:
        """`number` counts the board's users of pins."""
        self.board = board
        self.inputs = inputs
        self.outputs = outputs
        self.connected_inputs = _connected(inputs)
        self.connected_outputs = _connected(outputs)
        addresses = [registers.SIO_GPIO_IN, registers.SIO_GPIO_OUT, registers.SIO_GPIO_OUT_XOR]
        self._state = array(
            "I",
            [sum(map(_bit, inputs)), 0, addressof(board.state)]
            + addresses
            + inputs
            + list(map(_bit, outputs)),
        )
        self._polled_bit = 1 << number
        self._inverted = options.get("invert_outputs", ())
        self._inverted_inputs = options.get("invert_inputs", ())
        self._pwm_hz: int | None = options.get("pwm_hz")
        # Setting a mode also connects the pad, which an RP2350 keeps isolated until then.
        self._pins: list[Callable[[int], object]] = [
            _passive(gpio, output in self._inverted) for output, gpio in enumerate(outputs)
        ]
        self._uart: Uart | None = None
        self._dmx: Dmx | None = None
        self._strip: Strip | None = None
        self._modulator: Lanes | Pwm | None = None
        self._converter: Converter | None = None
        for place, gpio in enumerate(inputs):
            if gpio != NOT_CONNECTED:
                pull = Pin.PULL_UP if place in options.get("pull_up", ()) else Pin.PULL_DOWN
                Pin(gpio, Pin.IN, None if place in options.get("no_pull", ()) else pull)  # type: ignore[arg-type]
                self.connect_input(place)
        self.release()

    @micropython.viper
    def read(self) -> int:
        state = ptr32(self._state)
        board = ptr32(state[_BOARD_ADDRESS])
        gpios = ptr32(state[_IN_ADDRESS])[0] & state[_MASK]
        seen = board[SEEN] & state[_MASK]
        if board[CATCHING] & state[_MASK]:
            for number in range(8):
                gpio = state[_INPUTS + number]
                if board[CATCHING] >> gpio & 1:
                    gpios ^= int(registers.take_edges(gpio)) << gpio & (gpios ^ seen ^ -1)
        if gpios != seen:
            board[SEEN] ^= gpios ^ seen
            levels = 0
            for number in range(8):
                levels |= (gpios >> state[_INPUTS + number] & 1) << number
            state[_LEVELS] = levels
        return state[_LEVELS]

    def write(self, output: int, high: int) -> None:
        self._pins[output](high)

    @micropython.viper
    def switch(self, outputs: int, highs: int) -> object:
        state = ptr32(self._state)
        levels = ptr32(state[_OUT_ADDRESS])[0]
        wrong = 0
        at = _OUTPUT_BITS
        while outputs:
            if outputs & 1:
                wrong |= (levels ^ 0 - (highs & 1)) & state[at]
            outputs >>= 1
            highs >>= 1
            at += 1
        ptr32(state[_XOR_ADDRESS])[0] = wrong
        return None

    def catch_pulses(self, number: int) -> None:
        gpio, shared = self.inputs[number], self.board.state
        if gpio != NOT_CONNECTED:
            if not shared[CATCHING] >> gpio & 1:
                registers.take_edges(gpio)
                shared[CATCHING] |= 1 << gpio
            self._have_polled()

    def level_of(self, number: int) -> "Callable[[], int]":
        """A function that reads one input, and leaves `read` its news."""
        return int if self.inputs[number] == NOT_CONNECTED else Pin(self.inputs[number])

    def connect_input(self, number: int, flipped: int = 0) -> None:
        invert = registers.IO_INVERT_INPUT if (number in self._inverted_inputs) ^ flipped else 0
        mem32[registers.gpio_control(self.inputs[number])] = registers.IO_SIO | invert

    def connect(self, output: int, function: int, flipped: int = 0) -> None:
        """Hand an output to SIO or to a PIO block."""
        invert = registers.IO_INVERT_OUTPUT if (output in self._inverted) ^ flipped else 0
        mem32[registers.gpio_control(self.outputs[output])] = function | invert

    def modulator(self, outputs: int, bits: int, inverted: int) -> "Lanes | Pwm":
        """Pulse code modulation where the board's one modulator can give it, and otherwise PWM."""
        outputs &= self.connected_outputs
        if not self._modulator:
            if self._pwm_hz or not self._suits_pcm(outputs, bits):
                from maxi.rp2.pwm import Pwm

                self._modulator = Pwm(self, self._pwm_hz or SPARE_PWM_HZ, bits, inverted)
            else:
                from maxi.rp2.pcm import Lanes

                self._modulator = Lanes(self, bits, inverted)
        self._modulator.connect(outputs)
        return self._modulator

    def spi(self, mode: int, speed: int, selects: bool, data_out: int) -> "Spi":
        from maxi.rp2.spi import Spi

        return Spi(self, mode, speed, selects, data_out)

    def uart(self, speed: int) -> "Uart":
        self._leave_input_0_to_pio()
        if not self._uart:
            from maxi.rp2.uart import Uart

            self._uart = Uart(self, speed)
        self._uart.speed = speed
        self._have_polled()
        return self._uart

    def dmx(self, words: int) -> "Dmx":
        self._leave_input_0_to_pio()
        if not self._dmx:
            from maxi.rp2.dmx import Dmx

            self._dmx = Dmx(self.inputs[0], words)
        self._have_polled()
        return self._dmx

    def strip(self, length: int) -> "Strip":
        if not self._strip:
            from maxi.rp2.strip import Strip

            self._strip = Strip(self, length)
        return self._strip

    def usb(self) -> "Usb":
        from maxi.rp2.usb import Usb

        self._have_polled()
        return Usb()

    def converter(self, clock_hz: int, gate: int) -> "Callable[[], int]":
        self._leave_input_0_to_pio()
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
        board, mask = self.board, self._state[_MASK]
        if self._strip:  # while it still has its pin
            self._strip.close()
            self._strip = None
        for output, gpio in enumerate(self.outputs):
            if gpio != NOT_CONNECTED:
                self._pins[output](0)
                self.connect(output, registers.IO_SIO)
                mem32[registers.SIO_GPIO_OE_SET] = 1 << gpio
        for running in (self._modulator, self._converter, self._uart, self._dmx):
            if running:
                running.close()
        self._modulator = self._converter = self._uart = self._dmx = None
        board.give_back_machine(self)
        board.state[IS_POLLED] &= ~self._polled_bit
        board.state[CATCHING] &= ~mask
        board.state[WATCHED] |= mask

    def _suits_pcm(self, outputs: int, bits: int) -> bool:
        board = self.board
        if not self.connected_outputs or (board.pcm and board.pcm.bits != bits):
            return False
        reached = board.pcm_gpios()
        return all(gpio in reached for n, gpio in enumerate(self.outputs) if outputs >> n & 1)

    def _have_polled(self) -> None:
        self.board.state[IS_POLLED] |= self._polled_bit

    def _leave_input_0_to_pio(self) -> None:
        self.board.take_machine(self)
        self.board.state[WATCHED] &= ~(1 << self.inputs[0])


def _passive(gpio: int, is_inverted: bool) -> "Callable[[int], object]":
    """Until it is driven, an output is pulled to the level that leaves its load off."""
    if gpio == NOT_CONNECTED:
        return int
    return Pin(gpio, Pin.IN, Pin.PULL_UP if is_inverted else Pin.PULL_DOWN)


def _connected(gpios: "list[int]") -> int:
    return sum(1 << number for number, gpio in enumerate(gpios) if gpio != NOT_CONNECTED)


def _bit(gpio: int) -> int:
    return 0 if gpio == NOT_CONNECTED else 1 << gpio
