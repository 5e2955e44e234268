"""The RP2040's `maxi.port.Board`: what its objects' pins have to share."""

from array import array

from maxi.native import const
from maxi.rp2.pins import NOT_CONNECTED, GpioPins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.rp2.i2c import I2c
    from maxi.rp2.one_wire import OneWire
    from maxi.rp2.pcm import Pcm
    from maxi.rp2.recorder import Recorder
    from maxi.rp2.strip import StripSender

_STATE_WORDS = const(4)
_LANES = const(16)
_FIRST_ADC_GPIO = const(26)


class PicoBoard:
    def __init__(self, description: "dict[str, Any]") -> None:
        """`description` is board.json."""
        self.state = array("I", bytes(4 * _STATE_WORDS))  # `maxi.rp2.pins` names its places
        self.pcm: Pcm | None = None
        self.strip_sender: StripSender | None = None
        # The modulator writes to all of its run of GPIOs, so that must not hold another of PIO0's.
        self.driven_by_pio0 = [description["line"][n] for n in ("strobe", "detect", "hold", "idle")]
        self._inputs = description["inputs"]
        self._outputs = description["outputs"]
        self._all: list[GpioPins] = []
        self._switched: GpioPins | None = None  # a script's, which are never dimmed
        self._machine_user: object = None
        self._recorders: list[Recorder] = []

    def pins(self, options: "dict[str, Any]") -> GpioPins:
        inputs, outputs = (
            [NOT_CONNECTED if gpio is None else gpio for gpio in each]
            for each in (options.get("inputs", self._inputs), options.get("outputs", self._outputs))
        )
        self._all.append(GpioPins(self, len(self._all), inputs, outputs, options))
        if "named_outputs" in options:
            self._switched = self._all[-1]
        return self._all[-1]

    def i2c(self, sda: int, scl: int) -> "I2c":
        from maxi.rp2.i2c import I2c

        return I2c(sda, scl)

    def one_wire(self, gpio: int) -> "OneWire":
        from maxi.rp2.one_wire import OneWire

        return OneWire(gpio)

    def analog(self, gpio: int) -> "Callable[[], int]":
        return self._all[0].adc(gpio - _FIRST_ADC_GPIO)  # any object's pins reach the ADC

    def recorder(self, gpio: int) -> "Recorder":
        from maxi.rp2.recorder import Recorder

        self._recorders.append(Recorder(gpio))
        return self._recorders[-1]

    def release(self) -> None:
        for recorder in self._recorders:
            recorder.close()
        for pins in self._all:
            pins.release()

    def pcm_gpios(self) -> range:
        """Those that the modulator reaches, or would: up to 16 from the lowest output."""
        if self.pcm:
            return self.pcm.gpios
        taken = self.driven_by_pio0 + [NOT_CONNECTED]
        users = [pins for pins in self._all if pins is not self._switched]
        outputs = [gpio for pins in users for gpio in pins.outputs if gpio not in taken]
        first = min(outputs)
        ends = [gpio for gpio in taken if gpio > first] + [first + _LANES, max(outputs) + 1]
        return range(first, min(ends))

    def take_machine(self, user: object) -> None:
        """The line leaves one state machine with room for a program: the last of PIO1."""
        if self._machine_user not in (None, user):
            raise OSError("no state machine is free")
        self._machine_user = user

    def give_back_machine(self, user: object) -> None:
        if self._machine_user is user:
            self._machine_user = None
