"""The simulator's CPU time for a simulated second. Each load checks that its nodes did the work."""

import random
import time
from collections import Counter, deque
from collections.abc import Iterator
from itertools import count, cycle
from statistics import median

from maxi_bench.figure import Figure
from maxi_tools.sim import Bus, Node

_TELEGRAMS_PER_S = 200
_ROUNDS = 10
_PRESS_S = 0.06


class Building:
    """Rooms of 10 nodes along 300 m: 2 switches with 2 lamps each, 2 sensors, a contact, a relay.

    Half of the telegrams switch lamps, which fade. The rest come from sensors and contacts. All
    are caused by inputs that change at random times, so that some collide.
    """

    def __init__(self, nodes: int, seconds: float) -> None:
        self._bus = Bus("250k", seed=1)
        self._random = random.Random(1)
        self._numbers = count(1)
        self._switches: list[Node] = []
        self._sensors: list[Node] = []
        self._contacts: list[Node] = []
        self._followers: list[tuple[Node, Node, int]] = []  # a source, a node and its output
        for _ in range(nodes // 10):
            self._add_room()
        self._bus.run(0.2)
        self._uses: Counter[Node] = Counter()
        changes = self._plan(round(seconds * _TELEGRAMS_PER_S))
        self._changes = deque(sorted(changes, key=lambda change: change[0]))

    def cpu_s(self, seconds: float) -> float:
        """Run on for so long. Returns the cost of one second."""
        bus, began_s = self._bus, time.process_time()
        end = bus.time + seconds
        while self._changes and self._changes[0][0] < end:
            at, node, number, high = self._changes.popleft()
            bus.run(max(0, at - bus.time))
            node.set_input(number, high)
        bus.run(max(0, end - bus.time))
        return (time.process_time() - began_s) / seconds

    def check(self) -> None:
        self.cpu_s(0.8)  # for the last presses and fades
        assert [each.ok for each in self._bus.telegrams] == [True] * self._uses.total()
        for source, node, output in self._followers:
            assert node.output(output) == self._uses[source] % 2

    def _add_room(self) -> None:
        for _ in range(2):
            switch, name = self._add(object="lamp")
            self._switches.append(switch)
            for _ in range(2):
                self._followers.append((switch, self._add(object="lamp", subscribe=name)[0], 3))
            self._sensors.append(self._add(object="adda", source="temperature")[0])
        contact, name = self._add(object="boolean")
        self._contacts.append(contact)
        self._followers.append((contact, self._add(object="boolean", subscribe=name)[0], 0))

    def _add(self, **keys: str) -> tuple[Node, str]:
        """Lamps and switches get short identifiers, and the others long ones."""
        number = next(self._numbers)
        name = f"Q{number}" if keys["object"] == "lamp" else f"RM{number // 10 + 1}T{number % 10}"
        place_m = self._random.uniform(0, 300)
        return self._bus.add(None, position_m=place_m, clock_error=None, id=name, **keys), name

    def _plan(self, telegrams: int) -> Iterator[tuple[float, Node, int, bool]]:
        """Each change's time, node, input and level. A sensor publishes as input 1 rises."""
        switches, sensors, contacts = map(cycle, (self._switches, self._sensors, self._contacts))
        for turn, kind in zip(range(telegrams), cycle((switches, sensors, switches, contacts))):
            at = self._bus.time + (turn + self._random.uniform(0, 2)) / _TELEGRAMS_PER_S
            node, number = next(kind), int(kind is sensors)
            self._uses[node] += 1
            if kind is contacts:
                yield at, node, number, self._uses[node] % 2 == 1
            else:
                yield at, node, number, True
                yield at + _PRESS_S, node, number, False


def _saturated_cpu_s(seconds: float = 0.25) -> float:
    """50 contacts along 300 m at 250k, which all want to send every millisecond."""
    bus = Bus("250k", seed=1)
    for number in range(1, 51):
        keys = {"object": "boolean", "id": f"Q{number}", "heartbeat": "1 ms"}
        bus.add(None, position_m=number * 37 % 300, clock_error=None, **keys).set_input(0, True)
    bus.run(0.05)
    bus.telegrams.clear()
    began_s = time.process_time()
    bus.run(seconds)
    spent_s = time.process_time() - began_s
    assert len(bus.telegrams) > 1700 * seconds
    assert len({each.id for each in bus.telegrams if each.ok}) == 50
    return spent_s / seconds


def _stage_cpu_s(frames: int = 22) -> float:
    """128 RGBW lamps along 100 m at 500k, which share 44 telegrams of 512 bytes a second."""
    bus, chance = Bus("500k", seed=1), random.Random(1)
    lamps = [
        bus.add(
            object="lamp",
            colours="rgbw",
            id=f"Q{n + 2}",
            subscribe="Q1",
            delay=4 * n,
            position_m=n * 0.8,
        )
        for n in range(128)
    ]
    began_s = time.process_time()
    for _ in range(frames):
        levels = chance.randbytes(512)
        bus.publish("Q1", "LAMPCTRL", {"levels": levels})
        bus.run(1 / 44)
    spent_s = time.process_time() - began_s
    assert bytes(level for lamp in lamps for level in lamp.colour) == levels
    assert len(bus.telegrams) == frames
    return spent_s * 44 / frames


def figures() -> Iterator[Figure]:
    small, large = Building(100, _ROUNDS), Building(1000, _ROUNDS * 0.3)
    # By turns, so that both meet the same load from other programs.
    rounds = [(small.cpu_s(1), large.cpu_s(0.3)) for _ in range(_ROUNDS)]
    small.check()
    large.check()
    small_s, large_s = (median(each) for each in zip(*rounds, strict=True))
    yield Figure("Simulator, 100 nodes, 200 telegrams/s", small_s, "CPU s/s", 1)
    yield Figure("Simulator, 1,000 nodes against 100", large_s / small_s, "times", 12)
    del small, large
    yield Figure("Simulator, 50 contenders on a full line", _saturated_cpu_s(), "CPU s/s")
    yield Figure("Simulator, 128 lamps, 44 long telegrams/s", _stage_cpu_s(), "CPU s/s")
