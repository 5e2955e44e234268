"""The RP2040's `maxi.port.Pins`. Inputs are active high, with pull-downs."""

from machine import PWM, Pin, mem32

from maxi.native import const
from maxi.rp2 import registers

# The fastest rate that leaves the counter all 16 bits.
_PWM_HZ = const(2000)


class GpioPins:
    def __init__(self, inputs: "list[int]", outputs: "list[int]") -> None:
        self.inputs = inputs
        self.mask = 0
        for gpio in inputs:
            Pin(gpio, Pin.IN, Pin.PULL_DOWN)
            self.mask |= 1 << gpio
        self.seen = 0  # the GPIOs in `mask`, as `read` last found them
        self._levels = 0
        self._outputs = [Pin(gpio, Pin.OUT, value=0) for gpio in outputs]
        self._dimmers: list[PWM | None] = [None] * len(outputs)

    def read(self) -> int:
        gpios = mem32[registers.SIO_GPIO_IN] & self.mask
        if gpios != self.seen:
            self.seen = gpios
            self._levels = 0
            for number in range(len(self.inputs)):
                self._levels |= (gpios >> self.inputs[number] & 1) << number
        return self._levels

    def write(self, output: int, high: int) -> None:
        self._outputs[output](high)

    def dim(self, output: int, duty: int) -> None:
        """Allocates on an output's first use."""
        dimmer = self._dimmers[output]
        if dimmer is None:
            self._dimmers[output] = PWM(self._outputs[output], freq=_PWM_HZ, duty_u16=duty)
        else:
            dimmer.duty_u16(duty)

    def close(self) -> None:
        """Put every output in its passive state."""
        for output in self._outputs:
            output.init(Pin.OUT, value=0)
