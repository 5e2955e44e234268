"""What every driver is built on, and what gives the drivers of a node their turns."""

from collections import deque

from maxi.native import const
from maxi.values import Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeAlias

    from maxi.attributes.network import NetworkObject
    from maxi.port import Board
    from maxi.values import Outbox

    Steps: TypeAlias = Generator[int, None, None]
    Reading: TypeAlias = Generator[int, None, bytes]

_LONGEST_STEP_MS = const(2)
_TURN_US = const(2500)  # from the start of one step to that of any sensor's next
_POWER_UP_MS = const(20)
_RETRY_MS = const(1000)


class Sensors:
    """One step at a time, so that the main loop gets its turn between any two."""

    def __init__(
        self,
        documents: "list[dict[str, Any]]",
        board: "Board",
        outbox: "Outbox",
        network: "NetworkObject",
    ) -> None:
        self.network = network
        self.all: list[Sensor] = []
        self._failed: set[str] = set()
        # MicroPython takes no keyword here.
        self._ready: deque[Sensor] = deque((), len(documents))  # noqa: RUF037
        self._turn = outbox.clock.timer(self._give_turn)
        buses = {}
        for each in documents:
            place = tuple(each["bus"])
            if place not in buses:
                buses[place] = getattr(board, place[0])(*place[1:])
            module = __import__("maxi.drivers." + each["driver"], None, None, ("Driver",))
            self.all.append(module.Driver(each, buses[place], outbox, self))

    def queue(self, sensor: "Sensor") -> None:
        self._ready.append(sensor)
        if not self._turn.running:
            self._turn.start_us(1)  # in a turn of the main loop of its own

    def note(self, sensor: "Sensor", has_failed: bool) -> None:
        sensor.has_failed = has_failed
        (self._failed.add if has_failed else self._failed.discard)(sensor.name)
        self.network.errors.set_sensor_failed(bool(self._failed))

    def _give_turn(self) -> None:
        ready = self._ready
        if ready:
            self._turn.start_us(_TURN_US)
            sensor = ready.popleft()
            if sensor.step():
                ready.append(sensor)


class Sensor:
    """A driver is a subclass with `run`."""

    def __init__(
        self,
        document: "dict[str, Any]",
        bus: "Any",  # noqa: ANN401
        outbox: "Outbox",
        sensors: Sensors,
    ) -> None:
        self.name: str = document["name"]
        self.keys: dict[str, Any] = document["keys"]
        self.interval_ms: int = document["interval_ms"]
        self.bus = bus
        self.sensors = sensors
        self.has_failed = False
        self.values: dict[str, Value] = {}  # only the quantities that the device file names
        self._offsets: dict[str, float] = document["offsets"]
        for quantity, each in document["values"].items():
            self.values[quantity] = Value(outbox, bytes.fromhex(each[0]), *each[1:])
        self._steps = self._keep_running()
        self._timer = outbox.clock.timer(lambda: sensors.queue(self))
        self._timer.start_ms(_POWER_UP_MS + 3 * len(sensors.all))  # not all in one turn
        self.prepare()

    def prepare(self) -> None:
        """While the node starts, for what would take too long in a step, like reading flash."""

    def run(self) -> "Steps":
        """Set the chip up, and measure for ever. Yield the milliseconds to wait, at least.

        What lies between two yields must take under 2 ms. After an `OSError`, the sensor has
        failed until its next report, and this is started anew.
        """
        raise NotImplementedError

    def report(self, quantity: str, number: float, divisor: int = 0) -> None:
        if quantity in self.values:
            value = self.values[quantity]
            if quantity in self._offsets:
                number = value.corrected(number, self._offsets[quantity])
            value.set(number, divisor)
        if self.has_failed:
            self.sensors.note(self, False)

    def step(self) -> bool:
        """Whether it is ready for another at once."""
        wait_ms = next(self._steps)
        if wait_ms:
            # The clock still shows the time at which the step began.
            self._timer.start_ms(wait_ms + _LONGEST_STEP_MS)
        return not wait_ms

    def _keep_running(self) -> "Steps":
        while True:
            try:
                steps = self.run()
                yield 0
                yield from steps
            except (OSError, ValueError, ArithmeticError):  # a chip's nonsense can cause any
                yield 0
            for value in self.values.values():
                value.invalidate()
            self.sensors.note(self, True)
            yield _RETRY_MS
