"""The standard inputs of §7.1: noise filter and debouncer, lamp monitor, and error inputs."""

from maxi.attributes import errors, fields
from maxi.native import const
from maxi.wire.signature import TIME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context

    OnChange = Callable[[int], None]

NOISE_FILTER_US = const(500)
DEBOUNCE_US = const(35_000)
FAST_DEBOUNCE_US = const(3_500)
_ERROR_DEBOUNCE_US = const(6 * 60_000_000)

FIRST_ERROR_INPUT = const(4)

# A Boolean value has pin 0 in its top bit, and a mask of pins has it in its lowest.
REVERSED = bytes(sum((value >> n & 1) << 3 - n for n in range(4)) for value in range(16))


class _Contact:
    """Passes the first edge that outlasts the noise filter, and then none for a while."""

    def __init__(
        self, context: "Context", debounce_us: int, on_change: "OnChange", level: int
    ) -> None:
        self._raw = self._level = level
        self._debounce_us = debounce_us
        self._filter_us = context.inputs.noise_filter_us
        self.partner: _Contact | None = None
        self._on_change = on_change
        self._filter = context.timer(self._accept)
        self._debounce = context.timer(self._examine)

    def sample(self, raw: int) -> None:
        if self.partner:
            self.partner.end_debounce()
        self._raw = raw
        self._examine()

    def end_debounce(self) -> None:
        if self._debounce.running and self._raw != self._level:
            self._accept()
        self._debounce.stop()

    def _examine(self) -> None:
        if self._raw == self._level:
            self._filter.stop()
        elif not self._debounce_us:
            self._accept()
        elif not self._debounce.running:
            self._filter.start_us(self._filter_us)

    def _accept(self) -> None:
        self._level = self._raw
        if self._debounce_us > DEBOUNCE_US:
            # §7.1: only a rise starts the long wait, or an error would be deaf for twice as long.
            self._debounce.start_ms((self._debounce_us if self._level else DEBOUNCE_US) // 1000)
        elif self._debounce_us:
            self._debounce.start_us(self._debounce_us)
        self._on_change(self._level)


class _LampMonitor:
    """High from the first pulse until none has come for the debounce time (Fig. 7.4)."""

    def __init__(self, context: "Context", debounce_us: int, on_change: "OnChange") -> None:
        self._debounce_ms = debounce_us // 1000
        self._on_change = on_change
        self._dark = context.timer(lambda: on_change(0))

    def sample(self, raw: int) -> None:
        if not raw:
            self._dark.start_ms(self._debounce_ms)
        elif self._dark.running:
            self._dark.stop()
        else:
            self._on_change(1)


class _Levels:
    def __init__(self) -> None:
        self.mask = bytearray(1)  # filtered; viper and bytecode both reach an item soonest


class Inputs:
    """Filters the inputs that an object watches. All begin low at power-up (§6b.2)."""

    def __init__(self, context: "Context") -> None:
        self.raw = 0
        self.noise_filter_us: int = context.settings.options.get("noise_filter", NOISE_FILTER_US)
        self._context = context
        self._contacts: dict[int, _Contact] = {}
        self.levels = context.state(_Levels).mask
        self._read = context.pins.read
        self._together = 0
        self._on_together: OnChange = lambda _: None
        self._watchers: list[OnChange | None] = [None] * 8
        self._has_time = context.publisher_type == TIME
        self._monitors = self._has_time and not context.settings[fields.NO_LAMP_MONITOR]

    def watch_raw(self, number: int, on_change: "OnChange") -> None:
        self._watchers[number] = on_change

    def watch(self, number: int, on_change: "OnChange", debounce_us: "int | None" = None) -> int:
        """`on_change` gets each filtered level after the one that this returns.

        By default the attributes give the time.
        """

        def follow(high: int) -> None:
            self.levels[0] = self.levels[0] & ~(1 << number) | high << number
            on_change(high)

        if not self._context.pins.connected_inputs >> number & 1:
            return 0
        if debounce_us is None:
            debounce_us = self.debounce_us(number)
        level = self.levels[0] >> number & 1
        self.raw |= level << number
        if self._monitors and debounce_us:
            self._context.pins.catch_pulses(number)
            self.watch_raw(number, _LampMonitor(self._context, debounce_us, follow).sample)
        else:
            self._contacts[number] = contact = _Contact(self._context, debounce_us, follow, level)
            self.watch_raw(number, contact.sample)
        return level

    def pair(self, first: int, second: int) -> None:
        """For an encoder's watched channels: once one moves, the other has stopped bouncing."""
        one, other = self._contacts.get(first), self._contacts.get(second)
        if one and other:
            one.partner, other.partner = other, one

    def watch_together(self, mask: int, on_change: "OnChange") -> None:
        """The quick way for inputs without a filter: `on_change` gets all of `levels` at once."""
        self._together, self._on_together = mask, on_change
        self.raw |= self.levels[0] & mask

    def watch_errors(self, first: int = FIRST_ERROR_INPUT) -> None:
        """Make the inputs from `first` to 7 the last bits of the error word."""
        for number in range(first, 8):
            self._watch_error(number)

    def debounce_us(self, number: int) -> int:
        settings = self._context.settings
        if number >= FIRST_ERROR_INPUT:
            return DEBOUNCE_US
        if not settings[fields.DEBOUNCED] >> (3 - number) & 1:
            return 0
        return DEBOUNCE_US if settings[fields.LONG_DEBOUNCE] else FAST_DEBOUNCE_US

    def sample(self) -> None:
        """Look at the pins."""
        raw = self._read()
        changed = raw ^ self.raw
        if not changed:
            return
        self.raw = raw
        together = changed & self._together
        if together:
            self.levels[0] = levels = self.levels[0] ^ together
            self._on_together(levels)
            changed ^= together
        number = 0
        while changed >> number:
            if changed >> number & 1 and (watcher := self._watchers[number]):
                watcher(raw >> number & 1)
            number += 1

    def _watch_error(self, number: int) -> None:
        word = self._context.errors
        bit = errors.FIRST_INPUT + number - FIRST_ERROR_INPUT
        is_error = bool(self._context.settings[fields.ERROR_INPUTS] >> (7 - number) & 1)
        # A broken lamp that flashes must not make a telegram at every flash.
        debounce_us = _ERROR_DEBOUNCE_US if is_error and self._has_time else DEBOUNCE_US
        level = self.watch(number, lambda high: word.set(bit, high, is_error), debounce_us)
        word.set(bit, level, announce=False)
