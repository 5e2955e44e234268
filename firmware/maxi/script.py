"""What a user's own code gets, to publish and subscribe beside the node's object.

docs/scripts.md describes it. The device file names the values, so that their identifiers and
signatures are worked out on the desktop.
"""

from maxi.attributes import errors
from maxi.native import const
from maxi.wire.signature import RAW, is_fix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.attributes.errors import ErrorWord
    from maxi.clock import Clock
    from maxi.link.link import Link
    from maxi.link.message import Message

_UNSIGNED = const(0x80)
_BITS = const(20)


class _Value:
    """A number in 20 bits if its type is FIX or RAW, and otherwise 4 bits."""

    def __init__(self, identifier: str, signature: int) -> None:
        self.identifier = bytes.fromhex(identifier)
        self.signature = signature
        self._signed = 0 if signature & _UNSIGNED else 1
        exponent = ((signature >> 12) ^ 0x80) - 0x80
        self.is_number = is_fix(signature >> 8) or signature >> 8 == RAW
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
        count = round(value / self._step) if self.is_number else int(value)
        lowest = -(1 << _BITS - 1) if self.is_number and self._signed else 0
        if not lowest <= count < lowest + (1 << _BITS if self.is_number else 16):
            raise ValueError(f"{value} is out of its data type's range")
        return count & (1 << _BITS) - 1


class Script:
    """An exception in the user's code is reported, and the node and the script both go on."""

    def __init__(
        self,
        values: "dict[str, list[Any]]",
        link: "Link",
        clock: "Clock",
        word: "ErrorWord",
        report: "Callable[[Exception], None]",
    ) -> None:
        self._values = {name: _Value(*each) for name, each in values.items()}
        self._link = link
        self._clock = clock
        self._errors = word
        self._report = report
        self._handlers: dict[str, Callable[[float], object]] = {}
        self._is_trusted = False

    def publish(self, name: str, value: float) -> None:
        known = self._find(name)
        count = known.encode(value)
        if self._is_trusted:
            data = (count >> 4).to_bytes(2, "big")
            size = 2 if known.is_number else 0
            self._link.sender.send_message(
                known.identifier, known.signature, count & 15, data, size
            )

    def subscribe(self, name: str, handler: "Callable[[float], object]") -> None:
        self._find(name)
        if self._is_trusted and name not in self._handlers:
            self._listen(name)
        self._handlers[name] = handler

    def every(self, seconds: float, action: "Callable[[], object]") -> None:
        period_ms = round(1000 * seconds)
        if period_ms < 1:
            raise ValueError("the shortest period is 0.001 s")

        def tick() -> None:
            timer.start_ms(period_ms)
            self.guard(action)

        timer = self._clock.timer(tick)
        timer.start_ms(period_ms)

    def renew(self, is_trusted: bool) -> None:
        """For the node and not the user, as `guard` is. After each reset of the link."""
        self._is_trusted = is_trusted
        for name in self._handlers if is_trusted else ():
            self._listen(name)

    def guard(self, action: "Callable[..., object]", *arguments: object) -> None:
        try:
            action(*arguments)
        except Exception as error:
            if not self._errors[errors.SCRIPT_FAILED]:
                self._errors.set(errors.SCRIPT_FAILED, True)
                self._report(error)

    def _listen(self, name: str) -> None:
        known = self._values[name]
        self._link.subscribe(
            known.identifier,
            known.signature,
            lambda message: self.guard(self._handlers[name], known.decode(message)),
        )

    def _find(self, name: str) -> _Value:
        if name not in self._values:
            raise ValueError(f"the device file has no value {name!r} under [values]")
        return self._values[name]
