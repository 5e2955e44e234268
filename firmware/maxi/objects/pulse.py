"""Outputs that stay high for a while after their cause has gone."""

from maxi.clock import Countdown
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.context import Context

PULSE_MS = const(50)
TRANSMITTER_ACTIVE = const(7)


def pulser(context: "Context", output: int) -> "Callable[[], None]":
    """Shows an event for long enough to be seen (§7.2.1)."""
    write = context.pins.write
    end = context.timer(lambda: write(output, 0))
    write(output, 0)

    def pulse() -> None:
        write(output, 1)
        end.start_ms(PULSE_MS)

    return pulse


class _Glow:
    def __init__(self) -> None:
        self.was_on = False
        self.countdown = Countdown()


class Afterglow:
    """High while something is on, and for a time after. An object can have one."""

    def __init__(self, context: "Context", output: int, time_ms: int) -> None:
        self._output = output
        self._time_ms = time_ms
        self._write = write = context.pins.write
        self._state = state = context.state(_Glow)
        self._end = context.timer(lambda: write(output, 0), state.countdown)
        write(output, state.was_on or self._end.running)

    def show(self, on: bool) -> None:
        state = self._state
        if on != state.was_on:
            state.was_on = on
            if on:
                self._end.stop()
                self._write(self._output, 1)
            else:
                self._end.start_ms(self._time_ms)
