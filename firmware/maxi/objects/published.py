"""Attribute 1, the published value: events, heartbeat, forcing (§6a.3.2) and polls (§2.7)."""

from maxi.attributes import fields
from maxi.attributes.words import BYTES
from maxi.clock import Countdown
from maxi.link.link import ANY_SIGNATURE
from maxi.link.sender import ANSWER
from maxi.native import const, micropython, ptr8
from maxi.objects.heartbeat import Heartbeat
from maxi.objects.publisher import Publisher, headers
from maxi.wire.identifier import DEFAULT_BASE, is_process_value
from maxi.wire.signature import LAMPCTRL, TIME, UNDEF, is_fix
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.link.link import Handler
    from maxi.link.message import Message
    from maxi.objects.context import Context

# When a Boolean value carries its time (Fig. 6a.12).
STAMP_ALWAYS = const(0b00)
STAMP_IF_GLOBAL = const(0b01)
STAMP_IF_POLLED = const(0b10)
STAMP_NEVER = const(0b11)

_FIX_20_SIZE = const(2)
_FORCING_MS = const(10 * 60_000)
_OFFER_AGAIN_US = const(200)


class _State:
    def __init__(self) -> None:
        self.actual = bytearray(BYTES)
        self.forced = bytearray(BYTES)
        self.forcing = Countdown()
        self.was_taken = False


