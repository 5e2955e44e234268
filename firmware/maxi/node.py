"""A whole node: attributes, a link and one I/O object. Line, pins and time are handed in."""

from maxi import objects
from maxi.attributes import fields
from maxi.clock import Clock
from maxi.link import sender
from maxi.link.link import Link
from maxi.objects.controller import Controller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.table import Attributes
    from maxi.port import Line, Pins


class Node:
    def __init__(self, attributes: "Attributes", line: "Line", pins: "Pins", now_us: int) -> None:
        self._clock = Clock(now_us)
        self._pins = pins
        self._raw_inputs = 0
        self.link = Link(line, self._clock)
        self.link.sender.priority = _priority(attributes)
        self.link.sender.keeps_line_low = not attributes[fields.NO_LINE_HOLD]
        controller = Controller(attributes, self.link, self._clock, pins)
        self._inputs = controller.inputs
        self.object = objects.create(controller)

    def step(self, now_us: int) -> int:
        """Do all that is due, without allocating. Returns the microseconds until more is.

        Call it sooner when an input changes, a telegram ends, or an attempt to send does.
        """
        clock = self._clock
        clock.advance(now_us)
        raw = self._pins.read()
        if raw != self._raw_inputs:
            self._raw_inputs = raw
            self._inputs.sample(raw)
        return 0 if self.link.step() else clock.idle_us()


def _priority(attributes: "Attributes") -> int:
    """Fig. 6a.18: the vendor may raise the priority a step, and the integrator lower it one."""
    normal = attributes[fields.NORMAL_PRIORITY]
    if normal == attributes[fields.KEEP_PRIORITY]:
        return sender.AUTOMATIC
    return sender.ALWAYS_LOW if normal else sender.ALWAYS_HIGH
