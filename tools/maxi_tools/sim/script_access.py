"""What a test can do to the pins, chips and files of a node's script."""

import math

from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import GPIOS
from maxi_tools.files.devices import Device
from maxi_tools.files.devices.needs import FIRST_ADC_GPIO
from maxi_tools.files.devices.values import either
from maxi_tools.sim.buses import I2cChip, OneWireChip, SpiChip
from maxi_tools.sim.gpio import Gpio
from maxi_tools.sim.node_object import NodeObject, Pico
from maxi_tools.sim.script_errors import at_its_line

_I2C_ADDRESSES = range(0x80)


class Section(NodeObject):
    """An object whose buttons may run a script."""

    press = at_its_line(NodeObject.press)
    press_key = at_its_line(NodeObject.press_key)


class ScriptAccess(Section):
    """A part of `Node`. Where an object's pin has a number, a script's has a name."""

    def __init__(self, pico: Pico, device: Device) -> None:
        super().__init__(pico, 0)
        self.files: dict[str, bytes] = {}  # the script's file system, by paths like "log/1.txt"
        self._named = device.document().get("options", {}).get("script_pins", {})
        self._wiring = pico.board.wiring

    def set_input(self, number: int | str, high: bool) -> None:
        """Set the level at one of inputs 0-7, or at one of `[inputs]`. No time passes."""
        if isinstance(number, str):
            self.set_gpio(self._named_pin("inputs", number)[0], high)
        else:
            super().set_input(number, high)

    @at_its_line
    def press(self, number: int | str = 0, seconds: float = 0.1) -> None:
        """Hold an input active for `seconds`, let it go, and run the bus for 50 ms more."""
        if isinstance(number, str):
            gpio, is_inverted = self._named_pin("inputs", number)
            self._hold(lambda held: self.set_gpio(gpio, held != is_inverted), seconds)
        else:
            super().press(number, seconds)

    def output(self, number: int | str) -> float:
        """The share of the time that one of outputs 0-8, or of `[outputs]`, is high."""
        if isinstance(number, str):
            return self.gpio(self._named_pin("outputs", number)[0])
        return super().output(number)

    def set_gpio(self, gpio: int, high: bool | None) -> None:
        """Hold a GPIO at a level, or with None let it go. No time passes."""
        pin = self._gpio(gpio)
        pin.applied = None if high is None else bool(high)
        pin.settle()
        self._pico.processor.wake()

    def gpio(self, gpio: int) -> float:
        """The share of the time that it is high: 0.0, 1.0, or the duty of its PWM."""
        return self._gpio(gpio).shown()

    def pwm_hz(self, gpio: int) -> int:
        """0 while it has no PWM."""
        return 0 if self._gpio(gpio).duty is None else self._wiring.pwm_hz[gpio % 16 // 2]

    def set_adc(self, gpio: int, share: float) -> None:
        """The voltage at a GPIO, as a share of the supply."""
        if gpio not in range(FIRST_ADC_GPIO, GPIOS.stop):
            raise MaxiError(f"GPIO {gpio!r} has no ADC; use {FIRST_ADC_GPIO} to {GPIOS[-1]}")
        if not (isinstance(share, int | float) and math.isfinite(share) and 0 <= share <= 1):
            raise MaxiError(f"an ADC cannot be at {share!r}; use a share of the supply, 0 to 1")
        self._wiring.voltages[gpio].share = lambda: share

    def neopixels(self, gpio: int) -> list[tuple[int, ...]]:
        """What the script last wrote to each pixel of a strip."""
        sent, order = self._gpio(gpio).pixel_bytes, self._gpio(gpio).pixel_order
        return [tuple(sent[at + n] for n in order) for at in range(0, len(sent), len(order))]

    def attach_i2c(self, chip: I2cChip, *, sda: int, scl: int, address: int) -> None:
        self._check_gpios(sda, scl)
        if address not in _I2C_ADDRESSES:
            raise MaxiError(f"{address!r} is no I2C address; use 0 to 0x7F")
        self._wiring.i2c[sda, scl].chips[address] = chip

    def attach_spi(self, chip: SpiChip, *, sck: int, cs: int | None = None) -> None:
        """It is selected while `cs` is low, and without one always."""
        self._check_gpios(sck)
        self._wiring.spi[sck].attach(chip, None if cs is None else self._gpio(cs))

    def attach_one_wire(self, chip: OneWireChip, *, pin: int) -> None:
        self._check_gpios(pin)
        self._wiring.one_wire[pin].chips.append(chip)

    def _gpio(self, gpio: int) -> Gpio:
        self._check_gpios(gpio)
        return self._wiring.gpios[gpio]

    def _check_gpios(self, *gpios: int) -> None:
        for gpio in gpios:
            if gpio not in GPIOS:
                raise MaxiError(f"there is no GPIO {gpio!r}; use 0 to {GPIOS[-1]}")

    def _named_pin(self, side: str, name: str) -> tuple[int, bool]:
        """Its GPIO, and whether it is inverted."""
        names = self._named.get(f"named_{side}", [])
        if name not in names:
            advice = f"use {either(names)}" if names else "use a number"
            raise MaxiError(f"the node has no {name!r} under [{side}]; {advice}")
        place = names.index(name)
        return self._named[side][place], place in self._named[f"invert_{side}"]
