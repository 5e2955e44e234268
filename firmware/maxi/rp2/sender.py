"""Plays a node's own telegrams on PIO1's first machine, and tells how each attempt ended."""

from array import array

from machine import Pin, disable_irq, enable_irq
from uctypes import addressof

from maxi.link.symbols import LOST, PENDING, SENT, SHORTED
from maxi.native import const, micropython, ptr16, ptr32
from maxi.rp2 import registers, sequence
from maxi.wire.telegram import MAX_VALUE_LENGTH
from pio import transmitter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.sequence import Sequences

# A sequence is the start and priority bits, the telegram's bits, an ending and two stops. Once the
# machine has taken the stops, it has sent the rest.
_BEFORE_BITS = const(2)
_AFTER_BITS = const(3)

# Short sequences follow one another through the buffer. At its end, the one that is playing is
# copied to the start, where it and the next must not reach the original.
_SHORT_SEQUENCE = 1 + _BEFORE_BITS + 8 * MAX_VALUE_LENGTH + _AFTER_BITS  # with a rewind
_BUFFER_WORDS = 4 * _SHORT_SEQUENCE

# The places in `state`. Those without an underscore are for `maxi.rp2.waiter` too.
IS_PENDING = const(0)
BEHIND = const(1)  # how many symbols DMA has for the next telegram, its rewind included
WANTS_HIGH_LINE = const(2)  # `pull_low` found the line low or busy
_PULSES = const(3)
_DONE = const(4)  # symbols before the one at which the machine halted
_OUTCOME = const(5)
_END = const(6)  # the place after the last symbol, in the buffer
_CHANNEL = const(7)
FEED = const(8)  # the place of that channel's registers
_ADDRESS = const(9)  # of the buffer
_ABORT = const(10)
_BUSY = const(11)


class PioSender:
    """DMA holds a whole telegram before its first pulse, so no stall of Python can reach it."""

    def __init__(self, pins: "dict[str, int]") -> None:
        self._hold = Pin(pins["hold"])
        self._idle = Pin(pins["idle"])
        self.state = array("I", [0] * _ABORT + [registers.DMA_ABORT, registers.DMA_BUSY])
        self._buffer = array("H", bytes(2 * _BUFFER_WORDS))

    def start_sender(self, sequences: "Sequences") -> None:
        self._symbols = sequences.symbols
        self._machine, self._feed, self._role = sequences.machine(0)
        channel = self._feed.channel
        sequence.feed(self._feed, 0, channel)
        self.state[_CHANNEL] = 1 << channel
        self.state[FEED] = channel * registers.DMA_CHANNEL_BYTES // 4
        self._gather()

    def stop_sender(self) -> None:
        """An attempt that is pending is lost."""
        self._machine.active(False)
        self._feed.close()
        state = self.state
        state[IS_PENDING] = state[BEHIND] = state[_DONE] = 0
        state[_OUTCOME] = LOST

    @micropython.viper
    def send(self, line_bytes: object, length: int, header_length: int, priority: int) -> object:
        pulses = _BEFORE_BITS + (length << 3)
        if length > int(MAX_VALUE_LENGTH) and pulses + _AFTER_BITS > int(len(self._buffer)):
            # A modem's long telegram. From a range, the array needs no second buffer to be made.
            self._buffer = array("H", range(pulses + _AFTER_BITS))
            self._gather()
        state, symbols, role, buffer = self._hot_objects
        _write(buffer, 0, symbols, line_bytes, length, header_length, priority)
        _load(state, role, pulses, 1)
        return None

    def pull_low(self) -> bool:
        if self._is_high():
            _write(self._buffer, 0, self._symbols, b"", 0, 0, 0)
            self._buffer[1] = transmitter.STOP
            _load(self.state, self._role, 1, 0)
            # Look again at the last moment: another node may have been quicker.
            if self._is_high():
                self._machine.active(True)
                return True
        self.state[IS_PENDING] = 0
        self.state[WANTS_HIGH_LINE] = 1
        return False

    @micropython.viper
    def send_next(self, line_bytes: object, length: int, header_length: int, priority: int) -> bool:
        """A running channel cannot be given more, so it is stopped and started anew."""
        words, symbols, _, buffer = self._hot_objects
        state = ptr32(words)
        own = state[_PULSES] + _AFTER_BITS
        if length > int(MAX_VALUE_LENGTH) or own >= int(_SHORT_SEQUENCE) or not state[IS_PENDING]:
            return False
        dma = ptr32(registers.DMA)
        if not dma[state[FEED] + int(registers.DMA_TRANS_COUNT)] and not (
            ptr32(registers.PIO1)[int(registers.PIO_FLEVEL)] & int(registers.PIO_TX0_LEVEL)
        ):
            return False  # it is over, and what has happened since may change the priority
        target = ptr16(buffer)
        behind = 1 + _BEFORE_BITS + (length << 3) + _AFTER_BITS
        rewind_at = end = state[_END]
        if end + behind > int(_BUFFER_WORDS):
            rewind_at = own
            for place in range(own):
                target[place] = target[end - own + place]
        target[rewind_at] = int(transmitter.REWIND)
        _write(buffer, rewind_at + 1, symbols, line_bytes, length, header_length, priority)
        old_end = state[_ADDRESS] + (end << 1)
        new_rewind = state[_ADDRESS] + (rewind_at << 1)

        # The FIFO's four symbols last 12T, which is 190 cycles at 4M: no interrupt may come here.
        read = state[FEED] + int(registers.DMA_READ_ADDR)
        count = state[FEED] + int(registers.DMA_TRANS_COUNT_TRIGGER)
        control = state[FEED] + int(registers.DMA_CTRL)
        interrupts = disable_irq()
        dma[state[_ABORT]] = state[_CHANNEL]
        while dma[control] & state[_BUSY]:
            pass
        left = old_end - dma[read]
        dma[read] = new_rewind - left
        dma[count] = (left >> 1) + behind
        enable_irq(interrupts)

        state[BEHIND] = behind
        state[_END] = rewind_at + behind
        return True

    @micropython.viper
    def outcome(self) -> int:
        state = ptr32(self.state)
        if not state[IS_PENDING]:
            return state[_OUTCOME]
        pio = ptr32(registers.PIO1)
        dma = ptr32(registers.DMA)
        count = state[FEED] + int(registers.DMA_TRANS_COUNT)
        # The flags first: the counts of a machine that has halted stand still.
        flags = pio[int(registers.PIO_IRQ)]
        unread = dma[count] - state[BEHIND]
        unread += pio[int(registers.PIO_FLEVEL)] & int(registers.PIO_TX0_LEVEL)
        if flags & int(transmitter.HALTED_FLAG) and unread >= _AFTER_BITS - 1:
            done = state[_PULSES] + _AFTER_BITS - 1 - unread
            state[_DONE] = done if done > 0 else 0
            state[_OUTCOME] = int(SHORTED) if flags & int(transmitter.SHORTED_FLAG) else int(LOST)
            state[IS_PENDING] = state[BEHIND] = 0
            return state[_OUTCOME]
        if unread > 0 and not flags & int(transmitter.HALTED_FLAG):
            return int(PENDING)
        state[_OUTCOME] = int(SENT)
        state[IS_PENDING] = state[BEHIND]
        if state[BEHIND]:
            state[_PULSES] = state[BEHIND] - 1 - _AFTER_BITS
            state[BEHIND] = 0
        return int(SENT)

    def trim(self) -> None:
        if len(self._buffer) > _BUFFER_WORDS and not self.state[IS_PENDING]:
            self._buffer = array("H", bytes(2 * _BUFFER_WORDS))
            self._gather()

    def bits_sent(self) -> int:
        return max(0, self.state[_DONE] - _BEFORE_BITS)

    def _gather(self) -> None:
        self._hot_objects = (self.state, self._symbols, self._role, self._buffer)
        self.state[_ADDRESS] = addressof(self._buffer)

    def _is_high(self) -> bool:
        return bool(self._hold() and self._idle())


