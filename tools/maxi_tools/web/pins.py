"""A bus that is simulated here: controls move the nodes' inputs, and outputs are read at theirs."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from maxi.objects.outputs import FULL_LEVEL
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.files.busfiles import BusFile
from maxi_tools.installation.address import Address
from maxi_tools.installation.live.line import Line
from maxi_tools.installation.model.features import PINS, AnalogOutput, Blind, Keys, Light, pin_bit
from maxi_tools.installation.model.features.inputs import analog_input
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.notation import identifiers
from maxi_tools.sim import server
from maxi_tools.sim.node import Node
from maxi_tools.sim.node_object import NodeObject

_DEBOUNCE_S = 0.04
_QUADRATURE_S = 0.005
_ANALOG_OUTPUT = 6
_WHITES = (2, 3)  # the outputs for cold and warm
_ANALOG_AT_START = {"celsius": 21.5, "share": 0.5}

_Travel = tuple[float | None, str | None]  # a blind's position and motion


class Simulation:
    """Once it is open, only the bus's thread may touch it."""

    def __init__(self, described: BusFile) -> None:
        self._bus, nodes = server.build(described)
        self.nodes: dict[str, Node] = nodes
        self.entries = {
            Address.in_node(identifiers.parse(nodes[each.node].serial), each.place): each
            for each in described.entries
        }
        self._objects = {
            address: nodes[entry.node].objects[entry.object.name]
            for address, entry in self.entries.items()
        }

    def __getitem__(self, node: KnownNode) -> NodeObject:
        return self._objects[node.address]

    @contextmanager
    def open(self) -> Iterator[Connection]:
        with closing(Adapter(SimulatedStream(self._bus))) as adapter:
            yield adapter

    def forget_telegrams(self) -> None:
        self._bus.telegrams.clear()


class Pins:
    def __init__(self, line: Line, simulation: Simulation, nodes: list[KnownNode]) -> None:
        self._line = line
        self._simulation = simulation
        self._nodes = nodes
        for node in nodes:
            options = node.described.object.options
            active = set(options.get("pull_up", ())) ^ set(options.get("invert_inputs", ()))
            node.inputs = sum(pin_bit(number) for number in active if number in PINS)
            node.analog = _ANALOG_AT_START[analog_input(node.described)]
            simulation[node].set_analog(node.analog)
            for known in node.values:
                if measured := known.described.measured:
                    chip = simulation.nodes[known.described.node].sensors.chips[measured.sensor]
                    known.analog = chip.values.get(measured.quantity)
        self._contacts = {node: node.inputs or 0 for node in nodes}

    async def hold(self, node: KnownNode, number: int, released: asyncio.Event) -> None:
        await self._move(node, [(number, True)], _DEBOUNCE_S)
        await released.wait()
        await self._move(node, [(number, False)], _DEBOUNCE_S)

    async def turn(self, node: KnownNode, up: bool) -> None:
        first, second = (0, 1) if up else (1, 0)
        steps = [(first, True), (second, True), (first, False), (second, False)]
        await self._move(node, steps, _QUADRATURE_S)

    async def press_key(self, node: KnownNode, code: int) -> None:
        row, column = divmod(code, node.offer.require(Keys).columns)
        await self._touch(node, lambda pins: pins.press_key(row, column, _DEBOUNCE_S))

    async def set_contact(self, node: KnownNode, number: int, closed: bool) -> None:
        await self._move(node, [(number, closed)], _DEBOUNCE_S)
        bit = pin_bit(number)
        self._contacts[node] = self._contacts[node] & ~bit | bit * closed

    async def set_analog(self, node: KnownNode, value: float) -> None:
        await self._touch(node, lambda pins: pins.set_analog(value))
        node.analog = value

    async def set_sensor(self, known: KnownValue, number: float) -> None:
        """What it feels, or for a meter how many more pulses it gets."""
        value = known.described
        assert value.measured
        sensor, key = value.measured.sensor, "pulses" if value.is_total else value.measured.quantity
        node = self._simulation.nodes[value.node]
        await self._line.do(lambda _: node.set_sensor(sensor, **{key: number}))
        known.analog = number

    async def read_outputs(self) -> None:
        def read(_: Connection) -> list[tuple[list[float], _Travel]]:
            objects = [(node, self._simulation[node]) for node in self._nodes]
            return [(_outputs(*each), _travel(*each)) for each in objects]

        for node, (outputs, travel) in zip(self._nodes, await self._line.do(read), strict=True):
            node.outputs, node.inputs = outputs, self._contacts[node]
            node.position, node.motion = travel

    async def _move(self, node: KnownNode, steps: list[tuple[int, bool]], each_s: float) -> None:
        """Simulated time passes after each step, so that a busy PC cannot make one too short."""
        inverted = node.described.object.options.get("invert_inputs", ())

        def move(connection: Connection) -> None:
            for number, active in steps:
                self._simulation[node].set_input(number, active != (number in inverted))
                connection.pause(each_s)

        await self._line.do(move)

    async def _touch(self, node: KnownNode, action: Callable[[NodeObject], None]) -> None:
        await self._line.do(lambda _: action(self._simulation[node]))


def _travel(node: KnownNode, pins: NodeObject) -> _Travel:
    if not (node.offer.find(Blind) and pins.kind == "blind"):
        return None, None
    return round(pins.position / 100, 3), None if pins.motion == "stopped" else pins.motion


def _outputs(node: KnownNode, pins: NodeObject) -> list[float]:
    output, inverted = node.offer.output, node.described.object.options.get("invert_outputs", ())
    if "pixels" in node.described.object.options and pins.kind == "lamp":
        return [round(level / FULL_LEVEL, 4) for level in pins.colour]
    numbers = [_ANALOG_OUTPUT] if isinstance(output, AnalogOutput) else PINS
    shares = [abs(pins.output(number) - (number in inverted)) for number in numbers]
    has_eye_curve = isinstance(output, Light) and output.has_eye_curve
    levels = [round(_lightness(share) if has_eye_curve else share, 4) for share in shares]
    if isinstance(output, Light) and output.colours == "white" and pins.kind == "lamp":
        # A white that has no pin of its own would look like a dark half of a tunable lamp.
        wired = node.offer.place.wiring.outputs
        whites = [levels[number] for number in _WHITES if number in wired]
        whole = whites[0] if whites else round(pins.level / FULL_LEVEL, 4)
        return [levels[number] if number in wired else whole for number in PINS]
    return levels


def _lightness(share: float) -> float:
    """How bright a lamp looks, by the eye curve of annex C.4."""
    return 9.033 * share if share <= 0.008856 else float(1.16 * share ** (1 / 3) - 0.16)
