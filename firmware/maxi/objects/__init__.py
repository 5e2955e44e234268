"""The I/O objects of Max-i 16.1 layer 7. A node imports only the one that it is."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.io_object import IoObject

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.controller import Controller

MODEM = const(0b1111111)
SPI = const(0b1111110)
BOOLEAN = const(0b1111101)
KEYPAD = const(0b1111100)
LAMP = const(0b1111011)
ADDA = const(0b1111010)


def create(controller: "Controller") -> IoObject:
    """Build the object that attribute 12 names. It hooks itself into link, inputs and clock."""
    built = _build(controller, controller.settings[fields.OBJECT] if controller.trusted else -1)
    built.start()
    return built


def _build(controller: "Controller", number: int) -> IoObject:
    if number == MODEM:
        from maxi.objects.modem import Modem

        return Modem(controller)
    if number == SPI:
        from maxi.objects.spi import SpiMaster

        return SpiMaster(controller)
    if number == BOOLEAN:
        from maxi.objects import boolean

        return boolean.create(controller)
    if number == KEYPAD:
        from maxi.objects.keypad import Keypad

        return Keypad(controller)
    if number == LAMP:
        from maxi.objects.lamp import Lamp

        return Lamp(controller)
    if number == ADDA:
        from maxi.objects import adda

        return adda.create(controller)
    return IoObject(controller)
