"""A strip of pixels in place of a lamp's outputs: all alike, or each from a telegram (§2.6.1)."""

from maxi.attributes import fields
from maxi.native import const, micropython, ptr8
from maxi.objects import lampctrl
from maxi.objects.dimmer import share_16
from maxi.objects.outputs import EYE, LINEAR
from maxi.objects.subscriber import EXPLICIT, GROUP
from maxi.wire.identifier import header_length
from maxi.wire.telegram import TRAILER, VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from maxi.link.message import Message
    from maxi.objects.context import Context

_COLOURS = "rgbw"
_COVERS = (lampctrl.TEMPORARY_OFF, lampctrl.EMERGENCY, lampctrl.BACK)
_BYTE_US = const(10)
_REST_US = const(2500)  # after a frame, which leaves the node's other strips their turns
_LOOK_AGAIN_US = const(500)


class Pixels:
    """To the lamp's dimmer it is a modulator."""

    def __init__(self, context: "Context") -> None:
        settings, options = context.settings, context.settings.options
        context.require_pins(0, 0b1)
        # For each byte of a pixel on the wire, its place in red, green, blue and white.
        self._order = bytes(_COLOURS.index(each) for each in options["colour_order"])
        length = options["pixels"] * len(self._order)
        self._strip = context.pins.strip(length)
        self._pause_us = length * _BYTE_US + _REST_US
        self._pause = context.timer(self._send)
        self._is_due = False
        self._common = bytearray(len(_COLOURS))  # what all pixels show
        self._is_covered = False
        self._own = context.state(_Own)
        self._receiver = context.link.receiver
        self._delays = (settings.delay(fields.SUBSCRIBER_DELAY), settings.delay(fields.GROUP_DELAY))
        if options.get("each_pixel"):
            self._own.levels = self._own.levels or bytearray(length)
            curve = EYE if settings[fields.GAMMA] else LINEAR
            self._curve = bytes(_byte(share_16(curve, level)) for level in range(256))
        self._refresh()

    def follow(self, message: "Message", source: int, level_only: bool) -> None:
        """Before the lamp does. All but a telegram for several pixels makes the strip one lamp."""
        if message.size and not (level_only or source == EXPLICIT) and self._take(source == GROUP):
            # The highest level of each colour stands for the whole strip.
            _find_highest(message.data, self._own.levels, len(self._order))
        elif message.size or message.nibble not in _COVERS:
            self.join()

    def join(self) -> None:
        """The strip is one lamp again."""
        if self._own.is_shown:
            self._own.is_shown = False
            self._refresh()

    def cover(self, is_covered: bool) -> None:
        """Temporary-off and the emergency colour hide the pixels' own colours for a while."""
        if is_covered != self._is_covered:
            self._is_covered = is_covered
            self._refresh()

    def show(self, duties: "array[int]") -> None:
        for colour in range(len(_COLOURS)):
            self._common[colour] = _byte(duties[colour])
        if self._is_covered or not self._own.is_shown:
            self._refresh()

    def _take(self, is_group: bool) -> bool:
        levels, telegram = self._own.levels, self._receiver.telegram
        start = header_length(telegram) + self._delays[is_group]
        count = self._receiver.length() - TRAILER - start
        if not levels or count <= VALUE_DATA:
            return False
        _copy(levels, telegram, start, min(count - count % len(self._order), len(levels)))
        self._own.is_shown = True
        self._refresh()
        return True

    def _refresh(self) -> None:
        self._is_due = True
        if not self._pause.running:
            self._pause.start_us(0)

    def _send(self) -> None:
        """A frame is never changed while it is on its way."""
        strip = self._strip
        if not self._is_due:
            return
        if not strip.is_ready():
            self._pause.start_us(_LOOK_AGAIN_US)
            return
        self._is_due = False
        if self._own.is_shown and not self._is_covered:
            _paint(strip.frame, self._order, self._own.levels, self._curve)
        else:
            _fill(strip.frame, self._order, self._common)
        strip.send()
        self._pause.start_us(self._pause_us)


class _Own:
    def __init__(self) -> None:
        self.levels = bytearray()  # of each pixel: red, green, blue, and white if it has that
        self.is_shown = False


def _byte(duty: int) -> int:
    """A pixel has only 8 bits, and the lowest levels must not be dark."""
    return min((duty + 0xFF) >> 8, 0xFF)


@micropython.viper
def _copy(levels: object, telegram: object, start: int, count: int) -> object:
    target = ptr8(levels)
    source = ptr8(telegram)
    for index in range(count):
        target[index] = source[start + index]
    return None


@micropython.viper
def _find_highest(colour: object, levels: object, size: int) -> object:
    highest = ptr8(colour)
    given = ptr8(levels)
    for index in range(int(VALUE_DATA)):
        highest[index] = 0
    channel = 0
    for index in range(int(len(levels))):  # type: ignore[arg-type]
        if given[index] > highest[channel]:
            highest[channel] = given[index]
        channel = channel + 1 if channel + 1 < size else 0
    return None


@micropython.viper
def _paint(frame: object, order: object, levels: object, curve: object) -> object:
    size = int(len(order))  # type: ignore[arg-type]
    end = int(len(frame))  # type: ignore[arg-type]
    target = ptr8(frame)
    given = ptr8(levels)
    bent = ptr8(curve)
    for byte in range(size):
        at = byte
        offset = ptr8(order)[byte] - byte
        while at < end:
            target[at] = bent[given[at + offset]]
            at += size
    return None


@micropython.viper
def _fill(frame: object, order: object, colour: object) -> object:
    size = int(len(order))  # type: ignore[arg-type]
    end = int(len(frame))  # type: ignore[arg-type]
    target = ptr8(frame)
    for byte in range(size):
        level = ptr8(colour)[ptr8(order)[byte]]
        at = byte
        while at < end:
            target[at] = level
            at += size
    return None
