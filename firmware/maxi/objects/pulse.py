"""An output that shows an event for long enough to be seen (§7.2.1)."""

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.objects.controller import Controller

PULSE_MS = const(50)
TRANSMITTER_ACTIVE = const(7)


def pulser(controller: "Controller", output: int) -> "Callable[[], None]":
    write = controller.pins.write
    end = controller.timer(lambda: write(output, 0))
    write(output, 0)

    def pulse() -> None:
        write(output, 1)
        end.start_ms(PULSE_MS)

    return pulse
