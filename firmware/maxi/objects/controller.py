"""What an object is built on. Each change of the settings closes it and makes a new one."""

from maxi.attributes import errors, fields
from maxi.objects.inputs import Inputs
from maxi.wire.signature import UNDEF, expand_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from maxi.attributes.service import AttributeService
    from maxi.attributes.settings import Settings
    from maxi.clock import Clock, Timer
    from maxi.link.link import Link
    from maxi.port import Pins

    _Register = TypeVar("_Register")

_OBJECT_ERRORS = (
    errors.VALUE_TOO_LOW,
    errors.VALUE_TOO_HIGH,
    errors.TIMEOUT,
    errors.GROUP_TIMEOUT,
) + tuple(range(errors.FIRST_INPUT, errors.FIRST_INPUT + 4))


class Controller:
    def __init__(
        self,
        settings: "Settings",
        service: "AttributeService",
        link: "Link",
        clock: "Clock",
        pins: "Pins",
        registers: "dict[str, Any]",
        lasting: "dict[str, Any]",
        trusted: bool,
    ) -> None:
        self.settings = settings
        self.errors = service.errors
        self.time = service.time
        self.change = service.change
        self.link = link
        self.clock = clock
        self.pins = pins
        # §6a.1: with a serious error, no implicit message may be sent or accepted.
        self.trusted = trusted
        self.publisher_type = expand_type(settings[fields.PUBLISHER_TYPE]) if trusted else UNDEF
        self.subscriber_type = expand_type(settings[fields.SUBSCRIBER_TYPE]) if trusted else UNDEF
        # For an object to set: called at every step, and true if it has more to do at once.
        self.poll: Callable[[], bool] | None = None
        self.lasting = lasting  # unlike the registers, it outlives a change of the object too
        self._registers = registers
        self._timers: list[tuple[Timer, str]] = []
        self.inputs = Inputs(self)

    def timer(self, action: "Callable[[], object]", name: str = "") -> "Timer":
        """One with a name goes on from where the last controller's of that name had got to."""
        timer = self.clock.timer(action)
        self._timers.append((timer, name))
        if name and name in self._registers:
            timer.start_ms(self._registers.pop(name))
        return timer

    def register(self, name: str, make: "Callable[[], _Register]") -> "_Register":
        """State that outlives a change of settings, so that a lamp stays on while it is set up."""
        if name not in self._registers:
            self._registers[name] = make()
        kept: _Register = self._registers[name]
        return kept

    def id_check(self, attribute: int) -> int:
        """For the identifier in attribute 4 or 6."""
        main = attribute == fields.PUBLISHER_ID
        return self.settings[fields.PUBLISHER_CHECK if main else fields.SUBSCRIBER_CHECK]

    def close(self) -> None:
        for timer, name in self._timers:
            if name and timer.running:
                self._registers[name] = timer.left_ms()
            timer.close()
        self.time.on_flash = None
        self.link.sender.on_sent = self.link.sender.on_lost = None
        for bit in _OBJECT_ERRORS:
            self.errors.set(bit, False)
