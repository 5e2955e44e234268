"""A lighting desk as a modem's host: DMX512 comes in, and common telegrams go out (§2.6.1).

The port fills a ring with halfwords. The top 10 bits of each are one of these:

    stop bit, 8 data bits, start bit    a slot, as it was sampled
    all ones                            the line is low for one more bit after a slot

So a break is a slot without a stop bit, and then a run of the second kind.
"""

from array import array

from maxi.attributes import errors, fields
from maxi.clock import Countdown
from maxi.link.sender import ANSWER
from maxi.link.symbols import POSITIONS
from maxi.native import const, micropython, ptr8, ptr16, ptr32
from maxi.objects.modem.universe import REFRESH_MS, SLOTS, Universe
from maxi.objects.publisher import headers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context

WORD_SHIFT = const(6)
STOP_BIT = const(1 << 9)
STILL_LOW = const(0x3FF)
_START_BIT = const(1)
_BREAK_WORDS = const(11)  # 82 µs; the shortest break is 88

_RING_WORDS = const(2048)
_MOST_UNREAD = const(1536)  # always a whole frame, and DMA has room to go on while they are read

_PAUSE_MS = const(10)  # a short frame need not wait for the next break, which may take a second
_LOSS_MS = const(1250)

# The places in the framer's state.
_NEXT_WORD = const(0)
_PHASE = const(1)
_COUNT = const(2)  # of the levels so far, in a frame that is not over
_LOW_WORDS = const(3)
_ERRORS = const(4)

# The phases.
_SKIPPING = const(0)  # until the next break
_UNFRAMED = const(1)  # an error, unless it turns out to be a break
_START_CODE = const(2)
_LEVELS = const(3)


class _Desk(Countdown):
    """To the moment when the desk counts as lost."""


class DmxHost:
    """Only `poll` sends, so nothing is sent once the node has become another object."""

    def __init__(self) -> None:
        self._slots = bytearray(SLOTS)
        self._state = array("I", [0, _SKIPPING, 0, 0, 0])
        self._is_queued = False
        self._done = self._on_done

    def attach(self, context: "Context") -> None:
        settings = context.settings
        identifier = settings.identifier(fields.PUBLISHER_ID)
        if not identifier:
            return
        self._universe = universe = Universe(
            headers(identifier)[1 - settings[fields.GLOBAL]],
            context.id_check(fields.PUBLISHER_ID),
            settings.options.get("dmx_address", 1),
            settings.options.get("dmx_channels", SLOTS),
            settings.options.get("dmx_loss", "hold"),
        )
        self._link = context.link
        self._errors = context.errors
        self._loss = context.timer(self._on_loss, context.state(_Desk))
        self._refresh = context.timer(universe.refresh)
        self._pause = context.timer(lambda: None)
        self._wake = context.timer(lambda: None)
        self._port = context.pins.dmx(_RING_WORDS)
        self._position = self._written()
        self._skip_to(self._position)
        self._has_news = False
        context.poll = self.poll

    def poll(self) -> bool:
        """It leaves nothing waiting."""
        written = self._written()
        if written != self._position:
            self._read(written)
        elif self._has_news and not self._pause.running:
            self._has_news = False
            self._take(self._state[_COUNT])
        if self._universe.is_due and not self._is_queued:
            self._send()
        return False

    def _written(self) -> int:
        return -self._port.countdown[0] & (POSITIONS - 1)

    def _skip_to(self, position: int) -> None:
        state = self._state
        state[_NEXT_WORD] = position & (_RING_WORDS - 1)
        state[_PHASE] = _SKIPPING
        state[_COUNT] = state[_LOW_WORDS] = 0

    def _read(self, written: int) -> None:
        state, end = self._state, written & (_RING_WORDS - 1)
        if (written - self._position) & (POSITIONS - 1) > _MOST_UNREAD:
            self._skip_to(written - _MOST_UNREAD)
        self._position = written
        wanted = self._universe.last_address
        while state[_NEXT_WORD] != end:
            self._take(_frame(self._port.ring, end, state, self._slots, wanted))
        self._has_news = state[_COUNT] > 0
        if self._has_news:
            self._pause.start_ms(_PAUSE_MS)
        if state[_ERRORS]:
            self._link.counters.host_refused += state[_ERRORS]
            state[_ERRORS] = 0
            # Unannounced: a bad cable would fill the bus with error telegrams.
            self._errors.latch(errors.SERIAL_FRAMING, False)

    def _take(self, count: int) -> None:
        if count:
            self._universe.take(self._slots, count)
            self._loss.start_ms(_LOSS_MS)

    def _on_loss(self) -> None:
        self._skip_to(self._position)  # or the next desk's first break would end the old frame
        self._universe.lose()

    def _send(self) -> None:
        sender = self._link.sender
        if sender.has_room() and not sender.is_suspended():
            length = self._universe.compose()
            if length:
                self._is_queued = True
                # As an answer, a short circuit drops it, and newer levels go when that is over.
                sender.send(self._universe.telegram, length, ANSWER, self._done)

    def _on_done(self, sent: bool) -> None:
        self._is_queued = False
        if not sent:
            self._universe.is_due = True
        self._refresh.start_ms(REFRESH_MS)
        self._wake.start_us(0)


@micropython.viper
def _frame(ring: object, end: int, framer: object, frame: object, wanted: int) -> int:
    """Read up to word `end`, or until a frame of levels is over: then give its sound slots' count.

    A frame is over at its `wanted`th slot, a break or a framing error. Unchecked: `frame` must
    have room for that many.
    """
    words = ptr16(ring)
    state = ptr32(framer)
    slots = ptr8(frame)
    at = state[_NEXT_WORD]
    phase = state[_PHASE]
    count = state[_COUNT]
    low = state[_LOW_WORDS]
    sound = 0
    while at != end and sound == 0:
        word = words[at] >> WORD_SHIFT
        at = (at + 1) & (_RING_WORDS - 1)
        if word != STILL_LOW:
            low = 0
        elif low < _BREAK_WORDS:
            low += 1
        if (word & (STOP_BIT | _START_BIT)) != STOP_BIT:
            sound = count
            phase = _START_CODE if low == _BREAK_WORDS else _UNFRAMED
        elif phase == _LEVELS:
            slots[count] = (word >> 1) & 0xFF
            count += 1
            if count == wanted:
                sound = count
                phase = _SKIPPING
        elif phase == _START_CODE:
            phase = _LEVELS if word == STOP_BIT else _SKIPPING  # start code 0 means levels
        elif phase == _UNFRAMED:
            state[_ERRORS] = state[_ERRORS] + 1
            phase = _SKIPPING
    state[_NEXT_WORD] = at
    state[_PHASE] = phase
    state[_COUNT] = count - sound
    state[_LOW_WORDS] = low
    return sound
