"""Reports, by which a load tells its wall switches what no command of theirs has told them.

The standard has no such message (§7e.7.6), and a command in its place would move the other lamps
too. So a report looks like the answer to a read of attribute 2, at base 0 of the switches'
identifier, which a standard device ignores. That of a lit lamp has its four levels.
"""

from maxi.attributes import fields
from maxi.native import const
from maxi.wire.identifier import explicit_header
from maxi.wire.signature import LAMPCTRL, signature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.link import Handler
    from maxi.link.sender import Done
    from maxi.objects.context import Context

# The last four bits. A lamp's real answer has 0000 there.
LIT = const(0b1111)
DARK = const(0b0001)
WANTED = const(0b1101)  # from a switch that has started, or has heard an all-off

_BASE = const(0)


class Reports:
    """Those of the identifier in attribute 4 or 6, which must be programmed."""

    def __init__(self, context: "Context", attribute: int, on_report: "Handler") -> None:
        identifier = context.settings.identifier(attribute) or b""
        self._header = explicit_header(identifier, _BASE, fields.CONSUMED_VALUE, True)
        self._signature = signature(LAMPCTRL, context.id_check(attribute))
        self._sender = context.link.sender
        context.listeners.append(context.link.subscribe(self._header, self._signature, on_report))

    def send(self, kind: int, levels: "bytes | bytearray", done: "Done | None" = None) -> None:
        self._sender.send_message(self._header, self._signature, kind, levels, len(levels), 0, done)
