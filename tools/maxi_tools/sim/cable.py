"""The line in mode 1 (§1.7): a pulse travels both ways as an edge, and the level then holds."""

from collections.abc import Callable

from maxi_tools.sim.scheduler import Scheduler


class Tap:
    """A device's place on the cable, measured as the delay from one end."""

    def __init__(self, cable: "Cable", place_ns: float, on_level: Callable[[int], object]) -> None:
        self.level: int = cable.taps[0].level if cable.taps else 0
        self.place_ns = place_ns
        # Called with the level when the driver goes on, and with None when it goes off.
        self.on_driver: Callable[[int | None], object] = lambda _: None
        self._cable = cable
        self._on_level = on_level
        cable.taps.append(self)
        if self.level:
            cable.scheduler.at(0, lambda: self._on_level(self.level))

    def drive(self, level: int) -> None:
        self.on_driver(level)
        # §1.9.1: a driver that finds the line at its own level draws no current.
        if level != self.level:
            scheduler = self._cable.scheduler
            for tap in self._cable.taps:
                scheduler.at(scheduler.now + abs(tap.place_ns - self.place_ns), tap.arrive, level)

    def release(self) -> None:
        self.on_driver(None)

    def unplug(self) -> None:
        self._cable.taps.remove(self)
        self._on_level = lambda _: None

    def arrive(self, level: int) -> None:
        if level != self.level and not self._cable.shorted:
            self.level = level
            self._on_level(level)


class Cable:
    def __init__(self) -> None:
        self.scheduler = Scheduler()
        self.taps: list[Tap] = []
        # While set, the line stays at the level that it has.
        self.shorted = False
