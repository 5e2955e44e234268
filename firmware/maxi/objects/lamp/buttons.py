"""One-button control (§7e.7.1): a short press switches, a long press dims."""

from maxi.native import const
from maxi.objects.lamp import lampctrl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.controller import Controller
    from maxi.objects.lamp.status import Status

_LONG_PRESS_MS = const(450)
_RAMP_MS = const(80)


class OneButton:
    def __init__(
        self, controller: "Controller", number: int, attribute: int, status: "Status"
    ) -> None:
        self._publisher = controller.publisher(attribute)
        self._status = status
        self._direction = lampctrl.UP
        self._short = controller.clock.timer(self._held)
        self._ramp = controller.clock.timer(self._step)
        controller.inputs.watch(number, self._on_change)

    def _on_change(self, pressed: int) -> None:
        if pressed:
            self._short.start_ms(_LONG_PRESS_MS)
            return
        if self._short.running:
            self._publisher.publish(lampctrl.OFF if self._status.is_on() else lampctrl.ON)
        self._short.stop()
        self._ramp.stop()

    def _held(self) -> None:
        if self._status.is_on():
            self._direction = self._status.next_ramp()
            self._step()
        else:
            self._publisher.publish(lampctrl.NIGHT_LIGHT)

    def _step(self) -> None:
        # It goes on at either end, so that lamps which began at other levels all get there.
        self._publisher.publish(self._direction)
        self._ramp.start_ms(_RAMP_MS)
