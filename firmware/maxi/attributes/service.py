"""Commissioning over the bus: explicit reads and writes, network messages and group polls."""

from binascii import crc32

from maxi.attributes import errors, fields, words
from maxi.attributes.hour_counter import HourCounter
from maxi.attributes.passwords import PASSWORDS, Passwords
from maxi.attributes.system_time import SystemTime
from maxi.link.sender import ANSWER, LOW_PRIORITY
from maxi.native import const
from maxi.wire import signature as types
from maxi.wire.identifier import DEFAULT_BASE, EVERY_GROUP, explicit_header, group
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from maxi.attributes.settings import Settings
    from maxi.clock import Clock
    from maxi.link.link import Handler, Link
    from maxi.link.message import Message

    class Live(Protocol):
        """One of attributes 0-3, which change by themselves."""

        def read(self) -> "bytes | bytearray": ...
        def write(self, message: "Message") -> None: ...


# The network object's attributes (Fig. 6a.1), and the signatures of two of them (§2.8.1).
_TIME = const(0)
_SAVE_HOURS = const(4)
_TIME_SIGNATURE = const(0x00C80)
_SAVE_HOURS_SIGNATURE = const(0x00CED)

# §2.7: the answers to a group poll are spread over this time.
_EARLIEST_MS = const(125)
_SPREAD_MS = const(500)

_CALLED_MS = const(2000)


class AttributeService:
    def __init__(
        self,
        settings: "Settings",
        link: "Link",
        clock: "Clock",
        on_change: "Callable[[], None]",
        on_minute: "Callable[[], None]",
    ) -> None:
        self.errors = errors.ErrorWord(clock, lambda: self._announce(fields.ERROR_WORD, 0))
        self.hours = HourCounter(settings)
        self.time = SystemTime(clock, on_minute)
        self.live: dict[int, Live] = {
            fields.HOUR_COUNTER: self.hours,
            fields.ERROR_WORD: self.errors,
        }
        self._settings = settings
        self._link = link
        self._clock = clock
        self._on_change = on_change
        self._passwords = Passwords(settings, clock, self.errors)
        self.called = clock.timer(lambda: None)  # runs while an installer looks for this node
        self._group_answer = clock.timer(
            lambda: self._announce(fields.SERIAL_NUMBER, ANSWER | LOW_PRIORITY)
        )

    def listen(self) -> bool:
        """Set up a link that was just reset. Returns whether the settings can be trusted."""
        settings, link = self._settings, self._link
        base = settings[fields.OBJECT_BASE]
        serial = settings.serial_identifier()
        identifier = settings.identifier(fields.PUBLISHER_ID)
        self._address = (identifier, base) if identifier else (serial, DEFAULT_BASE)
        # §6a.3.12: with its serial number, a node is at base 63 too.
        for address in {self._address, (serial, base), (serial, DEFAULT_BASE)}:
            link.listen_for_explicit(address[0], address[1], self._explicit_handler(*address))
        link.listen_for_network(self._on_network)
        for number in {settings[fields.GROUP], EVERY_GROUP}:
            link.listen_for_polls(group(number), self._on_group_poll)
        return self._check_settings()

    def log_on(self) -> None:
        """§2.4: a node that cannot be reached by an identifier tells its serial number."""
        settings = self._settings
        if settings.store_damaged or not settings.identifier(fields.PUBLISHER_ID):
            self._send(settings.serial_identifier(), DEFAULT_BASE, fields.SERIAL_NUMBER, 0)

    def change(self, number: int, word: int) -> None:
        """From the node itself: in RAM only, and without a password."""
        if word != self._settings.word(number):
            self._settings.set_word(number, word)
            self._on_change()

    def _check_settings(self) -> bool:
        settings, word = self._settings, self.errors
        trusted = not settings.store_damaged
        word.set(errors.STORE_DAMAGED, settings.store_damaged)
        for number in range(fields.PUBLISHER_ID, fields.SERIAL_NUMBER + 1):
            sound = settings.is_sound(number)
            word.set(number, not sound)
            trusted = trusted and (sound or number == fields.SERIAL_NUMBER)
        for place, field in enumerate(PASSWORDS):
            word.set(errors.PASSWORD_1_PARITY + place, not settings.is_sound(field[0]))
        return trusted

    def _explicit_handler(self, identifier: bytes, base: int) -> "Handler":
        def on_explicit(message: "Message") -> None:
            if not message.first_bit:
                self._write(message.attribute, message, True)
            elif message.poll:
                self._send(identifier, base, message.attribute, ANSWER)
                if message.attribute == fields.ERROR_WORD:
                    self.errors.set(errors.RESET_BY_WATCHDOG, False)
                elif message.attribute == fields.SERIAL_NUMBER:
                    self.called.start_ms(_CALLED_MS)

        return on_explicit

    def _on_network(self, message: "Message") -> None:
        attribute = message.attribute
        if attribute == _TIME and message.signature == _TIME_SIGNATURE:
            self.time.receive(message)
        elif attribute == _SAVE_HOURS and message.signature == _SAVE_HOURS_SIGNATURE:
            if message.size:
                self.hours.save()
                self.errors.set(errors.SAVE_FAILED, self._settings.save_failed)
        elif _TIME < attribute < _SAVE_HOURS:
            # §6a.3.4: every node hears a wrong password here, so only a few report it.
            self._write(fields.NETWORK + attribute, message, self._link.sender.keeps_line_low)
        elif attribute <= _SAVE_HOURS:
            self._link.counters.bad_signature += 1

    def _on_group_poll(self, message: "Message") -> None:
        if not self._group_answer.running:
            seed = self._settings.serial_identifier() + self._clock.now_us.to_bytes(4, "big")
            self._group_answer.start_ms(_EARLIEST_MS + crc32(seed) % _SPREAD_MS)

    def _write(self, number: int, message: "Message", announce: bool) -> None:
        if message.size != VALUE_DATA:
            self._link.counters.bad_length += 1
            return
        if not self._passwords.admit(number, message.signature, announce):
            self._link.counters.write_refused += 1
            return
        settings = self._settings
        if number in self.live:
            self.live[number].write(message)
        else:
            word, damaged = settings.word(number), settings.store_damaged
            settings.write(number, words.from_message(message))
            is_in_use = not fields.SERIAL_NUMBER < number < fields.NETWORK
            if (is_in_use and word != settings.word(number)) or damaged != settings.store_damaged:
                self._on_change()
        self.errors.set(errors.SAVE_FAILED, settings.save_failed)

    def _announce(self, number: int, flags: int) -> None:
        self._send(self._address[0], self._address[1], number, flags)

    def _send(self, identifier: bytes, base: int, number: int, flags: int) -> None:
        settings = self._settings
        live = self.live.get(number)
        value = live.read() if live else words.to_bytes(settings.word(number))
        data_type, unsigned = types.PATTERN, 1
        if number == fields.PUBLISHED_VALUE:
            data_type = types.expand_type(settings[fields.PUBLISHER_TYPE])
            unsigned = settings[fields.PUBLISHER_UNSIGNED]
        elif number == fields.CONSUMED_VALUE:
            data_type = types.expand_type(settings[fields.SUBSCRIBER_TYPE])
        self._link.sender.send_message(
            explicit_header(identifier, base, number, True),
            types.signature(data_type, settings[fields.PUBLISHER_CHECK], unsigned),
            value[VALUE_DATA] >> 4,
            value,
            VALUE_DATA,
            flags,
            self.errors.on_done if number == fields.ERROR_WORD else None,
        )
