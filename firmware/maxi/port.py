"""What a port hands to the core. Only type checkers read this file, and no image holds it."""

from typing import Protocol

from maxi.native import Memory


class Line(Protocol):
    """The bit engine. It keeps every deadline on the line by itself, however late it is called."""

    @property
    def ring(self) -> object:
        """`RING_WORDS` halfwords that fill with symbols, as `maxi.link.symbols` describes."""

    @property
    def countdown(self) -> Memory:
        """One word, which falls by 1 for each halfword put in the ring, modulo `POSITIONS`."""

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        """Make one attempt at a scrambled telegram, at the next start bit.

        Only while no attempt is pending. A telegram that is all header is a poll.
        """

    def pull_low(self) -> bool:
        """If the line is idle and high, begin an attempt at a lone start bit, and say so."""

    def outcome(self) -> int:
        """How the last attempt ended: `maxi.link.symbols.PENDING`, `SENT`, `LOST` or `SHORTED`."""

    def bits_sent(self) -> int:
        """How many bits after the priority bit an attempt got through before it was `LOST`."""

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        """Complete every telegram that begins with this header, until `withdraw`.

        There is one offer for each value of the local bit, and an earlier one must have been
        withdrawn. False means that it may still be on the line, and nothing has changed.
        """

    def withdraw(self) -> None:
        """End both offers. A poll that is within 5 bits of its end may still get its answer."""

    def set_speed(self, speed: int) -> None:
        """A change ends the offers, and a pending attempt is `LOST`."""


class Pins(Protocol):
    """The 8 inputs and 9 outputs of Max-i 16.1 layer 7."""

    def read(self) -> int:
        """The inputs, unfiltered: bit n is input n."""

    def write(self, output: int, high: int) -> None:
        """Set a Boolean output."""

    def dim(self, output: int, duty: int) -> None:
        """Pulse an output to a mean of duty / 65535. The two ends are steady."""
