"""Attribute 2's way in: subscriptions, safety serial numbers and both watchdogs (§6a.3.3)."""

from maxi.attributes import errors, fields
from maxi.clock import Countdown
from maxi.link.link import NOT_SHARED, SECOND_SIGNATURE, SECOND_TYPE, SIGNATURE
from maxi.native import const
from maxi.wire.identifier import EVERY_GROUP, group, is_process_value
from maxi.wire.signature import EVERY_GROUP_CHECK, LAMPCTRL, TIME, UNDEF, signature, with_serial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.link import Listener
    from maxi.link.message import Message
    from maxi.objects.context import Context
    from maxi.objects.io_object import IoObject

# Where a message came from.
IMPLICIT = const(0)
AUXILIARY = const(1)  # a lamp's second identifier
GROUP = const(2)
EXPLICIT = const(3)
LAMP_COMMAND = IMPLICIT | SECOND_TYPE  # from a wall switch, to a relay

_WARNING_MS = const(31_000)
_IN_SECONDS = const(0b11 << 10)  # both multipliers


class Watchdogs:
    def __init__(self) -> None:
        self.timed_out = False  # while there was something to reset
        self.group_timed_out = False
        self.warning = False  # of a staircase timer
        self.timeout_ms = self.group_timeout_ms = 0
        self.countdowns = (Countdown(), Countdown(), Countdown())  # to each of the first three


class _Count:
    def __init__(self) -> None:
        self.expected = 0  # safety serial number


