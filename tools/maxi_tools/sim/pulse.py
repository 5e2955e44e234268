"""One change of the line's level, as it spreads along the cable."""


class Pulse:
    """Each device that drives it before it has arrived there sends out a wave of its own."""

    __slots__ = ("level", "place_ns", "time", "waves")

    def __init__(self, level: int, time: float, place_ns: float) -> None:
        self.level = level
        self.time = time
        self.place_ns = place_ns
        self.waves = [(time, place_ns)]

    def arrival(self, place_ns: float) -> float:
        if len(self.waves) == 1:
            return self.time + abs(place_ns - self.place_ns)
        return min([time + abs(place_ns - source) for time, source in self.waves])

    def shortest_gap(self, time: float, place_ns: float) -> float:
        """Nowhere does a later wave, from this time and place, follow the pulse more closely."""
        return time - self.time - abs(place_ns - self.place_ns)

    def longest_gap(self, time: float, place_ns: float) -> float:
        """Nowhere does that wave follow it later."""
        if len(self.waves) == 1:
            return time - self.time + abs(place_ns - self.place_ns)
        return max([time - began + abs(place_ns - source) for began, source in self.waves])
