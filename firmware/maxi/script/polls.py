"""Answers the polls of an identifier that a script has published (§2.7)."""

from maxi.clock import WRAP
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.clock import Clock
    from maxi.link.link import Link, Listener
    from maxi.link.message import Message
    from maxi.values import PlainValue

REVIEW_EVERY = const(8)  # messages

# So many messages in this time are a stream. Any sooner, they are one handler's.
_STREAM_FROM_US = const(2000)
_STREAM_TO_US = const(16_000)
_STREAM_ENDS_MS = const(150)
_STREAM_REVIEW_EVERY = const(240)  # a review takes as long as a message


class Polls:
    """To hear an identifier's polls, a node must read its own messages too, and it cannot then
    fill the line. So it does not listen during a stream, whose next message serves as an answer.
    """

    def __init__(
        self, value: "PlainValue", link: "Link", clock: "Clock", is_taken: "Callable[[bytes], bool]"
    ) -> None:
        """`is_taken` tells whether another part of the node answers. Commissioning changes that."""
        self.value = value
        self._link = link
        self._clock = clock
        self._is_taken = is_taken
        self._reviewed_us = clock.now_us
        self._stream = clock.timer(self._listen)
        self._listen()

    def review(self) -> int:
        """Gives the number of messages until the next."""
        now_us = self._clock.now_us
        elapsed_us, self._reviewed_us = (now_us - self._reviewed_us) & WRAP, now_us
        if not self._stream.running:
            if not _STREAM_FROM_US <= elapsed_us <= _STREAM_TO_US:
                return REVIEW_EVERY
            self._link.forget([self._listener])
        self._stream.start_ms(_STREAM_ENDS_MS)
        return _STREAM_REVIEW_EVERY

    def _listen(self) -> None:
        self._listener: Listener = self._link.listen_for_polls(self.value.identifier, self._on_poll)

    def _on_poll(self, message: "Message") -> None:
        if not self._is_taken(self.value.identifier):
            self.value.answer(message)
