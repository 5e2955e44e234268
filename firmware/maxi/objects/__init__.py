"""The I/O objects of Max-i 16.1 layer 7. A node imports only those that it has."""

from maxi.attributes import fields
from maxi.attributes.words import ALL_ONES
from maxi.native import const
from maxi.objects.io_object import IoObject

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context

MODEM = const(0b1111111)
SPI = const(0b1111110)
BOOLEAN = const(0b1111101)
KEYPAD = const(0b1111100)
LAMP = const(0b1111011)
ADDA = const(0b1111010)
BLIND = const(0b0111011)  # a maker's own (§6a.3.11), far from the first that others would take


def create(context: "Context") -> IoObject:
    """Build the object that attribute 12 names. It hooks itself into link, inputs and clock."""
    try:
        built = _start(context, context.settings.is_trusted())
    except (OSError, MemoryError):
        # It needs a pin that it lacks, a part of the chip that is taken, or more heap than is left.
        # The node stays within reach, so that it can be changed back.
        context.close()
        built = _start(context, False)
        context.errors.set(fields.OBJECT_SPECIFICATION, True)
    context.is_power_up = False
    return built


def _start(context: "Context", trusted: bool) -> IoObject:
    service, settings = context.service, context.settings
    context.listeners += service.listen()
    context.open(trusted)
    # A blank node is a modem (layer 7a), but a blank section waits to be told what it is.
    is_idle = settings.name and settings.word(fields.OBJECT_SPECIFICATION) == ALL_ONES
    built = _build(context, settings[fields.OBJECT] if trusted and not is_idle else -1)
    built.start()
    service.live[fields.PUBLISHED_VALUE] = built.published
    service.live[fields.CONSUMED_VALUE] = built.subscriber
    return built


def _build(context: "Context", number: int) -> IoObject:
    if number == BLIND:
        from maxi.objects.blind import Blind

        return Blind(context)
    if context.has_motor and number >= 0:
        raise OSError("any other object could turn both of the motor's relays on")
    if number == MODEM:
        from maxi.objects.modem import Modem

        return Modem(context)
    if number == SPI:
        from maxi.objects.spi import SpiMaster

        return SpiMaster(context)
    if number == BOOLEAN:
        from maxi.objects import boolean

        return boolean.create(context)
    if number == KEYPAD:
        from maxi.objects.keypad import Keypad

        return Keypad(context)
    if number == LAMP:
        from maxi.objects.lamp import Lamp

        return Lamp(context)
    if number == ADDA:
        from maxi.objects import adda

        return adda.create(context)
    return IoObject(context)
