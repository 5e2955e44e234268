"""The KEYPAD object (layer 7d): a key matrix, a beeper and a lock."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.actuator import Actuator
from maxi.objects.pulse import PULSE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context

# Fig. 7d.2
_LAST_COLUMN = const(5)
_LIGHT = const(6)
_BEEPER = const(7)

_SETTLE_US = const(100)


class Keypad(Actuator):
    # Temporary-off locks, and no group message may open what it locked.
    all_off = 0b0100
    comes_back = False

    def __init__(self, context: "Context") -> None:
        settings = context.settings
        rows, columns = (4, 4) if settings[fields.KEYPAD_4_BY_4] else (6, 2)
        first_column = _LAST_COLUMN + 1 - columns
        beeps = bool(settings[fields.KEYPAD_BEEPER])
        super().__init__(context, count=first_column, light_output=_LIGHT, beeps=beeps)
        self.matrix = Matrix(context, rows, range(first_column, _LAST_COLUMN + 1), self._on_key)
        context.inputs.watch_errors(rows)

        write = context.pins.write
        self._sound: Callable[[int], None] = (
            self.outputs.modulator.beeper(_BEEPER) if beeps else lambda on: write(_BEEPER, on)
        )
        self._sound(0)
        self._beeps = beeps
        self.published.change(0, False)
        self._key_is_waiting = False
        self._pulse = context.timer(lambda: self._sound(0))
        context.on_sent = self._on_sent

    def _on_key(self, code: "int | None") -> None:
        # A key is an event: once it is released, a poll must not give it away.
        self.published.change(code or 0, code is not None)
        self._key_is_waiting = self.published.is_waiting()

    def _on_sent(self) -> None:
        if self._beeps and (not self._key_is_waiting or self.published.is_waiting()):
            return
        self._key_is_waiting = False
        self._sound(1)
        self._pulse.start_ms(PULSE_MS)


class _Keys:
    def __init__(self) -> None:
        self.held = 0  # a bit for each, by its code


class Matrix:
    """Rests with every column high, and scans one column at a time once a row goes high."""

    def __init__(
        self,
        context: "Context",
        rows: int,
        columns: range,
        on_key: "Callable[[int | None], None]",
    ) -> None:
        self.rows = rows
        self.columns = columns
        self._pins = context.pins
        self._on_key = on_key
        self._filter_us = context.inputs.noise_filter_us
        self._debounce_us = max(context.inputs.debounce_us(0), self._filter_us)
        self._keys = context.state(_Keys)
        self._found = 0
        self._column = -1  # the one that is driven alone
        self._timer = context.timer(self._scan)
        for row in range(rows):
            context.inputs.watch_raw(row, self._on_row)
        self._drive()
        self._on_row(self._keys.held)  # it may have been released during a change of settings

    def _on_row(self, high: int) -> None:
        if high and not self._timer.running:
            self._timer.start_us(self._filter_us)

    def _drive(self) -> None:
        for place in range(len(self.columns)):
            self._pins.write(self.columns[place], self._column < 0 or self._column == place)

    def _scan(self) -> None:
        count = len(self.columns)
        if self._column >= 0:
            raw = self._pins.read()
            for row in range(self.rows):
                self._found |= (raw >> row & 1) << (row * count + self._column)
        self._column = self._column + 1 if self._column + 1 < count else -1
        self._drive()
        if self._column >= 0:
            self._timer.start_us(_SETTLE_US)
            return

        found, held = self._found, self._keys.held
        self._found, self._keys.held = 0, found
        if found or held:
            self._timer.start_us(self._debounce_us)
        new = found & ~held
        # Of several keys at once, some may be ghosts of the others.
        if new and not new & (new - 1):
            code = 0
            while new >> code != 1:
                code += 1
            self._on_key(code)
        elif held and not found:
            self._on_key(None)
