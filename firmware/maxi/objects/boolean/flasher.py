"""Flashing in step with the bus's time telegrams, or by itself without them (§6b.5.8.1)."""

from maxi.attributes import fields
from maxi.attributes.system_time import FAST_FLASH, SLOW_FLASH
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context

# Each lamp's two bits (Fig. 6b.18). Its two phase bits lie the same way.
_FAST = const(0b01)
_SLOW = const(0b10)
_ON = const(0b11)

# A flash of 0.5 Hz changes every second. The rest allows for clock error.
_SYNCHRONISED_MS = const(1150)
_OWN_BEAT_MS = const(250)  # 2 Hz and 1 Hz


class Flasher:
    def __init__(self, context: "Context", on_change: "Callable[[], None]") -> None:
        self._phases = context.settings[fields.BOOLEAN_FLASH_PHASES]
        self._time = context.time
        context.on_flash = self._on_flash
        self._on_change = on_change
        self._beats = 0
        self._beat = context.timer(self._on_beat)
        self._slow_in_step = context.timer(on_change)
        self._fast_in_step = context.timer(on_change)

    def lit(self, lamps: int) -> int:
        value = 0
        for place in range(4):
            if lamps >> 2 * place & _ON:
                value |= 1 << place
        return value

    def value(self, lamps: int) -> int:
        """Which of four lamps are on at this moment."""
        flashes = (lamps ^ lamps >> 1) & 0x55
        if not flashes:
            self._beat.stop()
        elif not self._beat.running:
            self._beats = 0
            self._beat.start_ms(_OWN_BEAT_MS)
        flash = self._time.flash
        slow = flash & SLOW_FLASH if self._slow_in_step.running else not self._beats & 2
        fast = flash & FAST_FLASH if self._fast_in_step.running else not self._beats & 1
        high = (_SLOW if slow else 0) | (_FAST if fast else 0)
        value = 0
        for place in range(4):
            lamp = lamps >> 2 * place & _ON
            if lamp == _ON or lamp & ~(high ^ self._phases >> 2 * place):
                value |= 1 << place
        return value

    def _on_flash(self) -> None:
        changed = self._time.flash_changed
        if changed & SLOW_FLASH:
            self._slow_in_step.start_ms(_SYNCHRONISED_MS)
        if changed & FAST_FLASH:
            self._fast_in_step.start_ms(_SYNCHRONISED_MS)
        if changed:
            self._on_change()

    def _on_beat(self) -> None:
        self._beats = (self._beats + 1) & 3
        self._beat.repeat_ms(_OWN_BEAT_MS)
        self._on_change()
