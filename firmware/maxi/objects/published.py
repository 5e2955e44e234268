"""Attribute 1, the published value: events, heartbeat, forcing (§6a.3.2) and polls (§2.7)."""

from maxi.attributes import fields
from maxi.attributes.words import BYTES
from maxi.link.link import ANY_SIGNATURE
from maxi.link.sender import ANSWER
from maxi.native import const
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
    from maxi.objects.controller import Controller

# When a Boolean value carries its time (Fig. 6a.12).
STAMP_ALWAYS = const(0b00)
STAMP_IF_GLOBAL = const(0b01)
STAMP_IF_POLLED = const(0b10)
STAMP_NEVER = const(0b11)

_FIX_20_SIZE = const(2)
_FORCING_MS = const(10 * 60_000)
_OFFER_AGAIN_US = const(200)


class PublishedValue:
    def __init__(self, controller: "Controller") -> None:
        settings, data_type = controller.settings, controller.publisher_type
        self._controller = controller
        self._publisher = Publisher(controller, fields.PUBLISHER_ID)
        self.is_analog = is_fix(data_type)
        self.is_valid = not self.is_analog
        self.on_beat: Callable[[], None] | None = None  # in place of the heartbeat's own action
        self._analog_size = _FIX_20_SIZE
        self._stamps = settings[fields.XDATA] if data_type == TIME else STAMP_NEVER
        self._has_time = data_type == TIME
        self._actual = controller.register("actual", lambda: bytearray(BYTES))
        self._forced = controller.register("forced", lambda: bytearray(BYTES))
        self._was_taken = controller.register("was taken", lambda: bytearray(1))
        self._forcing = controller.timer(self._end_forcing, "forcing")
        self._heartbeat = Heartbeat(controller, self, self._publisher.identifier)

        self._answers = answers = controller.link.answers
        answers.on_clear = self._offer
        self._done = answers.done
        self._answers_in_frame = False
        self._is_offered = False
        self._offer_again = controller.timer(self._offer)
        if data_type != UNDEF and data_type != LAMPCTRL:
            self._listen_for_polls()

    def start(self) -> None:
        self._heartbeat.start()
        self._offer()

    def change(self, nibble: int, publish: object) -> None:
        """A new Boolean value. Only one that is published gets a new time (§7.1)."""
        self._actual[VALUE_DATA] = nibble << 4
        if publish and self._has_time:
            self._controller.time.stamp(self._actual)
        self._changed(publish)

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
        self.is_analog, self.is_valid = True, bool(self._was_taken[0])
        self._analog_size = size

    def take(self, value: bytearray, publish: bool) -> None:
        """A new value of that kind, left-aligned."""
        if not self.is_valid or value != self._actual or publish:
            for index in range(BYTES):
                self._actual[index] = value[index]
            self.is_valid = True
            self._was_taken[0] = 1
            self._changed(publish)
        if not self.on_beat:
            self._heartbeat.measured()

    def nibble(self) -> int:
        return self._value()[VALUE_DATA] >> 4

    def publish(self) -> None:
        publisher = self._publisher
        if publisher.header:
            self._send(publisher.header, self._size(publisher.local, False), 0)

    def is_waiting(self) -> bool:
        return self._answers.waiting > 0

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
        if publish:
            self.publish()
        self._offer()

    def _size(self, local: int, polled: bool) -> int:
        """The data bytes of an implicit message."""
        if self.is_analog:
            return self._analog_size
        stamps = self._stamps
        stamped = (
            stamps == STAMP_ALWAYS
            or (stamps == STAMP_IF_GLOBAL and not local)
            or (stamps == STAMP_IF_POLLED and polled)
        )
        return VALUE_DATA if stamped else 0

    def _last_nibble(self, value: bytearray) -> int:
        return value[self._analog_size if self.is_analog else VALUE_DATA] >> 4

    def _send(self, header: bytes, size: int, flags: int) -> None:
        if not (self.is_valid or self._forcing.running):
            return
        # The same bits merge with an answer, so only a shorter message needs it out of the way.
        if self._stamps == STAMP_IF_POLLED:
            self._withdraw()
        value = self._value()
        self._answers.waiting += 1
        self._publisher.send(header, self._last_nibble(value), value, size, flags, self._done)
        if header in self._publisher.headers:
            self._heartbeat.sent()

    def _listen_for_polls(self) -> None:
        settings, link = self._controller.settings, self._controller.link
        identifier, serial = self._publisher.identifier, settings.serial_identifier()
        if identifier and not is_process_value(identifier):
            return
        if identifier != serial:
            link.listen_for_polls(serial, self._poll_handler(serial))
        if not identifier or settings[fields.OBJECT_BASE] != DEFAULT_BASE:
            return
        link.listen_for_polls(identifier, self._poll_handler(identifier))
        # A serial number cannot be known beforehand. A node that subscribes to its own
        # identifier expects others to publish it, and must not complete their telegrams.
        self._answers_in_frame = bool(
            settings[fields.FAST_POLL]
            and not self._publisher.is_numbered
            and identifier != settings.identifier(fields.SUBSCRIBER_ID)
        )
        if self._answers_in_frame and self._heartbeat.period_ms:
            link.subscribe(identifier, ANY_SIGNATURE, lambda _: self._heartbeat.sent())

    def _poll_handler(self, identifier: bytes) -> "Handler":
        by_local_bit = headers(identifier)

        def on_poll(message: "Message") -> None:
            local = message.first_bit
            self._send(by_local_bit[local], self._size(local, True), ANSWER)

        return on_poll

    def _withdraw(self) -> None:
        if self._answers_in_frame:
            self._answers.withdraw()
            self._is_offered = False

    def _offer(self) -> None:
        if not self._answers_in_frame or self._is_offered or self._answers.waiting:
            return
        if not (self.is_valid or self._forcing.running):
            return
        value, publisher = self._value(), self._publisher
        nibble = self._last_nibble(value)
        for local in range(2):
            size = self._size(local, True)
            if not self._answers.offer(
                publisher.identifier, local, publisher.signature, nibble, value, size
            ):
                self._answers.withdraw()
                self._offer_again.start_us(_OFFER_AGAIN_US)
                return
        self._is_offered = True
