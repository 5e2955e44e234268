"""The line in mode 1 (§1.7): a pulse travels both ways as an edge, and the level then holds."""

import math
from collections.abc import Callable

from maxi_tools.sim.audience import Audience
from maxi_tools.sim.pulse import Pulse
from maxi_tools.sim.scheduler import Scheduler


def ignore(*_: object) -> None:
    """For a callback that nobody needs."""


class Tap:
    """A device's place on the cable, measured as the delay from one end."""

    def __init__(self, cable: "Cable", place_ns: float, on_level: Callable[[int], object]) -> None:
        self._level: int = cable.taps[0].level if cable.taps else 0
        self.place_ns = place_ns
        # Called with the level when the driver goes on, and with None when it goes off.
        self.on_driver: Callable[[int | None], object] = ignore
        self._cable = cable
        self._on_level = on_level
        self._rouse: Callable[[], object] | None = None
        self._pulse: Pulse | None = None  # the last to be sent here, and when it is due
        self._due = 0.0
        cable.plug_in(self)
        if self._level:
            cable.scheduler.at(0, lambda: self._on_level(self.level))

    @property
    def level(self) -> int:
        if self._rouse:
            self._rouse()
        return self._level

    def drive(self, level: int) -> None:
        self.on_driver(level)
        # §1.9.1: a driver that finds the line at its own level draws no current.
        if level != self.level:
            self._due = self._cable.scheduler.now
            self._pulse = self._cable.carry(self, level)
            self._take(level)

    def release(self) -> None:
        self.on_driver(None)

    def unplug(self) -> None:
        if self._rouse:
            self._rouse()
        self._cable.taps.remove(self)
        del self._cable.attentive[self]
        self._on_level = ignore

    def arrive(self, level: int) -> None:
        """Set the level here and nowhere else."""
        if level != self.level:
            self._take(level)

    def expect(self, pulse: Pulse, time: float) -> None:
        """Of a pulse's waves, only the first to come changes anything."""
        if pulse is not self._pulse or time < self._due:
            self._pulse, self._due = pulse, time
            self._cable.scheduler.at(time, self._take, pulse.level)

    def doze(self, rouse: Callable[[], object]) -> None:
        """Get no more edges. `rouse` is called when the level is needed, and must `attend`."""
        self._rouse = rouse
        del self._cable.attentive[self]

    def attend(self, level: int) -> None:
        self._rouse = self._pulse = None
        self._level = level
        self._cable.attentive[self] = None

    def _take(self, level: int) -> None:
        if level != self._level and not self._cable.shorted:
            self._level = level
            self._on_level(level)


class Cable:
    def __init__(self) -> None:
        self.scheduler = Scheduler()
        self.taps: list[Tap] = []
        self.attentive: dict[Tap, None] = {}  # an ordered set of the taps that get every edge
        self.length_ns = 0.0  # from the first tap that it has had to the last
        self._ends_ns = (math.inf, -math.inf)
        self._audiences: dict[int, Audience] = {}
        self._pulse = Pulse(0, -math.inf, 0)
        self._shorted = False

    @property
    def shorted(self) -> bool:
        """While set, the line stays at the level that it has."""
        return self._shorted

    @shorted.setter
    def shorted(self, shorted: bool) -> None:
        self._disperse()
        self._shorted = shorted

    def audience(self, speed: int) -> Audience:
        if speed not in self._audiences:
            self._audiences[speed] = Audience(self)
        return self._audiences[speed]

    def plug_in(self, tap: Tap) -> None:
        self._disperse()
        self.taps.append(tap)
        self.attentive[tap] = None
        near, far = self._ends_ns
        self._ends_ns = near, far = min(near, tap.place_ns), max(far, tap.place_ns)
        self.length_ns = far - near

    def carry(self, source: Tap, level: int) -> Pulse:
        """Send a wave to all other taps. Returns the pulse that it belongs to."""
        now, place_ns, pulse = self.scheduler.now, source.place_ns, self._pulse
        if level != pulse.level or now > pulse.time + self.length_ns:
            last, self._pulse = pulse, Pulse(level, now, place_ns)
            pulse = self._pulse
            if not self._shorted:
                for audience in self._audiences.values():
                    audience.hear(pulse, last)
        else:
            for audience in self._audiences.values():
                audience.hear_again(now, place_ns)
            pulse.waves.append((now, place_ns))
        for tap in self.attentive:
            if tap is not source:
                tap.expect(pulse, now + abs(tap.place_ns - place_ns))
        return pulse

    def _disperse(self) -> None:
        for audience in self._audiences.values():
            audience.disperse()
