"""Which telegrams a modem passes to its host, and from which byte on (Fig. 7a.2)."""

from maxi.attributes import fields
from maxi.native import const, micropython, ptr8
from maxi.wire.identifier import (
    EVERY_GROUP,
    GROUP_PREFIX,
    LOCAL_BIT,
    NETWORK_ATTRIBUTES,
    header_length,
    is_explicit,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes

_NOT_PASSED = const(-1)


class Selection:
    def __init__(self, attributes: "Attributes", own: "list[int]") -> None:
        """`own` has the first 16 bits of the host's last telegrams, until they are heard."""
        self._own = own
        self._identifier = attributes.identifier(fields.SUBSCRIBER_ID) or b""
        self._first_15_bits = attributes[fields.SUBSCRIBER_IDENTIFIER] >> 16
        self._compared = ~attributes[fields.MODEM_ID_IGNORED]
        self._group = attributes[fields.GROUP]
        self._group_compared = ~attributes[fields.MODEM_GROUP_IGNORED]
        self._every_group = attributes[fields.EVERY_GROUP_ON]
        self._implicit = attributes[fields.MODEM_IMPLICIT]
        self._time = attributes[fields.MODEM_TIME]
        self._local = attributes[fields.MODEM_LOCAL]
        self._local_groups = attributes[fields.MODEM_LOCAL_GROUPS]
        self._delay = attributes.delay(fields.SUBSCRIBER_DELAY)
        self._group_delay = attributes.delay(fields.GROUP_DELAY)

    def expect(self, telegram: bytearray) -> None:
        own = self._own
        for place in range(len(own) - 1):
            own[place] = own[place + 1]
        own[-1] = telegram[0] << 8 | telegram[1]

    def delay(self, telegram: bytearray, length: int) -> int:
        """How many data bytes to leave out, or a negative number for the whole telegram."""
        if length < 2 or is_explicit(telegram):
            return 0
        local, first, second = telegram[0] & LOCAL_BIT, telegram[0] & ~LOCAL_BIT, telegram[1]
        is_own = self._take_own(telegram[0] << 8 | second)
        if first == 0 and second < NETWORK_ATTRIBUTES:
            return 0 if second or self._time else _NOT_PASSED
        if first == GROUP_PREFIX:
            if self._every_group if second == EVERY_GROUP else second == self._group:
                return self._group_delay
            near = not (second ^ self._group) & self._group_compared
            return 0 if is_own or (near and (self._local_groups or not local)) else _NOT_PASSED
        different = (first << 8 | second) ^ self._first_15_bits
        if not different and (self._implicit or is_own):
            return self._delay if self._has_identifier(telegram) else 0
        near = bool(self._implicit) and not different & self._compared
        return 0 if is_own or (near and (self._local or not local)) else _NOT_PASSED

    @micropython.viper
    def shorten(self, telegram: object, passed: object, length: int, delay: int) -> int:
        """Copy all but `delay` bytes after the header, and give the new length.

        §6a.3.8: the last byte always stays, since its ID check closes the bracket.
        """
        source = ptr8(telegram)
        target = ptr8(passed)
        header = int(header_length(telegram))
        kept = 0
        for index in range(length):
            if index < header or index >= header + delay or index == length - 1:
                target[kept] = source[index]
                kept += 1
        return kept

    def _take_own(self, start: int) -> bool:
        if start not in self._own:
            return False
        self._own[self._own.index(start)] = -1
        return True

    def _has_identifier(self, telegram: bytearray) -> bool:
        identifier = self._identifier
        return len(identifier) == 2 or (
            len(identifier) == 4 and telegram[2] == identifier[2] and telegram[3] == identifier[3]
        )
