"""What a person can type to `maxi sim`, and what it shows of the nodes."""

import queue
import shlex
import sys
import threading

from maxi_tools.errors import MaxiError
from maxi_tools.sim.bus import Bus
from maxi_tools.sim.node import Node
from maxi_tools.sim.node_object import NodeObject

HELP = (
    "press NAME [INPUT [SECONDS]], analog NAME VALUE, sensor NAME SENSOR QUANTITY VALUE, "
    "cycle NAME, unplug NAME, plug NAME or quit"
)


class Console:
    def __init__(self, bus: Bus, nodes: dict[str, Node]) -> None:
        self._bus = bus
        self._nodes = nodes
        self._shown = {name: _state(each) for name, each in self._objects().items()}
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def attend(self) -> bool:
        """False once it has been told to quit."""
        while not self._lines.empty():
            line = self._lines.get()
            if line.strip().lower() == "quit":
                return False
            try:
                if words := shlex.split(line.lower()):
                    self._obey(*words)
            except MaxiError as error:
                print(error, flush=True)
            except (ValueError, TypeError):
                print(f"Type {HELP}.", flush=True)
        for name, each in self._objects().items():
            state = _state(each)
            if state != self._shown.get(name, "") and state:
                print(f"{name}: {state}", flush=True)
            self._shown[name] = state
        return True

    def _objects(self) -> dict[str, NodeObject]:
        """By names like `hall-lamp` and `kitchen.ceiling`."""
        return {
            f"{name}.{section}" if section else name: each
            for name, node in self._nodes.items()
            for section, each in node.objects.items()
        }

    def _read(self) -> None:
        # Not through `sys.stdin`, whose lock a thread must not hold when Python ends.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as typed:
            for line in typed:
                self._lines.put(line.decode(errors="replace"))

    def _obey(self, verb: str, name: str, *numbers: str) -> None:
        objects = self._objects()
        known = objects if verb in ("press", "analog") else self._nodes
        if verb == "plug" and name not in self._nodes:
            self._nodes[name] = self._bus.add(object="blank")
            print(f"{name}: a blank node, {self._nodes[name].serial}", flush=True)
        elif verb == "plug" or name not in known:
            raise MaxiError(f"The nodes are {', '.join(known)}.")
        elif verb == "press":
            number, seconds = (*numbers, *("0", "0.1")[len(numbers) :])
            objects[name].press(int(number), min(float(seconds), 60))
        elif verb == "analog":
            objects[name].set_analog(*map(float, numbers))
        elif verb == "sensor":
            sensor, quantity, text = numbers
            value = int(text) if text.isdecimal() else float(text.replace(",", "."))
            self._nodes[name].set_sensor(sensor, **{quantity: value})
        elif verb == "cycle":
            self._nodes[name].power_cycle()
        elif verb == "unplug":
            self._nodes.pop(name).unplug()
            print(f"{name}: unplugged", flush=True)
        else:
            raise ValueError(verb)


def _state(node: NodeObject) -> str:
    if node.kind == "lamp":
        red, green, blue, white = node.colour
        return (
            f"level {white}" if len(set(node.colour)) == 1 else f"colour {red, green, blue, white}"
        )
    if node.kind == "blind":
        return f"{node.position:.0f} % open" if node.motion == "stopped" else node.motion
    if node.kind == "boolean":
        return "outputs " + "".join(str(round(node.output(number))) for number in range(4))
    return ""
