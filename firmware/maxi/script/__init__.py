"""What a user's own code gets, to work beside the node's objects.

docs/scripts.md describes it. The device file names the values, so that their identifiers and
signatures are worked out on the desktop.
"""

from maxi.attributes import errors
from maxi.native import const, micropython, ptr8
from maxi.script.polls import REVIEW_EVERY, Polls
from maxi.values import PlainValue, four_bits
from maxi.wire.identifier import is_process_value
from maxi.wire.signature import LAMPCTRL, RAW, UNDEF, is_fix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from maxi.attributes.network import NetworkObject
    from maxi.attributes.settings import NodeSettings
    from maxi.clock import Clock, Timer
    from maxi.drivers.sensor import Sensors
    from maxi.link.link import Link
    from maxi.link.message import Message
    from maxi.script.pins import NamedPins
    from maxi.script.settings import ScriptSettings
    from maxi.values import Outbox, Value

    class Host(Protocol):
        """What a script needs of `maxi.node.Node`."""

        settings: NodeSettings
        clock: Clock
        link: Link
        network: NetworkObject
        sensors: Sensors | None
        named_pins: NamedPins | None

        def outbox(self) -> Outbox: ...
        def answers_polls(self, identifier: bytes) -> bool: ...


_LONGEST_BEAT_MS = const(60_000)
_FIRST_PIN = const(0b1000)  # of a Boolean value's four
_FOUR_BITS = const(4)
_NUMBER_BITS = const(20)


class _Named(PlainValue):
    """A number in 20 bits if its type is FIX or RAW, and otherwise 4 bits."""

    def __init__(self, node: "Host", identifier: str, signature: int, form: str = "") -> None:
        data_type = signature >> 8
        bits = _NUMBER_BITS if is_fix(data_type) or data_type == RAW else _FOUR_BITS
        super().__init__(node.outbox(), bytes.fromhex(identifier), signature, bits)
        self.is_bool = form == "BOOL"
        # §2.7: a poll asks for a state. An event that was sent again would happen again.
        self.has_state = data_type not in (LAMPCTRL, UNDEF) and is_process_value(self.identifier)
        self.until_review = bytearray((1,))  # of its polls, in messages
        data = self._data
        encode = _first_pin if self.is_bool else self.encode if data else four_bits
        message = (node.link.sender, self.identifier, signature, data, len(data))
        self._hot_objects = message + (encode, node.network, self._nibble, self.until_review)

    @micropython.viper
    def send_event(self, value: object) -> bool:
        """Straight into the send queue, so that each of several in a row is sent.

        True if its polls are due for a review. As bytecode, it could not fill the line.
        """
        sender, identifier, signature, data, size, encode, network, kept, left = self._hot_objects
        nibble = encode(value)  # type: ignore[arg-type]
        ptr8(kept)[0] = int(nibble)
        if network.is_trusted:
            sender.send_message(identifier, signature, nibble, data, size, 0, None)
        ptr8(left)[0] -= 1
        return ptr8(left)[0] == 0


def _first_pin(value: object) -> int:
    return _FIRST_PIN if value else 0


class OneShot:
    """What `Script.after` gives. It has a place in the clock only while it runs."""

    def __init__(self, clock: "Clock", seconds: float, action: "Callable[[], object]") -> None:
        self.running = False
        self._clock = clock
        self._seconds = seconds
        self._action = action
        self._timer: Timer | None = None
        self.restart()

    def restart(self, seconds: "float | None" = None) -> None:
        """Count from now, also after it has ended. A new time holds for later restarts too."""
        if seconds is None:
            seconds = self._seconds
        if not 0 <= seconds <= 1e8:
            raise ValueError(f"a timer cannot wait {seconds} s; use 0 to 100000000")
        self._seconds = seconds
        self._timer = self._timer or self._clock.timer(self._count)
        # The clock stands still while a handler runs, so the count starts in the next turn.
        self._timer.action = self._count
        self._timer.start_us(1)
        self.running = True

    def cancel(self) -> None:
        if self._timer:
            self._timer.close()
        self._timer, self.running = None, False

    def _count(self) -> None:
        if self._timer:
            self._timer.action = self._end
            self._timer.start_ms(round(1000 * self._seconds))

    def _end(self) -> None:
        self.cancel()
        self._action()


