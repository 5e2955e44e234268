"""The heartbeat (§2.5.2, §6a.3.6), which is also the generator of time and flash bits."""

from maxi.attributes import fields
from maxi.attributes.system_time import FAST_FLASH, SLOW_FLASH
from maxi.native import const
from maxi.wire.identifier import network
from maxi.wire.signature import LAMPCTRL, TIME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.published import PublishedValue

# Fig. 6a.11: the other codes divide the fast flash by 4 less the code.
NO_FLASH = const(0b11)


class Heartbeat:
    def __init__(self, context: "Context", value: "PublishedValue", identifier: bytes) -> None:
        settings, data_type = context.settings, context.publisher_type
        duration = settings.duration(fields.HEARTBEAT)
        self._is_on = bool(identifier) and duration is not None and data_type != LAMPCTRL
        self.period_ms = (duration or 0) if self._is_on else 0
        code = settings[fields.FLASH_DIVIDER]
        self._divider = 4 - code if data_type == TIME and code != NO_FLASH else 0
        self._tells_time = identifier == network(0)
        self._time = context.time
        self._value = value
        self._beats = 0
        self._is_due = False
        self._timer = context.timer(self._generate if self._divider else self._beat)

    def start(self) -> None:
        # With a period of 0, an analog value is published after every conversion.
        self._is_due = self._is_on and not self.period_ms
        if self.period_ms:
            self._timer.start_ms(self.period_ms)

    def sent(self) -> None:
        """The value is in an implicit message, for whatever reason."""
        if self._tells_time:
            self._time.expect_own()
        if not self._divider:
            self.start()

    def measured(self) -> None:
        if self._is_due and not self._value.is_waiting():
            self._value.publish()

    def _beat(self) -> None:
        value = self._value
        if value.on_beat:
            self.start()
            value.on_beat()
            return
        if value.is_analog:
            self._is_due = True  # it waits for a fresh conversion
            return
        self.start()
        if value.is_waiting():
            return
        if self._tells_time:
            value.change(self._time.flash, True)
        elif value.nibble():
            value.publish()

    def _generate(self) -> None:
        self._timer.repeat_ms(self.period_ms)
        self._beats = beats = (self._beats + 1) % (2 * self._divider)
        if not self._value.is_waiting():
            slow = SLOW_FLASH if beats >= self._divider else 0
            self._value.change(slow | (FAST_FLASH if beats & 1 else 0), True)
