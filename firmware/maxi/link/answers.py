"""Keeps the line supplied with the answer to a fast poll (§2.7)."""

from maxi.wire.identifier import LOCAL_BIT
from maxi.wire.scrambler import scramble
from maxi.wire.telegram import MAX_VALUE_LENGTH, write_message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.port import Line


class Answers:
    """The answer returns the poll's local bit, so there is one for each value of that."""

    def __init__(self, line: "Line") -> None:
        self._line = line
        self._plain = bytearray(MAX_VALUE_LENGTH)
        self._scrambled = bytearray(MAX_VALUE_LENGTH)
        self.withdraw = line.withdraw
        # The value's own telegrams in the send queue. A different answer would collide with them.
        self.waiting = 0
        self.on_clear: Callable[[], None] = lambda: None

    def done(self, sent: bool) -> None:
        """For the sender, with each telegram that `waiting` counts."""
        self.waiting -= 1
        if not self.waiting:
            self.on_clear()

    def offer(
        self, identifier: bytes, local: int, signature: int, nibble: int, data: bytearray, size: int
    ) -> bool:
        """After `withdraw`. False if the last answer may still be on the line: try again."""
        plain = self._plain
        length = write_message(plain, identifier, signature, nibble, data, size)
        if local:
            plain[0] |= LOCAL_BIT
        scramble(plain, self._scrambled, length)
        return self._line.offer(local, self._scrambled, length, len(identifier))
