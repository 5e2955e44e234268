"""The LAMP object (layer 7e): a monochrome lamp, and the buttons that control one."""

from maxi.attributes import fields
from maxi.native import const
from maxi.objects.lamp.buttons import OneButton
from maxi.objects.lamp.light import Light
from maxi.objects.lamp.status import Status
from maxi.objects.outputs import DimmedOutput, SwitchedOutput
from maxi.wire.signature import LAMPCTRL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.controller import Controller

# Fig. 7e.1
_MAIN_BUTTON = const(0)
_AUXILIARY_BUTTON = const(4)
_OFF_STATUS = const(0)
_ON_STATUS = const(1)
WHITE = const(3)


class Lamp:
    """A button never reaches its own lamp directly: both follow the telegrams (§7e.7)."""

    def __init__(self, controller: "Controller") -> None:
        attributes = controller.attributes
        self.light = light = Light(attributes)
        self._pins = pins = controller.pins
        self._white = (
            SwitchedOutput(pins, WHITE)
            if attributes[fields.WHITE_IS_BOOLEAN]
            else DimmedOutput(pins, WHITE, attributes[fields.GAMMA])
        )
        self._main = Status(light)
        main_id = attributes.identifier(fields.PUBLISHER_ID)
        same = main_id == attributes.identifier(fields.SUBSCRIBER_ID)
        self._auxiliary = self._main if same else Status(light)

        if controller.publisher_type == LAMPCTRL:
            # §7e.3.2: the lamp obeys both identifiers, and each has its button.
            controller.subscribe(fields.PUBLISHER_ID, self._on_main, shared=True)
            controller.subscribe(fields.SUBSCRIBER_ID, self._on_auxiliary, shared=True)
            OneButton(controller, _MAIN_BUTTON, fields.PUBLISHER_ID, self._main)
            OneButton(controller, _AUXILIARY_BUTTON, fields.SUBSCRIBER_ID, self._auxiliary)
        else:
            from maxi.objects.boolean_input import BooleanInput

            controller.subscribe(fields.SUBSCRIBER_ID, self._on_main, shared=True)
            BooleanInput(controller)
        # §7e.7.6: the group register moves the light, but no button's status.
        controller.subscribe_to_groups(self._shine, shared=True)
        self._show_status()

    def _on_main(self, message: "Message") -> None:
        self._shine(message)
        self._main.follow(message)
        self._show_status()

    def _on_auxiliary(self, message: "Message") -> None:
        self._shine(message)
        self._auxiliary.follow(message)

    def _shine(self, message: "Message") -> None:
        self.light.follow(message)
        self._white.set(self.light.level())

    def _show_status(self) -> None:
        on = self._main.is_on()
        self._pins.write(_OFF_STATUS, not on)
        self._pins.write(_ON_STATUS, on)
