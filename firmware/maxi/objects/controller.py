"""What every object is built on, and the publishing and subscribing that all do alike."""

from maxi.attributes import fields
from maxi.link.link import NOT_SHARED
from maxi.objects.inputs import Inputs
from maxi.wire.identifier import EVERY_GROUP, LOCAL_BIT, group
from maxi.wire.signature import EVERY_GROUP_CHECK, expand_type, signature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes, Field
    from maxi.clock import Clock
    from maxi.link.link import Handler, Link
    from maxi.link.sender import Sender
    from maxi.port import Pins


class Publisher:
    """Sends implicit messages under one identifier, or nothing if none is programmed."""

    def __init__(self, sender: "Sender", header: "bytes | None", signature: int) -> None:
        self._sender = sender
        self._header = header
        self._signature = signature

    def publish(self, nibble: int) -> None:
        if self._header:
            self._sender.send_message(self._header, self._signature, nibble)


class Controller:
    def __init__(
        self, attributes: "Attributes", link: "Link", clock: "Clock", pins: "Pins"
    ) -> None:
        self.attributes = attributes
        self.clock = clock
        self.pins = pins
        self.inputs = Inputs(attributes, clock)
        self.publisher_type = expand_type(attributes[fields.PUBLISHER_TYPE])
        self.subscriber_type = expand_type(attributes[fields.SUBSCRIBER_TYPE])
        self._link = link
        self._subscribed: list[bytes] = []

    def publisher(self, attribute: int) -> Publisher:
        """A publisher for the identifier in attribute 4 or 6."""
        attributes = self.attributes
        header = attributes.identifier(attribute)
        if header and not attributes[fields.GLOBAL]:
            header = bytes((header[0] | LOCAL_BIT,)) + header[1:]
        unsigned = attributes[fields.PUBLISHER_UNSIGNED]
        signed_as = signature(self.publisher_type, self._check(attribute), unsigned)
        return Publisher(self._link.sender, header, signed_as)

    def subscribe(self, attribute: int, handler: "Handler", shared: bool) -> None:
        """Subscribe to the identifier in attribute 4 or 6. Only a `shared` type takes a delay."""
        identifier = self.attributes.identifier(attribute)
        if identifier:
            delay = self._delay(fields.SUBSCRIBER_DELAY, shared)
            self._subscribe(identifier, self._check(attribute), handler, delay)

    def subscribe_to_groups(self, handler: "Handler", shared: bool) -> None:
        """Subscribe to the node's own group and to group 255 (§6a.3.9)."""
        attributes = self.attributes
        delay = self._delay(fields.GROUP_DELAY, shared)
        number = attributes[fields.GROUP]
        if number != EVERY_GROUP:
            self._subscribe(group(number), attributes[fields.GROUP_CHECK], handler, delay)
        if attributes[fields.EVERY_GROUP_ON]:
            self._subscribe(group(EVERY_GROUP), EVERY_GROUP_CHECK, handler, delay)

    def _subscribe(self, identifier: bytes, check: int, handler: "Handler", delay: int) -> None:
        # An identifier that stands in two attributes must not act twice: the first use wins.
        if identifier not in self._subscribed:
            self._subscribed.append(identifier)
            self._link.subscribe(identifier, signature(self.subscriber_type, check), handler, delay)

    def _check(self, attribute: int) -> int:
        main = attribute == fields.PUBLISHER_ID
        return self.attributes[fields.PUBLISHER_CHECK if main else fields.SUBSCRIBER_CHECK]

    def _delay(self, field: "Field", shared: bool) -> int:
        return self.attributes.delay(field) if shared else NOT_SHARED
