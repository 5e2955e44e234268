"""What an object's attribute words say about its identifiers, and about what moves its outputs.

It goes by the words alone, so a node on the bus, its file and its backup all give the same.
"""

from collections.abc import Mapping

from maxi.attributes import fields
from maxi.wire import signature
from maxi.wire.identifier import EVERY_GROUP, group, is_process_value
from maxi_tools.files import devices
from maxi_tools.files.devices import readback
from maxi_tools.installation.address import Address
from maxi_tools.notation import identifiers, telegrams
from maxi_tools.notation.telegrams import Telegram

WORDS = range(fields.PUBLISHER_ID, fields.OBJECT_SPECIFICATION + 1)  # all that it needs

SECOND_BUTTON = 4  # the input for the lamps of `subscribe` (§7e.3.2)

_STAIRCASE_WARNING_S = 31


class Profile:
    """Identifiers are spelled as a telegram's are."""

    def __init__(self, words: Mapping[int, int]) -> None:
        self.words = dict(words)
        self.attributes = given = devices.to_attributes(words)
        self.kind = kind = readback.object_name(words) or "unknown"
        own = given.identifier(fields.PUBLISHER_ID)
        followed = given.identifier(fields.SUBSCRIBER_ID)
        self.id, self.subscribe = (
            identifiers.spell(each) if each else None for each in (own, followed)
        )
        self.base = given[fields.OBJECT_BASE]
        self.address = address = Address(own, self.base) if own else None
        self.is_adapter = kind == "modem" and self.id == identifiers.ADAPTER_ID
        self.has_group = given[fields.GROUP] != EVERY_GROUP

        # As against a group's messages, or the network's.
        self.publishes_value = bool(own and is_process_value(own))
        self.follows_value = bool(followed and is_process_value(followed))
        self.answers_polls = self.publishes_value and bool(address and address.has_default_base)
        self.takes_safety_serials = not given[fields.SUBSCRIBER_NO_COUNT]
        self.delay = given.delay(fields.SUBSCRIBER_DELAY)

        self.published = signature.expand_type(given[fields.PUBLISHER_TYPE])
        self.subscribed = signature.expand_type(given[fields.SUBSCRIBER_TYPE])
        # Then attribute 1 has 16 more bits than its messages.
        self.has_20_bit_value = (
            not given[fields.SLAVE_36_BIT] if kind == "spi" else signature.is_fix(self.published)
        )
        self.is_lamp = is_lamp = kind == "lamp"
        self.is_blind = kind == "blind"
        self.is_colour_lamp = is_lamp and not given[fields.VENDOR_20_BIT]
        self.has_buttons = is_lamp and self.published == signature.LAMPCTRL
        self.has_knob = self.has_buttons and bool(own) and not given[fields.LAMP_NO_ENCODER]

        # §7e.3.2: a lamp with buttons obeys both of its identifiers. So does a blind.
        heard = (self.subscribe, self.id if self.has_buttons or self.is_blind else None)
        self.subscriptions = {each for each in heard if each}
        groups = [given[fields.GROUP]] * self.has_group
        groups += [EVERY_GROUP] * given[fields.EVERY_GROUP_ON]
        self.obeys = self.subscriptions | {identifiers.spell(group(each)) for each in groups}
        self.obeys_others = self.has_group or self.subscribe not in (None, self.id)

        # Its outputs may change by themselves this long after a message.
        timeout_s = (given.duration(fields.TIMEOUT) or 0) / 1000
        lapses_s = [timeout_s, (given.duration(fields.GROUP_TIMEOUT) or 0) / 10]
        lapses_s += [timeout_s - _STAIRCASE_WARNING_S] * is_lamp
        self.lapses_s = [each for each in lapses_s if each > 0]

    def as_published(self, answer: Telegram) -> Telegram:
        """The answer to a read of attribute 1, with no more bits than a message would have."""
        if answer.attribute is None or not self.has_20_bit_value:
            return answer
        digits = answer.hex[:-9] + answer.hex[-5:]  # the last 5 are the signature
        return telegrams.describe(answer.time, answer.priority, bytes.fromhex(digits))

    def is_all_off(self, number: int) -> bool:
        """Whether the button on this input gives Temporary-off."""
        mask = 0b10 if number < SECOND_BUTTON else 0b01
        return not self.attributes[fields.LAMP_NORMAL_BUTTONS] & mask