@micropython.viper
def _load(state_array: object, role: object, pulses: int, starts: int) -> object:
    """Stop the machine, and make it ready for the sequence at the start of the buffer."""
    state = ptr32(state_array)
    dma = ptr32(registers.DMA)
    pio = ptr32(registers.PIO1)
    feed = state[FEED]
    dma[state[_ABORT]] = state[_CHANNEL]
    while dma[feed + int(registers.DMA_CTRL)] & state[_BUSY]:
        pass
    sequence.rewind(role)
    pio[int(registers.PIO_IRQ)] = int(transmitter.HALTED_FLAG) | int(transmitter.SHORTED_FLAG)
    state[_PULSES] = pulses
    state[_END] = pulses + _AFTER_BITS
    state[IS_PENDING] = 1
    dma[feed + int(registers.DMA_READ_ADDR)] = state[_ADDRESS]
    dma[feed + int(registers.DMA_TRANS_COUNT_TRIGGER)] = state[_END]
    pio[int(registers.PIO_CTRL_SET)] = starts
    return None


@micropython.viper
def _write(
    buffer: object,
    at: int,
    symbols: object,
    line_bytes: object,
    length: int,
    header: int,
    priority: int,
) -> object:
    target = ptr16(buffer)
    known = ptr16(symbols)
    kind = int(sequence.SENT_ZERO)
    stop = int(transmitter.STOP)
    target[at] = known[int(sequence.START_BIT)]
    target[at + 1] = known[kind + priority]
    at += _BEFORE_BITS
    sequence.write_bits(at, buffer, symbols, kind, line_bytes, 0, length, header)
    at += length << 3
    # A pulse in the silence after a message means that a longer one began with the same bits.
    # After a poll it is the answer.
    target[at] = stop if length == header else known[int(sequence.SILENCE)]
    target[at + 1] = target[at + 2] = stop
    return None
