"""What a user's own code gets, to publish and subscribe beside the node's object.

docs/scripts.md describes it. The device file names the values, so that their identifiers and
signatures are worked out on the desktop.
"""

from maxi.attributes import errors
from maxi.native import const, micropython
from maxi.wire.signature import RAW, is_fix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.attributes.network import NetworkObject
    from maxi.clock import Clock
    from maxi.link.link import Link
    from maxi.link.message import Message
    from maxi.link.sender import Sender

_UNSIGNED = const(0x80)
_BITS = const(20)
_LONGEST_BEAT_MS = const(60_000)


class _Value:
    """A number in 20 bits if its type is FIX or RAW, and otherwise 4 bits."""

    def __init__(self, sender: "Sender", identifier: str, signature: int) -> None:
        self.identifier = bytes.fromhex(identifier)
        self.signature = signature
        self._signed = 0 if signature & _UNSIGNED else 1
        exponent = ((signature >> 12) ^ 0x80) - 0x80
        self.is_number = is_fix(signature >> 8) or signature >> 8 == RAW
        self.data = bytearray(2 if self.is_number else 0)
        self._hot_objects = (sender, self.identifier, signature, self.data, len(self.data))
        self._step: float = 2.0 ** (exponent - _BITS + self._signed)

    def decode(self, message: "Message") -> float:
        if not (self.is_number and message.size):
            return message.nibble
        data = message.data
        count = (
            data[0] << 12 | data[1] << 4 | (message.nibble if message.size == 2 else data[2] >> 4)
        )
        return (count - (count >> _BITS - 1 & self._signed) * (1 << _BITS)) * self._step

    def encode(self, value: float) -> int:
        """Put a number's first 16 bits in `data`, and give the last 4."""
        if not self.is_number:
            if -1 < value < 16:
                return int(value)
        elif 0 <= (count := round(value / self._step)) + (self._signed << _BITS - 1) < 1 << _BITS:
            self.data[0] = count >> 12 & 0xFF
            self.data[1] = count >> 4 & 0xFF
            return count & 0xF
        raise ValueError(f"{value} is out of its data type's range")

    @micropython.viper
    def send(self, nibble: int) -> object:
        """As bytecode, a call with so many arguments would take its frame from the heap."""
        sender, identifier, signature, data, size = self._hot_objects
        return sender.send_message(identifier, signature, nibble, data, size, 0, None)


class Script:
    """An exception in the user's code is reported, and the node and the script both go on."""

    def __init__(
        self,
        values: "dict[str, list[Any]]",
        link: "Link",
        clock: "Clock",
        network: "NetworkObject",
        report: "Callable[[Exception], None]",
    ) -> None:
        self._values = {name: _Value(link.sender, *each) for name, each in values.items()}
        self._link = link
        self._clock = clock
        self._network = network
        self._errors = network.errors
        self._report = report
        self._handlers: dict[str, Callable[[float], object]] = {}

    def publish(self, name: str, value: float) -> None:
        known = self._values.get(name)
        if known is None:
            known = self._find(name)
        nibble = known.encode(value)
        if self._network.is_trusted:
            known.send(nibble)

    def subscribe(self, name: str, handler: "Callable[[float], object]") -> None:
        self._find(name)
        if name not in self._handlers:
            self._listen(name)
        self._handlers[name] = handler

    def every(self, seconds: float, action: "Callable[[], object]") -> None:
        period_ms = round(1000 * seconds)
        if period_ms < 1:
            raise ValueError("the shortest period is 0.001 s")

        def tick() -> None:
            if period_ms <= _LONGEST_BEAT_MS:
                timer.beat_us(1000 * period_ms)
            else:
                timer.repeat_ms(period_ms)
            self.guard(action, None)

        timer = self._clock.timer(tick)
        timer.start_ms(period_ms)

    @micropython.native
    def guard(self, action: "Callable[..., object]", argument: object) -> None:
        """None is no argument. As native code, it takes no frame from the heap."""
        try:
            if argument is None:
                action()
            else:
                action(argument)
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        if not self._errors[errors.SCRIPT_FAILED]:
            self._errors.set(errors.SCRIPT_FAILED, True)
            self._report(error)

    def _listen(self, name: str) -> None:
        known = self._values[name]

        def on_message(message: "Message") -> None:
            if self._network.is_trusted:
                self.guard(self._handlers[name], known.decode(message))

        self._link.subscribe(known.identifier, known.signature, on_message)

    def _find(self, name: str) -> _Value:
        if name not in self._values:
            raise ValueError(f"the device file has no value {name!r} under [values]")
        return self._values[name]
