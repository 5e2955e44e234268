"""A modem's host on USB. docs/adapter.md describes the lines of text that they exchange."""

from maxi.attributes import fields, words
from maxi.link.sender import ANSWER
from maxi.native import const, micropython, ptr8
from maxi.objects.modem import MOST_QUEUED
from maxi.wire.telegram import MAX_LENGTH
from maxi.wire.timing import FASTEST, SLOWEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.modem import Modem

VERSION = const(1)

# A line's letter.
HELLO = const(0x48)
ACKNOWLEDGE = const(0x41)
TELEGRAM = const(0x54)
SPEED = const(0x53)
DONE = const(0x44)
LOST = const(0x4C)

# What became of a host's telegram.
GIVEN_UP = const(0)
SENT = const(1)
REFUSED = const(2)

_START = const(0x3A)
_END = const(0x0A)
_RETURN = const(0x0D)

# MicroPython blocks for half a second on a write that its USB buffer has no room for.
_WINDOW = const(256)
_TEXT_BYTES = const(8192)
_RESERVE = const(64)  # telegrams leave room for the other lines
_BYTES_PER_STEP = const(128)
_STAMP_BYTES = const(5)

_NO_LINE = const(0)
_NEW_LINE = const(1)
_BAD_LINE = const(2)


class UsbHost:
    def __init__(self) -> None:
        self._typed = bytearray(_BYTES_PER_STEP)
        self._letter = _NO_LINE  # of the line that is coming in
        self._bytes = bytearray(MAX_LENGTH)
        self._digits = 0
        self._queued = 0
        self._done = self._on_done

        self._is_greeted = False
        self._text = bytearray(_TEXT_BYTES)
        self._start = self._unsent = self._credit = 0
        self._lost = 0
        self._fields = bytearray(_STAMP_BYTES)

    def attach(self, context: "Context", modem: "Modem") -> None:
        self._context = context
        self._modem = modem
        self._usb = context.pins.usb()
        settings = context.settings
        self._greeting = bytes((VERSION, settings.speed())) + settings.serial_identifier()

    def poll(self) -> bool:
        """True if more is waiting."""
        typed = self._typed
        count = self._usb.read(typed, _BYTES_PER_STEP)
        at = 0
        while at < count:
            digits = 0
            if self._letter > _BAD_LINE:
                digits = _from_hex(typed, at, count, self._bytes, self._digits)
                self._digits += digits
            if not digits:
                self._take(typed[at])
            at += digits or 1
        self._flush()
        return count == _BYTES_PER_STEP

    def deliver(self, telegram: bytearray, length: int, found: int, priority: int) -> None:
        if not self._is_greeted:
            return
        if self._unsent + 2 * (_STAMP_BYTES + length) + _RESERVE > _TEXT_BYTES:
            self._context.link.counters.host_too_slow += 1
            self._lost += 1
            return
        self._report_losses()
        self._put_number(self._context.clock.now_us)
        self._fields[4] = found << 4 | priority
        self._write_line(TELEGRAM, _STAMP_BYTES, telegram, length)
        self._flush()

    def _take(self, character: int) -> None:
        """Any but a digit that belongs to a line."""
        if character == _START:  # it also ends what a host left unfinished
            self._letter, self._digits = _NEW_LINE, 0
        elif self._letter == _NO_LINE or character == _RETURN:
            return
        elif character == _END:
            letter, self._letter = self._letter, _NO_LINE
            self._obey(_BAD_LINE if self._digits & 1 else letter, self._digits >> 1)
        elif self._letter == _NEW_LINE:
            self._letter = character
        else:
            self._letter = _BAD_LINE

    def _obey(self, letter: int, length: int) -> None:
        given, context = self._bytes, self._context
        if letter == ACKNOWLEDGE and length == 2:
            self._credit = min(_WINDOW, self._credit + (given[0] << 8 | given[1]))
        elif letter == HELLO and not length:
            self._is_greeted = True
            self._unsent = self._lost = 0
            self._credit = _WINDOW
            self._greet()
        elif letter == SPEED and length == 1 and FASTEST <= given[0] <= SLOWEST:
            number = fields.SPEED[0]
            word = words.put(context.settings.word(number), fields.SPEED, given[0])
            context.service.network.change(number, words.with_parity(word))
            self._greet()
        elif letter == TELEGRAM and self._queued < MOST_QUEUED and self._submit(length):
            return
        else:
            context.link.counters.host_refused += 1
            self._report(REFUSED)

    def _submit(self, length: int) -> bool:
        self._queued += 1  # first: a suspended sender gives it up at once
        if self._modem.submit(self._bytes, length, ANSWER, self._done):
            return True
        self._queued -= 1
        return False

    def _greet(self) -> None:
        self._write_line(HELLO, 0, self._greeting, len(self._greeting))

    def _on_done(self, sent: bool) -> None:
        self._queued -= 1
        self._report(SENT if sent else GIVEN_UP)
        self._flush()

    def _report(self, outcome: int) -> None:
        self._fields[0] = outcome
        self._write_line(DONE, 1, b"", 0)

    def _report_losses(self) -> None:
        if self._lost:
            self._put_number(self._lost)
            self._lost = 0
            self._write_line(LOST, 4, b"", 0)

    def _put_number(self, number: int) -> None:
        for index in range(4):
            self._fields[index] = number >> 8 * (3 - index) & 0xFF

    def _write_line(self, letter: int, count: int, rest: "bytes | bytearray", length: int) -> None:
        """The letter, then `count` of the fields and `length` bytes of `rest` in hex."""
        size = 3 + 2 * (count + length)
        if self._is_greeted and self._unsent + size <= _TEXT_BYTES:
            text, at = self._text, self._start + self._unsent
            text[at % _TEXT_BYTES] = _START
            text[(at + 1) % _TEXT_BYTES] = letter
            _to_hex(text, _to_hex(text, at + 2, self._fields, count), rest, length)
            text[(at + size - 1) % _TEXT_BYTES] = _END
            self._unsent += size

    def _flush(self) -> None:
        if not self._unsent:
            self._report_losses()
        while self._unsent and self._credit:
            size = min(self._unsent, self._credit, _TEXT_BYTES - self._start)
            if not self._usb.write(self._text, self._start, size):
                return
            self._start = (self._start + size) % _TEXT_BYTES
            self._unsent -= size
            self._credit -= size


@micropython.viper
def _from_hex(text: object, start: int, end: int, content: object, known: int) -> int:
    """Add digits to the `known` ones, until another character or a full buffer. Give how many."""
    given = ptr8(text)
    target = ptr8(content)
    room = (int(MAX_LENGTH) << 1) - known
    count = 0
    while start + count < end and count < room:
        digit = given[start + count]
        if digit < 0x30 or digit > 0x46 or (digit > 0x39 and digit < 0x41):
            break
        at = (known + count) >> 1
        target[at] = (target[at] << 4 | (digit - (0x30 if digit < 0x41 else 0x37))) & 0xFF
        count += 1
    return count


@micropython.viper
def _to_hex(text: object, at: int, source: object, length: int) -> int:
    """Write into the ring of text, and give the place that follows."""
    target = ptr8(text)
    given = ptr8(source)
    for index in range(length << 1):
        digit = given[index >> 1] & 0xF if index & 1 else given[index >> 1] >> 4
        target[(at + index) & (_TEXT_BYTES - 1)] = digit + (0x30 if digit < 10 else 0x37)
    return at + (length << 1)