class Script:
    """An exception in the user's code is reported, and the node and the script both go on."""

    def __init__(self, node: "Host", report: "Callable[[Exception], None]") -> None:
        described = node.settings.options.get("values", {})
        self._values = {name: _Named(node, *each) for name, each in described.items()}
        self._senders = {name: each.send_event for name, each in self._values.items()}
        self._node = node
        self._clock = node.clock
        self._network = node.network
        self._report = report
        self._handlers: dict[str, Callable[[Any], object]] = {}
        self._polls: dict[bytes, Polls] = {}  # by identifier
        self._settings: ScriptSettings | None = None
        if node.named_pins:
            node.named_pins.start(self.guard)

    def publish(self, name: str, value: float) -> None:
        send = self._senders.get(name)
        if send is None or send(value):
            self._review_polls(self._find(name))

    def subscribe(self, name: str, handler: "Callable[[Any], object]") -> None:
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

    def after(self, seconds: float, action: "Callable[[], object]") -> OneShot:
        return OneShot(self._clock, seconds, lambda: self.guard(action, None))

    def input(self, name: str) -> bool:
        return self._pins("inputs", name).inputs[name].is_active

    def on_input(self, name: str, handler: "Callable[[bool], object]") -> None:
        self._pins("inputs", name).inputs[name].handler = handler

    def output(self, name: str) -> bool:
        return self._pins("outputs", name).outputs[name]

    def set_output(self, name: str, on: bool) -> None:
        self._pins("outputs", name).set_output(name, bool(on))

    def sensor(self, name: str, quantity: str) -> "float | None":
        return self._measured(name, quantity).number()

    def on_sensor(self, name: str, quantity: str, handler: "Callable[[float], object]") -> None:
        value = self._measured(name, quantity)

        def tell() -> None:
            number = value.number()
            if number is not None:
                self.guard(handler, number)

        if value.watcher:
            value.watcher.close()
        value.watcher = self._clock.timer(tell)

    def setting(self, name: str, default: "Any" = None) -> "Any":  # noqa: ANN401
        return self._saved().get(name, default)

    def set_setting(self, name: str, value: object) -> None:
        self._saved().put(name, value)

    @micropython.native
    def guard(self, action: "Callable[..., object]", argument: object) -> None:
        """None is no argument. As native code, it takes no frame from the heap."""
        try:
            if argument is None:
                action()
            else:
                action(argument)
        except (Exception, SystemExit) as error:  # an exit would stop the whole node
            self._fail(error)  # type: ignore[arg-type]

    def _fail(self, error: Exception) -> None:
        word = self._network.errors
        if not word[errors.SCRIPT_FAILED]:
            word.set(errors.SCRIPT_FAILED, True)
            self._report(error)

    def _listen(self, name: str) -> None:
        known = self._values[name]

        def on_message(message: "Message") -> None:
            if self._network.is_trusted:
                value = message.nibble >= _FIRST_PIN if known.is_bool else known.decode(message)
                self.guard(self._handlers[name], value)

        self._node.link.subscribe(known.identifier, known.signature, on_message)

    def _review_polls(self, known: _Named) -> None:
        """A poll has one answer. Of two names for an identifier, the last published gives it."""
        known.until_review[0] = REVIEW_EVERY
        if not known.has_state:
            return
        known.count = known.count or 0  # to the outbox, it is now valid
        polls = self._polls.get(known.identifier)
        if polls is None:
            self._start_answering(known)
        elif polls.value is known:
            known.until_review[0] = polls.review()
        else:
            polls.value.until_review[0] = 1  # type: ignore[attr-defined]
            polls.value = known

    def _start_answering(self, known: _Named) -> None:
        node = self._node
        self._polls[known.identifier] = Polls(known, node.link, node.clock, node.answers_polls)

    def _find(self, name: str) -> _Named:
        if name not in self._values:
            raise ValueError(f"the device file has no value {name!r} under [values]")
        return self._values[name]

    def _pins(self, side: str, name: str) -> "NamedPins":
        pins = self._node.named_pins
        if not (pins and name in getattr(pins, side)):
            raise ValueError(f"the device file has no {name!r} under [{side}]")
        return pins

    def _measured(self, name: str, quantity: str) -> "Value":
        for sensor in self._node.sensors.all if self._node.sensors else ():
            if sensor.name == name and quantity in sensor.values:
                return sensor.values[quantity]
        raise ValueError(f"the device file has no {quantity!r} under [sensors.{name}]")

    def _saved(self) -> "ScriptSettings":
        if not self._settings:
            from maxi.script.settings import ScriptSettings

            self._settings = ScriptSettings(self._network.saved_state(), self._node.settings)
        return self._settings
