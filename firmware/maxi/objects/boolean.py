"""The BOOLEAN object (layer 7c), with the data type TIME."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.boolean_input import BooleanInput

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.controller import Controller

_BIT_0 = const(0b1000)
_BITS_1_TO_3 = const(0b0111)


class Boolean:
    def __init__(self, controller: "Controller") -> None:
        self.input = BooleanInput(controller)
        self._pins = controller.pins
        self._main = 0
        controller.subscribe(fields.SUBSCRIBER_ID, self._on_implicit, shared=False)
        controller.subscribe_to_groups(self._on_group, shared=False)

    def _on_implicit(self, message: "Message") -> None:
        self._main = message.nibble
        self._on_group(message)

    def _on_group(self, message: "Message") -> None:
        """§6b.5.7.1: a group can limit the outputs, or set 1-3 while it clears 0."""
        group = message.nibble
        value = (self._main if group & _BIT_0 else _BITS_1_TO_3) & group
        for output in range(4):
            self._pins.write(output, value >> (3 - output) & 1)