class PublishedValue:
    def __init__(self, context: "Context") -> None:
        settings, data_type = context.settings, context.publisher_type
        self._context = context
        self._publisher = Publisher(context, fields.PUBLISHER_ID)
        self._header = self._publisher.header
        self._send_event = self._send  # MicroPython finds an attribute sooner than a method
        self.is_analog = is_fix(data_type)
        self.is_valid = not self.is_analog
        self.on_beat: Callable[[], None] | None = None  # in place of the heartbeat's own action
        self._nibble_at = _FIX_20_SIZE if self.is_analog else VALUE_DATA  # after the data bytes
        self._stamps = settings[fields.XDATA] if data_type == TIME else STAMP_NEVER
        self._stamp = context.time.stamp if data_type == TIME else None
        self._work_out_sizes()
        self._state = state = context.state(_State)
        self._actual, self._forced = state.actual, state.forced
        self._forcing = context.timer(self._end_forcing, state.forcing)
        self._heartbeat = Heartbeat(context, self, self._publisher.identifier)

        self._answers = context.link.answers
        self._queued = queued = context.queued
        queued.on_clear = self._offer
        self._withdraw: Callable[[], object] = int  # a quick nothing, until it has an offer
        sender = context.link.sender
        self._hot_objects = (
            self._forcing,
            queued,
            self._publisher,
            self._actual,
            queued.done,
            sender,
        )
        self.can_answer_in_frame = self._answers_in_frame = self._is_offered = False
        self._offer_again = context.timer(self._offer)
        if data_type != UNDEF and data_type != LAMPCTRL:
            self._listen_for_polls()

    def start(self) -> None:
        self._heartbeat.start()

    def answer_in_frame(self, answers: bool) -> None:
        """The node lets one of the values that `can_answer_in_frame` do so."""
        self._withdraw()
        self._withdraw = self._answers.withdraw if answers else int
        self._answers_in_frame, self._is_offered = answers, False
        self._offer()

    def change(self, nibble: int, publish: object) -> None:
        """A new Boolean value. Only one that is published gets a new time (§7.1)."""
        self._actual[VALUE_DATA] = nibble << 4
        stamp = self._stamp if publish else None
        if stamp and self._stamps != STAMP_NEVER:
            stamp(self._actual)
        if not self._forcing.running:
            self._renew(publish)
        if stamp and self._stamps == STAMP_NEVER:  # only a read shows it, so it could wait
            stamp(self._actual)

    def measure(self, mantissa: int, is_valid: bool) -> None:
        """A new FIX20 value. §2.6: one that is not valid is never in an implicit message."""
        actual = self._actual
        actual[0] = mantissa >> 12 & 0xFF
        actual[1] = mantissa >> 4 & 0xFF
        actual[2] = (mantissa & 0xF) << 4
        self.is_valid = is_valid
        self._changed(False)
        self._heartbeat.measured()

    def carry(self, size: int) -> None:
        """Before `start`: whatever its type, the value is this many bytes and a nibble."""
        self.is_analog, self.is_valid = True, self._state.was_taken
        self._nibble_at = size
        self._work_out_sizes()

    def take(self, value: bytearray, publish: bool) -> None:
        """A new value of that kind, left-aligned."""
        if not self.is_valid or value != self._actual or publish:
            for index in range(BYTES):
                self._actual[index] = value[index]
            self.is_valid = self._state.was_taken = True
            self._changed(publish)
        if not self.on_beat:
            self._heartbeat.measured()

    def nibble(self) -> int:
        return self._value()[VALUE_DATA] >> 4

    def publish(self) -> None:
        self._send(self._header, self._event_size, 0)

    def is_waiting(self) -> bool:
        return self._queued.count > 0

    def read(self) -> bytearray:
        """An explicit poll gets the actual value, and ends the forcing."""
        if self._forcing.running:
            self._forcing.start_us(0)
        return self._actual

    def write(self, message: "Message") -> None:
        for index in range(VALUE_DATA):
            self._forced[index] = message.data[index]
        self._forced[VALUE_DATA] = message.nibble << 4
        self._forcing.start_ms(_FORCING_MS)
        self._renew(True)

    def _end_forcing(self) -> None:
        self._renew(True)

    def _value(self) -> bytearray:
        return self._forced if self._forcing.running else self._actual

    def _changed(self, publish: object) -> None:
        if not self._forcing.running:
            self._renew(publish)

    def _renew(self, publish: object) -> None:
        self._withdraw()
        self._is_offered = False
        if publish:
            self._send_event(self._header, self._event_size, 0)
        self._offer()

    def _work_out_sizes(self) -> None:
        self._event_size = self._size(self._publisher.local, False)
        self._poll_sizes = bytes((self._size(0, True), self._size(1, True)))

    def _size(self, local: int, polled: bool) -> int:
        """The data bytes of an implicit message."""
        if self.is_analog:
            return self._nibble_at
        stamps = self._stamps
        stamped = (
            stamps == STAMP_ALWAYS
            or (stamps == STAMP_IF_GLOBAL and not local)
            or (stamps == STAMP_IF_POLLED and polled)
        )
        return VALUE_DATA if stamped else 0

    @micropython.viper
    def _send(self, header: object, size: int, flags: int) -> object:
        forcing, queued, publisher, value, done, sender = self._hot_objects
        if forcing.running:
            value = self._forced
        elif not self.is_valid:
            return None
        if not header:
            return None
        # The same bits merge with an answer, so only a shorter message needs it out of the way.
        if int(self._stamps) == STAMP_IF_POLLED:
            self._is_offered = False
            self._withdraw()
        queued.count = int(queued.count) + 1
        nibble = ptr8(value)[int(self._nibble_at)] >> 4
        signed_as = publisher.number(header) if publisher.is_numbered else publisher.signature
        sender.send_message(
            header, signed_as, nibble, value, size, flags | int(publisher.priority), done
        )
        if header in publisher.headers:
            self._heartbeat.sent()
        return None

    def _listen_for_polls(self) -> None:
        settings, link = self._context.settings, self._context.link
        listeners = self._context.listeners
        identifier, serial = self._publisher.identifier, settings.serial_identifier()
        if identifier and not is_process_value(identifier):
            return
        # The serial number is all its objects', so the first one answers for it.
        if identifier != serial and not settings.place:
            listeners.append(link.listen_for_polls(serial, self._poll_handler(serial)))
        if not identifier or settings[fields.OBJECT_BASE] != DEFAULT_BASE:
            return
        listeners.append(link.listen_for_polls(identifier, self._poll_handler(identifier)))
        # A serial number cannot be known beforehand. A node that subscribes to its own
        # identifier expects others to publish it, and must not complete their telegrams.
        self.can_answer_in_frame = bool(
            settings[fields.FAST_POLL]
            and settings.options.get("fast_poll", True)
            and not self._publisher.is_numbered
            and identifier != settings.identifier(fields.SUBSCRIBER_ID)
        )
        if self.can_answer_in_frame and self._heartbeat.period_ms:
            listeners.append(
                link.subscribe(identifier, ANY_SIGNATURE, lambda _: self._heartbeat.sent())
            )

    def _poll_handler(self, identifier: bytes) -> "Handler":
        by_local_bit = headers(identifier)

        def on_poll(message: "Message") -> None:
            local = message.first_bit
            self._send(by_local_bit[local], self._poll_sizes[local], ANSWER)

        return on_poll

    def _offer(self) -> None:
        if self._queued.count or self._is_offered or not self._answers_in_frame:
            return
        if not (self.is_valid or self._forcing.running):
            return
        value, publisher = self._value(), self._publisher
        if self._answers.offer(
            publisher.identifier,
            publisher.signature,
            value[self._nibble_at] >> 4,
            value,
            self._poll_sizes,
        ):
            self._is_offered = True
        else:
            self._offer_again.start_us(_OFFER_AGAIN_US)
