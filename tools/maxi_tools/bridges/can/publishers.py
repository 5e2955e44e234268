"""Keeps CAN frames off the identifiers of Max-i publishers.

A publisher takes the start of such a frame for a fast poll (§2.7), and completes it with its own
value. If that wins the arbitration, it also wins every retry, and the two fill the line.
"""

from maxi.attributes import fields, words
from maxi.wire.identifier import DEFAULT_BASE, explicit_header
from maxi.wire.signature import LAMPCTRL, UNDEF, expand_type
from maxi_tools.connections.connection import Connection
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram

# No answer is the usual answer, so this wait delays the first frame with each identifier.
_ANSWER_S = 0.03
_EXCHANGE_BYTES = 7  # about four telegrams; at 9.6k, more would outlast a CANopen SDO timeout
_MOST_REMEMBERED = 100_000


class Publishers:
    """For the thread that owns the connection."""

    def __init__(self) -> None:
        self._free: set[str] = set()

    def have(self, identifier: bytes, connection: Connection) -> bool:
        """It asks by an explicit read, since the answer to a poll would act on subscribers."""
        name = identifiers.spell(identifier)
        if name in self._free:
            return False
        connection.pause(0)
        connection.send(
            explicit_header(identifier, DEFAULT_BASE, fields.OBJECT_SPECIFICATION, read=True)
        )
        for heard in connection.listen(_ANSWER_S + connection.line_s(_EXCHANGE_BYTES)):
            if heard.id == name and _specifies_publisher(heard):
                return True
        if len(self._free) >= _MOST_REMEMBERED:
            self._free.clear()
        self._free.add(name)
        return False

    def notice(self, heard: Telegram) -> None:
        """A late answer, or a new node's value, is a reason to ask again."""
        is_value = heard.type not in (None, "LAMPCTRL") and not heard.is_can
        if heard.id and ((heard.kind == "implicit" and is_value) or _specifies_publisher(heard)):
            self._free.discard(heard.id)


def _specifies_publisher(heard: Telegram) -> bool:
    """Whether it is attribute 12 of a node that answers polls, as lamps and buttons do not."""
    wanted = ("read", DEFAULT_BASE, fields.OBJECT_SPECIFICATION)
    if not (heard.ok and heard.data and (heard.kind, heard.base, heard.attribute) == wanted):
        return False
    stored = words.get(int(heard.data, 16), fields.PUBLISHER_TYPE)
    return expand_type(stored) not in (UNDEF, LAMPCTRL)
