"""Sends implicit messages under one identifier, with safety serial numbers if asked (§2.8.1)."""

from maxi.attributes import fields
from maxi.wire.identifier import LOCAL_BIT, is_network, is_process_value
from maxi.wire.signature import TIME, UNDEF, signature, with_serial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context


def headers(identifier: bytes) -> "tuple[bytes, bytes]":
    """By the local bit."""
    return identifier, bytes((identifier[0] | LOCAL_BIT,)) + identifier[1:]


class _Count:
    def __init__(self) -> None:
        self.next = 0  # safety serial number


class Publisher:
    """For the identifier in attribute 4 or 6. Without one, or without a data type, it is mute."""

    def __init__(self, context: "Context", attribute: int) -> None:
        settings, data_type = context.settings, context.publisher_type
        identifier = None if data_type == UNDEF else settings.identifier(attribute)
        self.identifier = identifier or b""
        # §2.6: a network message is always global.
        self.local = 0 if identifier and is_network(identifier) else 1 - settings[fields.GLOBAL]
        self.headers = headers(identifier) if identifier else (b"", b"")
        self.header = self.headers[self.local]
        unsigned = settings[fields.PUBLISHER_UNSIGNED]
        self.signature = signature(data_type, context.id_check(attribute), unsigned)
        self.is_numbered = bool(
            identifier
            and data_type == TIME
            and is_process_value(identifier)
            and not settings[fields.PUBLISHER_NO_COUNT]
        )
        self.priority = settings.priority()
        self._count = context.state(_Count)
        if not self.is_numbered:
            self._count.next = 0
        self._sender = context.link.sender

    def publish(self, nibble: int) -> None:
        if self.header:
            signed_as = self.number(self.header) if self.is_numbered else self.signature
            self._sender.send_message(self.header, signed_as, nibble, b"", 0, self.priority, None)

    def number(self, header: object) -> int:
        """The signature of the next message, if it `is_numbered`."""
        number = self._count.next
        if header in self.headers:  # subscribers do not hear one under the serial number
            self._count.next = (number + 1) & 0xFF
        return with_serial(self.signature, number)
