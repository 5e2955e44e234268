"""A quadrature encoder's steps (§7e.7.3), which can come faster than the line carries them.

Whether a step is Up, Down, night light or Off depends on what the steps before it did. So each
waits here until the lamp has heard the last one.
"""

from array import array

from maxi.native import const
from maxi.objects import lampctrl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.lamp.light import LightRegister
    from maxi.objects.lamp.status import Status
    from maxi.objects.published import PublishedValue

_RUNS = const(64)
_LONGEST_RUN = const(64)  # takes any lamp from one end to the other
_ECHO_MS = const(250)  # a step that is never heard must not hold up the rest
_LOOK_AGAIN_MS = const(1)


class Knob:
    def __init__(
        self,
        context: "Context",
        published: "PublishedValue",
        status: "Status",
        light: "LightRegister",
    ) -> None:
        self._published = published
        self._status = status
        self._light = light
        # A ring of runs of steps, with down negative. One sum would not do: steps beyond an end
        # move nothing, and must not cancel those that lead back.
        self._runs = array("h", bytes(2 * _RUNS))
        self._first = self._count = 0
        self._next = context.timer(self._send_next)

    def turn(self, up: bool) -> None:
        runs = self._runs
        last = (self._first + self._count - 1) % _RUNS
        if not self._count or ((runs[last] > 0) != up and self._count < _RUNS):
            last = (last + 1) % _RUNS
            runs[last] = 0
            self._count += 1
        runs[last] = max(-_LONGEST_RUN, min(runs[last] + (1 if up else -1), _LONGEST_RUN))
        if not runs[last]:
            self._count -= 1
        if not self._next.running:
            self._send_next()

    def heard(self) -> None:
        """The lamp has obeyed a message of the knob's identifier."""
        if self._next.running:
            self._next.start_us(0)

    def _send_next(self) -> None:
        if self._published.is_waiting():
            self._next.start_ms(_LOOK_AGAIN_MS)
            return
        while self._count:
            up = self._take_step()
            if up or self._status.is_on():
                self._published.change(self._command(up), True)
                self._next.start_ms(_ECHO_MS)
                return

    def _take_step(self) -> bool:
        runs, first = self._runs, self._first
        up = runs[first] > 0
        runs[first] -= 1 if up else -1
        if not runs[first]:
            self._first = (first + 1) % _RUNS
            self._count -= 1
        return up

    def _command(self, up: bool) -> int:
        if up:
            return lampctrl.UP if self._status.is_on() else lampctrl.NIGHT_LIGHT
        at_minimum = self._light.white() >> 2 <= lampctrl.MINIMUM_LEVEL >> 2
        return lampctrl.OFF if at_minimum else lampctrl.DOWN
