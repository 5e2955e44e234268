"""What a node's attribute words say about what is on it, and what moves its outputs."""

from collections.abc import Mapping

from maxi.attributes import fields
from maxi.wire import signature
from maxi.wire.identifier import DEFAULT_BASE, EVERY_GROUP, group, is_process_value
from maxi_tools.files import devices
from maxi_tools.files.devices import readback
from maxi_tools.notation import identifiers

WORDS = range(fields.PUBLISHER_ID, fields.OBJECT_SPECIFICATION + 1)  # all that it needs

SECOND_BUTTON = 4  # the input for the lamps of `subscribe` (§7e.3.2)

_STAIRCASE_WARNING_S = 31


class Profile:
    def __init__(self, words: Mapping[int, int]) -> None:
        self.words = dict(words)
        self.attributes = given = devices.to_attributes(words)
        self.kind = kind = readback.object_name(words) or "unknown"
        self.own = own = given.identifier(fields.PUBLISHER_ID)
        self.followed = given.identifier(fields.SUBSCRIBER_ID)
        self.id, self.subscribe = (
            identifiers.spell(each) if each else None for each in (own, self.followed)
        )
        self.is_adapter = kind == "modem" and self.id == identifiers.ADAPTER_ID
        self.base = given[fields.OBJECT_BASE]
        self.has_group = given[fields.GROUP] != EVERY_GROUP

        self.published = published = signature.expand_type(given[fields.PUBLISHER_TYPE])
        self.subscribed = subscribed = signature.expand_type(given[fields.SUBSCRIBER_TYPE])
        self.is_lamp = is_lamp = kind == "lamp"
        self.has_buttons = is_lamp and published == signature.LAMPCTRL
        self.has_knob = self.has_buttons and bool(own) and not given[fields.LAMP_NO_ENCODER]
        self.has_contacts = kind in ("boolean", "lamp") and bool(own) and not self.has_buttons
        self.is_sensor = signature.is_fix(published) or published == signature.RAW
        self.answers_polls = bool(own and is_process_value(own)) and self.base == DEFAULT_BASE
        self.is_colour_lamp = is_lamp and not given[fields.VENDOR_20_BIT]
        self.has_analog_output = kind == "adda" and subscribed == signature.RAW
        self.shows_patterns = kind == "boolean" and signature.is_pattern(subscribed)
        self.has_outputs = kind in ("lamp", "boolean", "keypad", "adda")
        self.matrix = (4, 4) if given[fields.KEYPAD_4_BY_4] else (6, 2)  # rows and columns

        # §7e.3.2: a lamp with buttons obeys both of its identifiers.
        heard = (self.subscribe, self.id if self.has_buttons else None)
        self.subscriptions = {each for each in heard if each}
        groups = [given[fields.GROUP]] * self.has_group
        groups += [EVERY_GROUP] * given[fields.EVERY_GROUP_ON]
        self.obeys = self.subscriptions | {identifiers.spell(group(each)) for each in groups}

        # Its outputs may change by themselves this long after a message.
        timeout_s = (given.duration(fields.TIMEOUT) or 0) / 1000
        lapses_s = [timeout_s, (given.duration(fields.GROUP_TIMEOUT) or 0) / 10]
        lapses_s += [timeout_s - _STAIRCASE_WARNING_S] * is_lamp
        self.lapses_s = [each for each in lapses_s if each > 0]

    @property
    def has_one_button(self) -> bool:
        return bool(self.attributes[fields.LAMP_ONE_BUTTON])

    def is_all_off(self, number: int) -> bool:
        """Whether the button on this input gives Temporary-off."""
        mask = 0b10 if number < SECOND_BUTTON else 0b01
        return not self.attributes[fields.LAMP_NORMAL_BUTTONS] & mask

    def button_id(self, number: int) -> str | None:
        """What the button on this input publishes."""
        return self.id if number < SECOND_BUTTON else self.subscribe

    @property
    def light_id(self) -> str | None:
        """Where to send a level. A common telegram would darken the lamps that share it."""
        if self.has_buttons and self.id:
            return self.id
        return None if self.attributes.delay(fields.SUBSCRIBER_DELAY) else self.subscribe
