"""One listener's share of a received telegram (§2.6.1)."""

from maxi.wire.telegram import VALUE_DATA


class Message:
    """A link has one of these, and fills it anew for each listener: copy what must last."""

    def __init__(self) -> None:
        self.data = bytearray(VALUE_DATA)  # left-aligned, and filled up with zeros
        self.size = 0  # how many bytes of `data` came from the telegram; 0 in a 4-bit message
        self.nibble = 0  # the last 4 data bits, common to all who share the telegram
        self.tag = 0  # the listener's own

        # Only for a listener that takes any signature.
        self.signature = 0
        self.poll = False  # the telegram was only a header
        self.first_bit = 0  # local in an implicit message, read in an explicit one
        self.attribute = 0  # 0-15, in an explicit message; 0-7 in a network message
