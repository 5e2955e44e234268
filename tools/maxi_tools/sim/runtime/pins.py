"""`machine.Pin`, `Signal`, `ADC` and `PWM`, as the RP2 port has them."""

from collections.abc import Callable
from typing import Any

from maxi_tools.files.boards import GPIOS
from maxi_tools.files.devices.analog import TEMPERATURE_CHANNEL, temperature_share
from maxi_tools.files.devices.needs import FIRST_ADC_GPIO
from maxi_tools.sim.runtime.core import Core

_LED = 25
_FULL = 0xFFFF
_CHIP_CELSIUS = 27
_PWM_HZ = range(8, 64_000_001)


def gpio_of(pin: object) -> int:
    """From a `Pin`, its number or its name."""
    if isinstance(pin, Pin):
        return pin.number
    names = {"LED": _LED} | {f"{prefix}{n}": n for n in GPIOS for prefix in ("GP", "GPIO")}
    number = names.get(pin) if isinstance(pin, str) else pin
    if not isinstance(number, int) or number not in GPIOS:
        raise ValueError(f"invalid pin {pin!r}")
    return number


class Pin:
    IN, OUT, OPEN_DRAIN, ALT = range(4)
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    _core: Core

    def __init__(self, id: object, *arguments: Any, **keywords: Any) -> None:
        self.number = gpio_of(id)
        self._gpio = self._core.wiring.gpios[self.number]
        if arguments or keywords:
            self.init(*arguments, **keywords)

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.number})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pin) and other.number == self.number

    def __hash__(self) -> int:
        return self.number

    def init(
        self,
        mode: int | None = None,
        pull: int | None = None,
        *,
        value: object = None,
        alt: int = 0,
    ) -> None:
        gpio = self._gpio
        if value is not None or mode == self.OPEN_DRAIN:
            gpio.latch = value is None or bool(value)
        if mode is not None:
            gpio.is_output = mode in (self.OUT, self.OPEN_DRAIN)
            gpio.is_open_drain, gpio.duty = mode == self.OPEN_DRAIN, None
        gpio.is_pulled_up = pull == self.PULL_UP
        gpio.settle()

    def value(self, *level: object) -> int | None:
        self._core.spend()
        if not level:
            return int(self._gpio.is_high)
        self._gpio.latch = bool(level[0])
        self._gpio.settle()
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._gpio.latch)

    def irq(self, *arguments: Any, **keywords: Any) -> "_Irq":
        """Without arguments it changes nothing."""
        if arguments or keywords or not isinstance(self._gpio.on_edge, _Irq):
            self._gpio.on_edge = _Irq(self, *arguments, **keywords)
        return self._gpio.on_edge


class _Irq:
    def __init__(
        self,
        pin: Pin,
        handler: Callable[[Pin], object] | None = None,
        trigger: int = Pin.IRQ_FALLING | Pin.IRQ_RISING,
        hard: bool = False,
    ) -> None:
        self._pin, self._handler, self._trigger = pin, handler, trigger
        self._edge = 0

    def __call__(self, is_high: bool) -> None:
        edge = self._trigger & (Pin.IRQ_RISING if is_high else Pin.IRQ_FALLING)
        if edge and self._handler:
            self._edge = edge
            self._pin._core.schedule(self._handler, self._pin)

    def flags(self) -> int:
        return self._edge


class Signal:
    def __init__(self, pin: Pin, invert: bool = False) -> None:
        self._pin, self._invert = pin, bool(invert)

    def value(self, *level: object) -> int | None:
        if level:
            return self._pin.value(bool(level[0]) != self._invert)
        return int(self._pin.value() != self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class ADC:
    CORE_TEMP = TEMPERATURE_CHANNEL

    _core: Core

    def __init__(self, source: object) -> None:
        if isinstance(source, int) and 0 <= source <= TEMPERATURE_CHANNEL:
            self._channel = source
        else:
            self._channel = gpio_of(source) - FIRST_ADC_GPIO
        if self._channel < 0:
            raise ValueError("Pin doesn't have ADC capabilities")

    def read_u16(self) -> int:
        """The converter has 12 bits, whose top ones are repeated below them."""
        self._core.spend()
        if self._channel == TEMPERATURE_CHANNEL:
            raw = round(temperature_share(_CHIP_CELSIUS) * 0x1000)
        else:
            raw = self._core.wiring.voltages[FIRST_ADC_GPIO + self._channel]() >> 4
        return raw << 4 | raw >> 8


class PWM:
    """The two channels of a slice have one frequency."""

    _core: Core

    def __init__(self, dest: object, **keywords: Any) -> None:
        number = gpio_of(dest)
        self._gpio, self._slice = self._core.wiring.gpios[number], number % 16 // 2
        self._duty, self._invert = 0, False
        self.init(**keywords)

    def init(
        self,
        *,
        freq: int | None = None,
        duty_u16: int | None = None,
        duty_ns: int | None = None,
        invert: bool | None = None,
    ) -> None:
        self._invert = self._invert if invert is None else bool(invert)
        if freq is not None:
            self.freq(freq)
        if duty_ns is not None:
            self.duty_ns(duty_ns)
        else:
            self.duty_u16(self._duty if duty_u16 is None else duty_u16)

    def freq(self, hz: int | None = None) -> int | None:
        if hz is None:
            return self._core.wiring.pwm_hz[self._slice]
        if _whole(hz) not in _PWM_HZ:
            raise ValueError("freq too small" if hz < _PWM_HZ.start else "freq too large")
        self._core.wiring.pwm_hz[self._slice] = hz
        return None

    def duty_u16(self, duty: int | None = None) -> int | None:
        if duty is None:
            return self._duty
        self._duty = min(max(_whole(duty), 0), _FULL)
        self._gpio.duty = abs(self._invert - self._duty / _FULL)
        self._gpio.settle()
        return None

    def duty_ns(self, ns: int | None = None) -> int | None:
        period_ns = 1e9 / self._core.wiring.pwm_hz[self._slice]
        if ns is None:
            return round(self._duty / _FULL * period_ns)
        return self.duty_u16(round(_whole(ns) / period_ns * _FULL))

    def deinit(self) -> None:
        self._gpio.duty = None
        self._gpio.settle()


def _whole(number: int) -> int:
    if not isinstance(number, int):
        raise TypeError(f"can't convert {type(number).__name__} to int")
    return number
