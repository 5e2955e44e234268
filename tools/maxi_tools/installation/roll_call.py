"""Which object has told its serial number, at a group poll (§2.7) or as it logs on (§2.4)."""

from collections import deque

from maxi.attributes import fields, serial
from maxi_tools.files.devices import MOST_OBJECTS
from maxi_tools.installation.address import Address, spelled_in
from maxi_tools.notation.telegrams import Telegram

_MOST_ASKED = 64


class RollCall:
    """Give it every telegram."""

    def __init__(self) -> None:
        self._asked: deque[str] = deque(maxlen=_MOST_ASKED)  # reads that await their answers

    def answerer(self, telegram: Telegram) -> Address | None:
        """Its address under the serial number. A node's first object may answer under its `id`."""
        if not telegram.ok or (telegram.kind, telegram.attribute) != ("read", fields.SERIAL_NUMBER):
            return None
        where = spelled_in(telegram)
        was_asked = where in self._asked
        if was_asked:
            self._asked.remove(where)
        if telegram.poll:
            self._asked.append(where)
            return None
        if not (telegram.data and serial.is_usable(word := int(telegram.data, 16))):
            return None
        first = Address(serial.to_identifier(word))
        if telegram.id != str(first) or telegram.base in (None, first.base):
            return first
        later = Address(first.identifier, telegram.base or 0)
        if later.place >= MOST_OBJECTS:
            return first
        # §6a.3.12: asked at its own base, a node's only object answers there too.
        return None if was_asked else later


def up_to(address: Address) -> list[Address]:
    """An object, and those before it: a node leaves no place empty."""
    return [Address.in_node(address.identifier, place) for place in range(address.place + 1)]
