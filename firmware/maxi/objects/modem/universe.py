"""A DMX512 universe as one common telegram (§2.6.1), for a node and for `maxi bridge dmx` alike."""

from maxi.native import const, micropython, ptr8
from maxi.objects import lampctrl
from maxi.objects.outputs import PROGRAMMED
from maxi.wire.signature import LAMPCTRL, signature
from maxi.wire.telegram import TRAILER, write_message

SLOTS = const(512)

# The command that the lamps get when the desk is lost.
LOSSES = {"hold": None, "off": lampctrl.OFF, "on": lampctrl.ON, "emergency": lampctrl.EMERGENCY}

# From a telegram's end until the same levels go again, for new lamps and for watchdogs.
REFRESH_MS = const(1000)


class Universe:
    """It keeps levels and not frames, so the newest wins and no delay can build up."""

    def __init__(
        self, header: bytes, id_check: int, address: int, channels: int, loss: str
    ) -> None:
        """The telegram has up to `channels` slots, from `address` on. The first address is 1."""
        self.is_due = False
        self.last_address = min(address - 1 + channels, SLOTS)
        self.telegram = bytearray(header + bytes(SLOTS + TRAILER))
        self._start = len(header)
        self._skipped = address - 1
        self._size = 0  # of the levels in `telegram`
        self._on_loss = LOSSES[loss]
        self._signature = signature(LAMPCTRL, id_check)
        self._trailer = bytearray(TRAILER)

    def take(self, slots: "bytes | bytearray", count: int) -> None:
        """A frame's first `count` slots. The others keep their levels."""
        size = min(count, self.last_address) - self._skipped
        if _copy(slots, self._skipped, self.telegram, self._start, size) or size > self._size:
            self._size = max(size, self._size)
            self.is_due = True

    def refresh(self) -> None:
        if self._size:
            self.is_due = True

    def lose(self) -> None:
        """The desk has gone. The next one starts afresh."""
        self._size = 0
        self.is_due = True

    def compose(self) -> int:
        """Complete `telegram` and give its length, or 0 if there is nothing to say."""
        self.is_due = False
        nibble = PROGRAMMED if self._size else self._on_loss
        if nibble is None:
            return 0
        end = self._start + self._size
        if end & 1:  # §2.5: a dummy byte makes the whole length odd
            self.telegram[end] = 0
            end += 1
        write_message(self._trailer, b"", self._signature, nibble, b"", 0)
        _copy(self._trailer, 0, self.telegram, end, TRAILER)
        return end + TRAILER


@micropython.viper
def _copy(source: object, start: int, target: object, at: int, size: int) -> int:
    """Not 0 if it changed the target. Unchecked: both must have room."""
    given = ptr8(source)
    kept = ptr8(target)
    changes = 0
    for index in range(size):
        changes |= kept[at + index] ^ given[start + index]
        kept[at + index] = given[start + index]
    return changes
