"""The I/O objects of Max-i 16.1 layer 7. A node imports only the one that it is."""

from maxi.attributes import fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.controller import Controller

BOOLEAN = const(0b1111101)
LAMP = const(0b1111011)


def create(controller: "Controller") -> object:
    """Build the object that attribute 12 names. It hooks itself into link, inputs and clock."""
    number = controller.attributes[fields.OBJECT]
    if number == BOOLEAN:
        from maxi.objects.boolean import Boolean

        return Boolean(controller)
    if number == LAMP:
        from maxi.objects.lamp import Lamp

        return Lamp(controller)
    raise ValueError("attribute 12 names an object that this firmware does not have")
