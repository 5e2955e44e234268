"""The line in mode 1 (§1.7): a pulse travels both ways as an edge, and the level then holds."""

import math
from bisect import insort
from collections.abc import Callable
from operator import attrgetter

from maxi_tools.sim.pulse import Pulse
from maxi_tools.sim.scheduler import Scheduler
from maxi_tools.sim.shared_receiver import SharedReceiver

_PLACE = attrgetter("place_ns")


def ignore(*_: object) -> None:
    """For a callback that nobody needs."""


class Tap:
    """A device's place on the cable, measured as the delay from one end."""

    def __init__(self, cable: "Cable", place_ns: float, on_level: Callable[[int], object]) -> None:
        cable.make_room(place_ns)
        self._level: int = cable.taps[0].level if cable.taps else 0
        self.place_ns = place_ns
        # Called with the level when the driver goes on, and with None when it goes off.
        self.on_driver: Callable[[int | None], object] = ignore
        self._cable = cable
        self._on_level = on_level
        self._wake: Callable[[], object] | None = None
        self.pulse: Pulse | None = None  # the last that has passed
        self.attend(self._level)
        if self._level:
            cable.scheduler.at(0, lambda: self._on_level(self.level))

    @property
    def level(self) -> int:
        if self._wake:
            self._wake()
        return self._level

    def drive(self, level: int) -> None:
        self.on_driver(level)
        # §1.9.1: a driver that finds the line at its own level draws no current.
        if level != self.level:
            self._cable.carry(self, level)

    def release(self) -> None:
        self.on_driver(None)

    def unplug(self) -> None:
        if self._wake:
            self._wake()
        if self in self._cable.taps:
            self._cable.taps.remove(self)
        self._on_level = ignore

    def meet(self, pulse: Pulse) -> None:
        self.pulse = pulse
        self._take(pulse.level)

    def sleep(self, wake: Callable[[], object]) -> None:
        """Get no more edges. `wake` is called when the level is needed, and must `attend`."""
        self._wake = wake
        self._cable.taps.remove(self)

    def attend(self, level: int) -> None:
        """Get the waves that begin from now on."""
        self._wake = None
        self._level = level
        insort(self._cable.taps, self, key=_PLACE)

    def expect(self, time: float, level: int) -> None:
        """For a wave that began while it slept."""
        self._cable.scheduler.at(time, self._take, level)

    def _take(self, level: int) -> None:
        if level != self._level and not self._cable.shorted:
            self._level = level
            self._on_level(level)


class Cable:
    def __init__(self) -> None:
        self.scheduler = Scheduler()
        self.taps: list[Tap] = []  # by their places; one that sleeps is not among them
        self.length_ns = 0.0  # from the first tap that it has had to the last
        self._ends_ns = (math.inf, -math.inf)
        self._shared_receivers: dict[int, SharedReceiver] = {}
        self._pulse = Pulse(0, -math.inf, 0)
        self._shorted = False

    @property
    def shorted(self) -> bool:
        """While set, the line stays at the level that it has."""
        return self._shorted

    @shorted.setter
    def shorted(self, shorted: bool) -> None:
        self._wake_all()
        self._shorted = shorted

    def shared_receiver(self, speed: int) -> SharedReceiver:
        if speed not in self._shared_receivers:
            self._shared_receivers[speed] = SharedReceiver(self.scheduler)
        return self._shared_receivers[speed]

    def make_room(self, place_ns: float) -> None:
        """For a new tap."""
        self._wake_all()
        near, far = self._ends_ns
        self._ends_ns = near, far = min(near, place_ns), max(far, place_ns)
        self.length_ns = far - near

    def carry(self, source: Tap, level: int) -> None:
        """Send a wave both ways from a tap, unless that has been taken off."""
        if source not in self.taps:
            return
        now, place_ns, pulse = self.scheduler.now, source.place_ns, self._pulse
        if level != pulse.level or now > pulse.time + self.length_ns:
            last, self._pulse = pulse, Pulse(level, now, place_ns)
            pulse = self._pulse
            if not self._shorted:
                for shared in self._shared_receivers.values():
                    shared.hear(pulse, last, self.length_ns)
        else:
            for shared in self._shared_receivers.values():
                shared.hear_again(now, place_ns)
            pulse.waves.append((now, place_ns))
        taps = self.taps
        if len(taps) > 1:
            at = taps.index(source)
            self._pass_on(pulse, now, place_ns, taps[:at])
            self._pass_on(pulse, now, place_ns, taps[:at:-1])
        source.meet(pulse)

    def _pass_on(self, pulse: Pulse, began: float, source_ns: float, ahead: list[Tap]) -> None:
        """A wave goes from tap to tap, the last of `ahead` first, until it meets an earlier one."""
        if ahead and ahead[-1].pulse is not pulse:
            time = began + abs(ahead[-1].place_ns - source_ns)
            self.scheduler.at(time, self._reach, pulse, began, source_ns, ahead)

    def _reach(self, pulse: Pulse, began: float, source_ns: float, ahead: list[Tap]) -> None:
        tap = ahead.pop()
        if tap.pulse is not pulse:
            tap.meet(pulse)
            self._pass_on(pulse, began, source_ns, ahead)

    def _wake_all(self) -> None:
        for shared in self._shared_receivers.values():
            shared.wake_all()
