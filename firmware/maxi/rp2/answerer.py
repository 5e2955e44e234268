"""Completes polls inside their own telegram (§2.7), with no CPU in the deadline."""

from array import array

from uctypes import addressof

from maxi.native import const, micropython, ptr8, ptr16
from maxi.rp2 import registers, sequence
from maxi.wire.telegram import TRAILER, VALUE_DATA
from pio import transmitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.rp2.sequence import Sequences

_HEADER_AT = const(1)  # after the priority bit
_LONGEST_IDENTIFIER = const(4)

# More than the FIFO and the machine hold, so that an answer is over before DMA begins anew.
_PADDING = const(6)
_SEQUENCE_LENGTH = _HEADER_AT + 8 * (_LONGEST_IDENTIFIER + VALUE_DATA + TRAILER) + _PADDING + 1


class Answerer:
    """A machine that hears one header and sends the rest. DMA feeds it its sequence in a loop.

    The first symbol that drives is the gate: one write shuts it, and an answer that is past it
    goes on to its end. The data are changed only behind a shut gate, so none is ever torn.
    """

    def __init__(self, sequences: "Sequences", index: int) -> None:
        self._sequences = sequences
        self._index = index
        self._machine, self._feed, self._role = sequences.machine(index)
        self._reload = registers.dma_channel()
        self.sequence = array(
            "H", [transmitter.STOP] * (_SEQUENCE_LENGTH - 1) + [transmitter.REWIND]
        )
        self._address = array("I", [addressof(self.sequence)])
        self._first_byte = array("H", bytes(2 * 8))
        self._header = b""
        self.gate = array("H", [_HEADER_AT])  # its place in the sequence
        self._length = 0

    @micropython.viper
    def offer(self, line_bytes: object, length: int, header: int) -> bool:
        """Call it with the gate shut. False while an earlier answer may be on the line."""
        old_gate = ptr16(self.gate)[0]
        if int(self._length) and int(_SEQUENCE_LENGTH) - int(self._feed.count) > old_gate:
            return False
        gate = _HEADER_AT + (header << 3)
        is_known = length == int(self._length) and gate == old_gate
        if is_known:
            given = ptr8(line_bytes)
            known = ptr8(self._header)
            for index in range(header):
                is_known = is_known and given[index] == known[index]
        if not is_known:
            self._restart(line_bytes, length, header)
        # The first data byte holds the gate, so it is written aside, and the gate goes in last.
        symbols = self._sequences.symbols
        kind = int(sequence.SENT_ZERO)
        rest = header + 1
        sequence.write_bits(0, self._first_byte, symbols, kind, line_bytes, header, rest, header)
        sequence.write_bits(
            gate + 8, self.sequence, symbols, kind, line_bytes, rest, length, header
        )
        first = ptr16(self._first_byte)
        target = ptr16(self.sequence)
        for place in range(7, -1, -1):
            target[gate + place] = first[place]
        return True

    def close(self) -> None:
        self._machine.active(False)
        self._reload.close()
        self._feed.close()

    def _restart(self, line_bytes: "Any", length: int, header: int) -> None:
        """Allocates. The machine and its FIFO hold the start of the old header."""
        feed, reload, symbols = self._feed, self._reload, self.sequence
        self._machine.active(False)
        for channel in (reload, feed):  # disabled first, or an abort could start the other
            channel.config(ctrl=0)
        for channel in (reload, feed):
            channel.active(False)
        sequence.rewind(self._role)

        self._header = bytes(line_bytes[:header])
        self._length = length
        self.gate[0] = _HEADER_AT + 8 * header
        known = self._sequences.symbols
        symbols[0] = known[sequence.HEAR_ANY]
        kind = sequence.HEARD_ZERO
        sequence.write_bits(_HEADER_AT, symbols, known, kind, line_bytes, 0, header, header)
        for place in range(self.gate[0], len(symbols) - 1):
            symbols[place] = transmitter.STOP

        registers.reload_by(reload, feed, registers.DMA_READ_ADDR_TRIGGER, self._address)
        sequence.feed(feed, self._index, reload.channel)
        feed.config(read=symbols, count=len(symbols), trigger=True)
        self._machine.active(True)
