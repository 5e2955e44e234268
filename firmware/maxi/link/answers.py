"""Keeps the line supplied with the answer to a fast poll (§2.7)."""

from maxi.native import micropython, ptr8
from maxi.wire.identifier import LOCAL_BIT, header_length
from maxi.wire.scrambler import scramble
from maxi.wire.telegram import MAX_VALUE_LENGTH, write_message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.port import Line


class Queued:
    """A value's own telegrams in the send queue. A different answer would collide with them."""

    def __init__(self) -> None:
        self.count = 0
        self.on_clear: Callable[[], None] = lambda: None

    def done(self, sent: bool) -> None:
        """For the sender, with each telegram that is counted."""
        self.count -= 1
        if not self.count:
            self.on_clear()


class Answers:
    """The answer returns the poll's local bit, so there is one for each value of that."""

    def __init__(self, line: "Line") -> None:
        self._line = line
        self._buffers = (bytearray(MAX_VALUE_LENGTH), bytearray(MAX_VALUE_LENGTH))
        self.withdraw = line.withdraw

    @micropython.viper
    def offer(
        self, identifier: object, signature: int, nibble: int, data: object, sizes: object
    ) -> bool:
        """After `withdraw`. False if the last answer may still be on the line: try again.

        `sizes` has a byte, the number of data bytes, for each value of the local bit.
        """
        plain, scrambled = self._buffers
        for local in range(2):
            size = ptr8(sizes)[local]
            length = write_message(plain, identifier, signature, nibble, data, size)
            if local:
                ptr8(plain)[0] |= int(LOCAL_BIT)
            scramble(plain, scrambled, length)
            if not self._line.offer(local, scrambled, length, header_length(plain)):
                self.withdraw()
                return False
        return True
