"""Completes polls inside their own telegram (§2.7), with no CPU in the deadline."""

from array import array

from uctypes import addressof

from maxi.native import const
from maxi.rp2 import registers, script
from maxi.wire.telegram import TRAILER, VALUE_DATA
from pio import transmitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.script import Scripts

_HEADER_AT = const(1)  # after the priority bit
_LONGEST_IDENTIFIER = const(4)

# More than the FIFO and the machine hold, so that an answer is over before DMA begins anew.
_PADDING = const(6)


class Answerer:
    """A machine that hears one header and sends the rest. DMA feeds it its script in a loop.

    The first symbol that drives is the gate: one write shuts it, and an answer that is past it
    goes on to its end. The data are changed only behind a shut gate, so none is ever torn.
    """

    def __init__(self, scripts: "Scripts", index: int) -> None:
        self._scripts = scripts
        self._index = index
        self._machine, self._feed = scripts.machine(index)
        self._reload = registers.dma_channel()
        length = _HEADER_AT + 8 * (_LONGEST_IDENTIFIER + VALUE_DATA + TRAILER) + _PADDING
        self._script = array("H", [transmitter.STOP] * length + [transmitter.REWIND])
        self._address = array("I", [addressof(self._script)])
        self._first_byte = array("H", bytes(2 * 8))
        self._header = b""
        self._gate = _HEADER_AT
        self._length = 0

    def shut(self) -> None:
        self._script[self._gate] = transmitter.STOP

    def offer(self, line_bytes: bytearray, length: int, header: int) -> bool:
        """Call it with the gate shut. False while an earlier answer may be on the line."""
        symbols = self._script
        if self._header and len(symbols) - self._feed.count > self._gate:
            return False
        if length != self._length or not self._hears(line_bytes, header):
            self._restart(line_bytes, length, header)
        scripts = self._scripts
        # The first data byte holds the gate, so it is written aside, and the gate goes in last.
        first = self._first_byte
        scripts.write_sent(first, -8 * header, line_bytes, header, header + 1, header)
        scripts.write_sent(symbols, _HEADER_AT, line_bytes, header + 1, length, header)
        for place in range(7, -1, -1):
            symbols[self._gate + place] = first[place]
        return True

    def close(self) -> None:
        self._machine.active(False)
        self._reload.close()
        self._feed.close()

    def _hears(self, line_bytes: bytearray, header: int) -> bool:
        if header != len(self._header):
            return False
        for index in range(header):  # noqa: SIM110 - a generator would allocate
            if line_bytes[index] != self._header[index]:
                return False
        return True

    def _restart(self, line_bytes: bytearray, length: int, header: int) -> None:
        """Allocates. The machine and its FIFO hold the start of the old header."""
        feed, reload, symbols = self._feed, self._reload, self._script
        self._machine.active(False)
        for channel in (reload, feed):  # disabled first, or an abort could start the other
            channel.config(ctrl=0)
        for channel in (reload, feed):
            channel.active(False)
        script.rewind(self._machine, transmitter.answerer_role[0])

        self._header = bytes(line_bytes[:header])
        self._length = length
        self._gate = _HEADER_AT + 8 * header
        symbols[0] = self._scripts.hear_any
        self._scripts.write_heard(symbols, _HEADER_AT, line_bytes, header)
        for place in range(self._gate, len(symbols) - 1):
            symbols[place] = transmitter.STOP

        registers.reload_by(reload, feed, registers.DMA_READ_ADDR_TRIGGER, self._address)
        script.feed(feed, self._index, reload.channel)
        feed.config(read=symbols, count=len(symbols), trigger=True)
        self._machine.active(True)
