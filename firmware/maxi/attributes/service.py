"""One object's commissioning over the bus: explicit reads and writes, and group polls."""

from binascii import crc32

from maxi.attributes import errors, fields, words
from maxi.attributes.hour_counter import HourCounter
from maxi.link.sender import ALWAYS_LOW, ANSWER
from maxi.native import const
from maxi.wire import signature as types
from maxi.wire.identifier import EVERY_GROUP, explicit_header, group
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from maxi.attributes.network import NetworkObject
    from maxi.attributes.settings import Settings
    from maxi.clock import Clock
    from maxi.link.link import Handler, Link, Listener
    from maxi.link.message import Message

    Address = tuple[bytes, int]  # an identifier and a base

    class Live(Protocol):
        """One of attributes 0-3, which change by themselves."""

        def read(self) -> "bytes | bytearray": ...
        def write(self, message: "Message") -> None: ...


# §2.7: the answers to a group poll are spread over this time.
_EARLIEST_MS = const(125)
_SPREAD_MS = const(500)

_CALLED_MS = const(2000)


class AttributeService:
    def __init__(
        self, settings: "Settings", network: "NetworkObject", link: "Link", clock: "Clock"
    ) -> None:
        self.settings = settings
        self.network = network
        # Errors that arise together make one telegram.
        announcement = clock.timer(
            lambda: self._send(self._address, fields.ERROR_WORD, settings.priority())
        )
        self.errors = errors.ErrorWord(lambda: announcement.start_us(0), network.errors)
        self.hours = HourCounter(settings)
        self.live: dict[int, Live] = {
            fields.HOUR_COUNTER: self.hours,
            fields.ERROR_WORD: self.errors,
        }
        self._link = link
        self._clock = clock
        self._group_answer = clock.timer(self._answer_group_poll)
        network.services.append(self)

    def listen(self) -> "list[Listener]":
        """After each change of the settings. The caller has the link forget the last listeners."""
        settings, link = self.settings, self._link
        base, identifier = settings[fields.OBJECT_BASE], settings.identifier(fields.PUBLISHER_ID)
        self._by_serial = (settings.serial_identifier(), settings.serial_base())
        self._address = (identifier, base) if identifier else self._by_serial
        addresses = {self._address, self._by_serial}
        if settings.is_alone():  # §6a.3.12. Beside other objects, its own base may be theirs too.
            addresses.add((settings.serial_identifier(), base))
        self.errors.set(errors.STORE_DAMAGED, settings.store_damaged())
        for number in range(fields.PUBLISHER_ID, fields.SERIAL_NUMBER):
            self.errors.set(number, not settings.is_sound(number))
        return [
            link.listen_for_explicit(each[0], each[1], self._explicit_handler(each))
            for each in addresses
        ] + [
            link.listen_for_polls(group(number), self._on_group_poll)
            for number in {settings[fields.GROUP], EVERY_GROUP}
        ]

    def log_on(self) -> None:
        """§2.4: an object that cannot be reached by an identifier tells its serial number."""
        settings = self.settings
        if settings.store_damaged() or not settings.identifier(fields.PUBLISHER_ID):
            self._send(self._by_serial, fields.SERIAL_NUMBER, settings.priority())

    def _explicit_handler(self, address: "Address") -> "Handler":
        network, settings = self.network, self.settings

        def on_explicit(message: "Message") -> None:
            number = message.attribute
            if not message.first_bit:
                self._write(number, message)
            elif message.poll:
                self._send(address, number, ANSWER | settings.priority())
                if number == fields.ERROR_WORD:
                    network.errors.set(errors.RESET_BY_WATCHDOG, False)
                elif number == fields.SERIAL_NUMBER:
                    network.called.start_ms(_CALLED_MS)

        return on_explicit

    def _write(self, number: int, message: "Message") -> None:
        network = self.network
        if not network.admits(number, message, True):
            return
        if number in self.live:
            self.live[number].write(message)
            network.errors.set(errors.SAVE_FAILED, self.settings.save_failed)
        else:
            network.write(self.settings, number, message)

    def _on_group_poll(self, message: "Message") -> None:
        if not self._group_answer.running:
            seed = self._by_serial[0] + self._clock.now_us.to_bytes(4, "big")
            seed += bytes(self.settings.place)  # or a node's objects would all answer at once
            self._group_answer.start_ms(_EARLIEST_MS + crc32(seed) % _SPREAD_MS)

    def _answer_group_poll(self) -> None:
        """All objects have one serial number, so the later ones tell the base that it needs."""
        address = self._by_serial if self.settings.place else self._address
        self._send(address, fields.SERIAL_NUMBER, ANSWER | ALWAYS_LOW)

    def _send(self, address: "Address", number: int, flags: int) -> None:
        settings = self.settings
        live = self.live.get(number)
        value = live.read() if live else words.to_bytes(settings.word(number))
        data_type, unsigned = types.PATTERN, 1
        if number == fields.PUBLISHED_VALUE:
            data_type = types.expand_type(settings[fields.PUBLISHER_TYPE])
            unsigned = settings[fields.PUBLISHER_UNSIGNED]
        elif number == fields.CONSUMED_VALUE:
            data_type = types.expand_type(settings[fields.SUBSCRIBER_TYPE])
        self._link.sender.send_message(
            explicit_header(address[0], address[1], number, True),
            types.signature(data_type, settings[fields.PUBLISHER_CHECK], unsigned),
            value[VALUE_DATA] >> 4,
            value,
            VALUE_DATA,
            flags,
            self.errors.on_done if number == fields.ERROR_WORD else None,
        )
