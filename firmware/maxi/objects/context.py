"""What one object is built on: its attributes, its pins, its timers and its lasting state.

A change of its settings closes the object and builds another on the same context, which leaves
the node's other objects alone.
"""

from maxi.attributes import errors, fields
from maxi.link.answers import Queued
from maxi.objects.inputs import Inputs
from maxi.wire.signature import UNDEF, expand_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from maxi.attributes.service import AttributeService
    from maxi.clock import Clock, Countdown, Timer
    from maxi.link.link import Link, Listener
    from maxi.port import Pins

    _State = TypeVar("_State")

_OBJECT_ERRORS = (
    errors.VALUE_TOO_LOW,
    errors.VALUE_TOO_HIGH,
    errors.TIMEOUT,
    errors.GROUP_TIMEOUT,
) + tuple(range(errors.FIRST_INPUT, errors.FIRST_INPUT + 4))


class Context:
    def __init__(
        self, service: "AttributeService", link: "Link", clock: "Clock", pins: "Pins"
    ) -> None:
        self.service = service
        self.settings = service.settings
        self.errors = service.errors
        self.time = service.network.time
        self.link = link
        self.clock = clock
        self.pins = pins
        self.is_power_up = True  # while the first object is built
        self.has_motor: bool = self.settings.options.get("interlock", False)  # or has had one
        self.on_close: Callable[[], None] | None = None  # an object may set it
        self.queued = Queued()  # the send queue outlives an object
        self.listeners: list[Listener] = []  # an object adds its own, for `close` to remove
        self._timers: list[tuple[Timer, Countdown | None]] = []
        self._states: dict[type, Any] = {}
        self._lasting: dict[type, Any] = {}
        self._wiring: tuple[int, ...] = ()

    def open(self, trusted: bool) -> None:
        """Make it ready for an object. What the outputs show is kept if it can be."""
        settings = self.settings
        kind = (trusted, settings.word(fields.OBJECT_SPECIFICATION), settings[fields.GRPTYPE])
        wiring = kind + (settings.word(fields.IO_2), settings.word(fields.IO_3))
        if kind != self._wiring[: len(kind)]:
            self._states = {}
        if wiring != self._wiring:
            self.pins.release()
        self._wiring = wiring
        # §6a.1: with a serious error, no implicit message may be sent or accepted.
        self.trusted = trusted
        self.publisher_type = expand_type(settings[fields.PUBLISHER_TYPE]) if trusted else UNDEF
        self.subscriber_type = expand_type(settings[fields.SUBSCRIBER_TYPE]) if trusted else UNDEF
        self.inputs = Inputs(self)

        # An object may set these. `poll` is called at every step, and is true if it has more to do.
        self.poll: Callable[[], bool] | None = None
        self.on_sent: Callable[[], None] | None = None  # any telegram of the node
        self.on_lost: Callable[[], None] | None = None
        self.on_flash: Callable[[], None] | None = None

    def close(self) -> None:
        if self.on_close:
            self.on_close()
            self.on_close = None
        for timer, countdown in self._timers:
            if countdown and timer.running:
                countdown.left_ms = timer.left_ms()
            timer.close()
        self.link.forget(self.listeners)
        self._timers, self.listeners = [], []
        for bit in _OBJECT_ERRORS:
            self.errors.set(bit, False)

    def timer(
        self, action: "Callable[[], object]", countdown: "Countdown | None" = None
    ) -> "Timer":
        """With a countdown, it goes on from where the last object's timer had got to."""
        timer = self.clock.timer(action)
        self._timers.append((timer, countdown))
        if countdown and countdown.left_ms is not None:
            timer.start_ms(countdown.left_ms)
            countdown.left_ms = None
        return timer

    def state(self, kind: "type[_State]") -> "_State":
        """The one instance of a class. It outlives a change of settings, so that a lamp stays on
        while it is set up, but not a change to another kind of object."""
        return _instance(self._states, kind)

    def lasting(self, kind: "type[_State]") -> "_State":
        """Like `state`, but it outlives any change."""
        return _instance(self._lasting, kind)

    def require_pins(self, inputs: int, outputs: int) -> None:
        """For an object that cannot work without these masks of pins."""
        if inputs & ~self.pins.connected_inputs or outputs & ~self.pins.connected_outputs:
            raise OSError("a pin is not connected")

    def announces(self) -> bool:
        """Whether a load sends reports. One that may start lit does so unless it is told not to."""
        options = self.settings.options
        return bool(options.get("announce", options.get("power_on", "off") != "off"))

    def id_check(self, attribute: int) -> int:
        """For the identifier in attribute 4 or 6."""
        main = attribute == fields.PUBLISHER_ID
        return self.settings[fields.PUBLISHER_CHECK if main else fields.SUBSCRIBER_CHECK]


def _instance(known: "dict[type, Any]", kind: "type[_State]") -> "_State":
    if kind not in known:
        known[kind] = kind()
    found: _State = known[kind]
    return found