class Subscriber:
    def __init__(self, context: "Context", target: "IoObject", shared: bool) -> None:
        settings = context.settings
        self.watchdogs = context.state(Watchdogs)
        self._context = context
        self._target = target
        self._consume = target.consume
        self._shared = shared
        self._subscribed: list[bytes] = []
        self._numbered: Listener | None = None
        self._count = context.state(_Count)

        has_type = context.subscriber_type != UNDEF
        self._timeout_ms = (has_type and settings.duration(fields.TIMEOUT)) or 0
        self._group_timeout_ms = has_type and 100 * (settings.duration(fields.GROUP_TIMEOUT) or 0)
        self._has_watchdog = self._timeout_ms or self._group_timeout_ms
        self._is_lamp = is_lamp = context.subscriber_type == LAMPCTRL
        self._is_staircase = is_lamp and settings[fields.TIMEOUT] & _IN_SECONDS == _IN_SECONDS
        # §6a.3.4: for these two types a timeout is an ordinary way to end a pulse.
        self._announces = not is_lamp and context.subscriber_type != TIME
        main, groups, warning = self.watchdogs.countdowns
        self._watchdog = context.timer(self._time_out, main)
        self._group_watchdog = context.timer(self._time_out_group, groups)
        self._warner = context.timer(self._warn, warning)

    def subscribe(self, attribute: int, source: int, or_lamp_commands: bool = False) -> None:
        """Subscribe to the identifier in attribute 4 or 6."""
        context = self._context
        settings, data_type = context.settings, context.subscriber_type
        identifier = settings.identifier(attribute)
        if not identifier or data_type == UNDEF or identifier in self._subscribed:
            return
        delay = settings.delay(fields.SUBSCRIBER_DELAY) if self._shared else NOT_SHARED
        signed_as = signature(data_type, context.id_check(attribute))
        listener = self._listen(identifier, signed_as, source, delay)
        if listener and or_lamp_commands:
            listener[SECOND_SIGNATURE] = signature(LAMPCTRL, context.id_check(attribute))
        counts = not settings[fields.SUBSCRIBER_NO_COUNT]
        if listener and counts and data_type == TIME and is_process_value(identifier):
            self._numbered = listener
            listener[SIGNATURE] = with_serial(signed_as, self._count.expected)
        else:
            self._count.expected = 0

    def start(self) -> None:
        """Subscribe to attribute 6, if the object has not, and to the groups."""
        context = self._context
        settings = context.settings
        self._start_watchdogs()
        has_type = context.subscriber_type != UNDEF or not settings[fields.GRPTYPE]
        if not (has_type and context.trusted):
            return
        self.subscribe(fields.SUBSCRIBER_ID, IMPLICIT)
        # §6a.3.9: with GRPTYPE 0, group messages set a light level, whatever the object is.
        data_type = context.subscriber_type if settings[fields.GRPTYPE] else LAMPCTRL
        shared = self._shared or data_type == LAMPCTRL
        delay = settings.delay(fields.GROUP_DELAY) if shared else NOT_SHARED
        number = settings[fields.GROUP]
        if number != EVERY_GROUP:
            signed_as = signature(data_type, settings[fields.GROUP_CHECK])
            self._listen(group(number), signed_as, GROUP, delay)
        if settings[fields.EVERY_GROUP_ON]:
            self._listen(group(EVERY_GROUP), signature(data_type, EVERY_GROUP_CHECK), GROUP, delay)

    def read(self) -> bytearray:
        return self._target.consumed()

    def write(self, message: "Message") -> None:
        message.tag = EXPLICIT
        self._deliver(message)

    def _start_watchdogs(self) -> None:
        """A change of other settings is no message, and feeds neither."""
        state, word = self.watchdogs, self._context.errors
        main = state.timeout_ms != self._timeout_ms
        groups = state.group_timeout_ms != self._group_timeout_ms
        if main:
            self._watchdog.stop()
            self._warner.stop()
        if groups:
            self._group_watchdog.stop()
        self._forgive(main, groups)
        self._feed(main, groups)
        state.timeout_ms, state.group_timeout_ms = self._timeout_ms, self._group_timeout_ms
        word.set(errors.TIMEOUT, state.timed_out, announce=False)
        word.set(errors.GROUP_TIMEOUT, state.group_timed_out, announce=False)

    def _listen(
        self, identifier: bytes, signed_as: int, source: int, delay: int
    ) -> "Listener | None":
        # An identifier that stands in two attributes must not act twice: the first use wins.
        if identifier in self._subscribed:
            return None
        self._subscribed.append(identifier)
        listener = self._context.link.subscribe(identifier, signed_as, self._deliver, delay, source)
        self._context.listeners.append(listener)
        return listener

    def _deliver(self, message: "Message") -> None:
        """The outputs move first, and what keeps the books comes after."""
        source = message.tag
        if not self._has_watchdog:
            self._consume(message, source)
        else:
            self._deliver_watched(message, source)
        if source == IMPLICIT and self._numbered is not None:
            self._count.expected = (self._count.expected + 1) & 0xFF
            self._numbered[SIGNATURE] = with_serial(self._numbered[SIGNATURE], self._count.expected)

    def _deliver_watched(self, message: "Message", source: int) -> None:
        state = self.watchdogs
        if state.timed_out or state.group_timed_out or state.warning:
            self._forgive(source != GROUP, True)
        # §6a.3.8: what a watchdog has reset stays so. But a lamp must give emergency light.
        if source != GROUP or self._is_lamp or not self._timeout_ms or self._watchdog.running:
            self._consume(message, source)
        else:
            self._target.show()
        self._feed(source != GROUP, True)

    def _forgive(self, main: bool, groups: bool) -> None:
        state, word = self.watchdogs, self._context.errors
        if main:
            state.timed_out = state.warning = False
            word.set(errors.TIMEOUT, False)
        if groups:
            state.group_timed_out = False
            word.set(errors.GROUP_TIMEOUT, False)

    def _feed(self, main: bool, groups: bool) -> None:
        if main and self._timeout_ms:
            self._watchdog.start_ms(self._timeout_ms)
            if self._is_staircase:
                self._warner.start_ms(max(0, self._timeout_ms - _WARNING_MS))
        if groups and self._group_timeout_ms:
            self._group_watchdog.start_ms(self._group_timeout_ms)

    def _warn(self) -> None:
        self.watchdogs.warning = self._target.is_active()
        self._target.show()

    def _time_out(self) -> None:
        self.watchdogs.warning = False
        if self._target.is_active():
            self.watchdogs.timed_out = True
            self._context.errors.set(errors.TIMEOUT, True, self._announces)
            self._target.reset()
        self._target.show()

    def _time_out_group(self) -> None:
        self.watchdogs.group_timed_out = True
        self._context.errors.set(errors.GROUP_TIMEOUT, True, announce=False)
        self._target.show()
