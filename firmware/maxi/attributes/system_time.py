"""Network attribute 0: the time of day and the flash bits (§6a.2.1, §6b.5.7).

On the bus a time is 32 bits: day (5), hour (5), minute (6), second (6) and millisecond (10).
"""

from maxi.clock import NOW, WRAP
from maxi.native import const, micropython, ptr8, ptr32
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.clock import Clock
    from maxi.link.message import Message

SLOW_FLASH = const(0b1000)
FAST_FLASH = const(0b0100)

_MINUTE_MS = const(60_000)
_DAY_MS = const(24 * 60 * _MINUTE_MS)
_QUARTER_MS = const(16_000)  # what the two top bits of the seconds count


class SystemTime:
    def __init__(self, clock: "Clock", on_minute: "Callable[[], None]") -> None:
        self.flash = 0
        self.flash_changed = 0  # the bits that the last time telegram changed
        self.on_flash: Callable[[], None] | None = None
        self._clock = clock
        self._on_minute = on_minute
        self._day = 0  # until a valid time has come
        self._ms = 0
        self._at_us = clock.now_us
        self._minute_due = False
        self._last_stamp = bytearray(VALUE_DATA)
        self._own_stamp = bytearray(VALUE_DATA)
        self._timer = clock.timer(self._tick)
        self._tick()

    @micropython.viper
    def stamp(self, target: object) -> object:
        ms = int(self._catch_up())
        minutes = ms // _MINUTE_MS
        ms -= minutes * _MINUTE_MS
        high = int(self._day) << 11 | minutes // 60 << 6 | minutes % 60
        low = ms // 1000 << 10 | ms % 1000
        given = ptr8(target)
        last = ptr8(self._last_stamp)
        given[0] = last[0] = high >> 8
        given[1] = last[1] = high & 0xFF
        given[2] = last[2] = low >> 8
        given[3] = last[3] = low & 0xFF
        return None

    def expect_own(self) -> None:
        """The last stamp is on its way in a time telegram, and will be old when it comes back."""
        for index in range(VALUE_DATA):
            self._own_stamp[index] = self._last_stamp[index]

    def receive(self, message: "Message") -> None:
        self.flash_changed = self.flash ^ message.nibble
        self.flash = message.nibble
        if self.on_flash:
            self.on_flash()
        if message.size == VALUE_DATA and message.data != self._own_stamp:
            self._set(
                message.data[0] << 8 | message.data[1], message.data[2] << 8 | message.data[3]
            )

    def _set(self, high: int, low: int) -> None:
        day, hour, minute = high >> 11, high >> 6 & 0x1F, high & 0x3F
        second, ms = low >> 10, low & 0x3FF
        if day and hour < 24 and minute < 60 and second < 60 and ms < 1000:
            self._day = day
            self._ms = (hour * 60 + minute) * _MINUTE_MS + second * 1000 + ms
            self._at_us = self._clock.now_us
            self._tick()

    @micropython.viper
    def _catch_up(self) -> int:
        """Returns the milliseconds since midnight."""
        at_us = int(self._at_us)
        elapsed_ms = ((ptr32(self._clock.words)[int(NOW)] - at_us) & int(WRAP)) // 1000
        ms = int(self._ms) + elapsed_ms
        self._at_us = (at_us + 1000 * elapsed_ms) & int(WRAP)
        if ms >= _DAY_MS:
            ms -= _DAY_MS
            if self._day:
                self._day = int(self._day) % 31 + 1
        self._ms = ms
        return ms

    def _tick(self) -> None:
        """§6a.3.1: a minute counts once its middle has passed, so a correction adds none."""
        ms = self._catch_up() % _MINUTE_MS
        quarter = ms // _QUARTER_MS
        if quarter == 2:
            self._minute_due = True
        elif quarter == 0 and self._minute_due:
            self._minute_due = False
            self._on_minute()
        self._timer.start_ms((2 * _QUARTER_MS if quarter < 2 else _MINUTE_MS) - ms)
