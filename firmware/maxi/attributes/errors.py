"""Attribute 3, the error word (§6a.3.4). An attribute with a parity error has its own bit too."""

from maxi.attributes.words import BYTES
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.link.message import Message

# Fig. 6a.8
VALUE_TOO_LOW = const(1)
WRONG_PASSWORD = const(15)
SHORT_CIRCUIT = const(16)
VALUE_TOO_HIGH = const(17)
PASSWORD_1_PARITY = const(20)
TIMEOUT = const(23)
GROUP_TIMEOUT = const(24)
RESET_BY_WATCHDOG = const(25)
SERIAL_FRAMING = const(26)
SERIAL_OVERRUN = const(27)
STORE_DAMAGED = const(28)  # these three are left to the vendor
SAVE_FAILED = const(29)
SCRIPT_FAILED = const(30)
FIRST_INPUT = const(32)


class ErrorWord:
    def __init__(self, announce: "Callable[[], None]", node: "ErrorWord | None" = None) -> None:
        """An object's word also shows the errors of the whole `node`."""
        self.announce = announce
        self._node = node
        self._present = bytearray(BYTES)
        self._latched = bytearray(BYTES)
        self._carried = bytearray(BYTES)  # the latched bits in the telegram that is on its way
        self._word = bytearray(BYTES)

    def __getitem__(self, bit: int) -> bool:
        return bool(self._present[bit >> 3] & 0x80 >> (bit & 7))

    def set(self, bit: int, present: object, announce: bool = True) -> None:
        """An error that is announced stays in the word until a telegram has carried it."""
        mask = 0x80 >> (bit & 7)
        if not present:
            self._present[bit >> 3] &= ~mask
        elif not self[bit]:
            self._present[bit >> 3] |= mask
            if announce:
                self.latch(bit, True)

    def set_sensor_failed(self, present: bool) -> None:
        """Too low and too high at once, which no real value can be. One telegram carries both."""
        if present and not self[VALUE_TOO_LOW]:
            self.latch(VALUE_TOO_LOW, False)
        self.set(VALUE_TOO_LOW, present, False)
        self.set(VALUE_TOO_HIGH, present)

    def latch(self, bit: int, announce: bool) -> None:
        mask = 0x80 >> (bit & 7)
        self._latched[bit >> 3] |= mask
        self._carried[bit >> 3] &= ~mask
        if announce:
            self.announce()

    def read(self) -> bytearray:
        shared = self._node.read() if self._node else None
        for index in range(BYTES):
            self._carried[index] = self._latched[index]
            self._word[index] = self._present[index] | self._latched[index]
            if shared:
                self._word[index] |= shared[index]
        return self._word

    def write(self, message: "Message") -> None:
        """It is read-only."""

    def on_done(self, sent: bool) -> None:
        if self._node:
            self._node.on_done(sent)
        if sent:
            for index in range(BYTES):
                self._latched[index] &= ~self._carried[index]
