"""A load's side of the reports: it sends one at power-up, when asked, and after its own changes."""

from maxi.native import const
from maxi.objects.reports import DARK, LIT, WANTED, Reports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.link.message import Message
    from maxi.objects.context import Context

_DELAY_MS = const(10)  # so that quick changes share a report


class Announcer:
    def __init__(
        self, context: "Context", attribute: int, is_lit: "Callable[[], bool]", levels: bytearray
    ) -> None:
        """The switches have the identifier in `attribute`. The owner keeps `levels` up to date."""
        self._is_lit = is_lit
        self._was_lit = is_lit()
        self._levels = levels
        self._reports = Reports(context, attribute, self._on_report)
        self._timer = context.timer(self._send)
        self._is_queued = False
        self._done = self._on_done  # bound once, since that allocates
        if context.is_power_up:
            self.announce()

    def update(self, switches_know: bool) -> bool:
        """Call it after whatever may have switched the load. Returns whether that has."""
        if self._is_lit() == self._was_lit:
            return False
        self._was_lit = not self._was_lit
        # A report that a command has overtaken in the queue is wrong by the time it is heard.
        if self._is_queued or not switches_know:
            self.announce()
        return True

    def announce(self) -> None:
        self._timer.start_ms(_DELAY_MS)

    def _on_report(self, message: "Message") -> None:
        # Where a switch's lamps differ, a dark one has the last word, so that a press lights it.
        if message.nibble == WANTED or (message.nibble == LIT and not self._is_lit()):
            self.announce()

    def _send(self) -> None:
        self._is_queued = True
        if self._is_lit():
            self._reports.send(LIT, self._levels, self._done)
        else:
            self._reports.send(DARK, b"", self._done)

    def _on_done(self, sent: bool) -> None:
        self._is_queued = False
