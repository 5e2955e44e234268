"""Attribute 1, the published value: events, heartbeat, forcing (§6a.3.2) and polls (§2.7)."""

from maxi.attributes import fields
from maxi.attributes.words import BYTES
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
        self._header = self._publisher.header
        self._send_event = self._send  # MicroPython finds an attribute sooner than a method
        self.is_analog = is_fix(data_type)
        self.is_valid = not self.is_analog
        self.on_beat: Callable[[], None] | None = None  # in place of the heartbeat's own action
        self._nibble_at = _FIX_20_SIZE if self.is_analog else VALUE_DATA  # after the data bytes
        self._stamps = settings[fields.XDATA] if data_type == TIME else STAMP_NEVER
        self._stamp = controller.time.stamp if data_type == TIME else None
        self._work_out_sizes()
        self._actual = controller.register("actual", lambda: bytearray(BYTES))
        self._forced = controller.register("forced", lambda: bytearray(BYTES))
        self._was_taken = controller.register("was taken", lambda: bytearray(1))
        self._forcing = controller.timer(self._end_forcing, "forcing")
        self._heartbeat = Heartbeat(controller, self, self._publisher.identifier)

        self._answers = answers = controller.link.answers
        answers.on_clear = self._offer
        self._withdraw = answers.withdraw
        sender = controller.link.sender
        self._hot_objects = (
            self._forcing,
            answers,
            self._publisher,
            self._actual,
            answers.done,
            sender,
        )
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
        self.is_analog, self.is_valid = True, bool(self._was_taken[0])
        self._nibble_at = size
        self._work_out_sizes()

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
        self._send(self._header, self._event_size, 0)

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
    def _send(self, header: object, size: int, flags: object) -> object:
        forcing, answers, publisher, value, done, sender = self._hot_objects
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
        answers.waiting = int(answers.waiting) + 1
        nibble = ptr8(value)[int(self._nibble_at)] >> 4
        signed_as = publisher.number(header) if publisher.is_numbered else publisher.signature
        sender.send_message(header, signed_as, nibble, value, size, flags, done)
        if header in publisher.headers:
            self._heartbeat.sent()
        return None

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
            self._send(by_local_bit[local], self._poll_sizes[local], ANSWER)

        return on_poll

    def _offer(self) -> None:
        if self._answers.waiting or self._is_offered or not self._answers_in_frame:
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
