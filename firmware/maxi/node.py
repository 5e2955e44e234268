"""A whole node: attributes, a link and one I/O object. Line, pins and time are handed in."""

from maxi import objects, status
from maxi.attributes import errors, fields
from maxi.attributes.service import AttributeService
from maxi.clock import Clock
from maxi.link import sender
from maxi.link.link import Link
from maxi.native import const
from maxi.objects.controller import Controller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from maxi.attributes.settings import Settings
    from maxi.port import Line, Pins
    from maxi.script import Script

# Kinds of news.
TIMERS = const(1)
PINS = const(2)
LINE = const(4)


class Node:
    def __init__(
        self,
        settings: "Settings",
        line: "Line",
        pins: "Pins",
        now_us: int,
        reset_by_watchdog: bool = False,
    ) -> None:
        self.settings = settings
        self.clock = Clock(now_us)
        self.link = Link(line, self.clock)
        self._pins = pins
        # MicroPython finds an attribute sooner than a method.
        self._run_due = self.clock.run_due
        self._read = pins.read
        self._step_link = self.link.step
        self._service = service = AttributeService(
            settings, self.link, self.clock, self._configure, self._on_minute
        )
        # §6a.3.4: a telegram about a short circuit would only run into it.
        self.link.sender.on_short_circuit = lambda: service.errors.latch(
            errors.SHORT_CIRCUIT, False
        )
        self._controller: Controller | None = None
        self._wiring: tuple[int, ...] = ()
        self._registers: dict[str, Any] = {}
        self._lasting: dict[str, Any] = {}
        self._script: Script | None = None
        self._configure()
        service.errors.set(errors.RESET_BY_WATCHDOG, reset_by_watchdog)
        service.log_on()

    def step(self, now_us: int) -> int:
        """Do all that is due. Returns the microseconds until more is.

        Call it sooner when an input changes, a telegram ends, or an attempt to send does.
        Only explicit messages, error telegrams and group polls make it allocate.
        """
        self.clock.advance(now_us)
        return 0 if self.attend(PINS | LINE) else self.clock.idle_us()

    def attend(self, news: int) -> int:
        """`step` for a port that sets the clock itself, and knows which kinds of news there are.

        Returns the kinds that need another call at once.
        """
        more = 0
        inputs = self._inputs
        if news & TIMERS:
            self._run_due()
        if news & PINS:
            inputs.sample(self._read())
            if self._poll and self._poll():
                more = PINS
        if news & LINE and self._step_link():
            more |= LINE
        # After a change of the settings, new inputs have yet to be sampled.
        return more if inputs is self._inputs else PINS | LINE

    def run_script(
        self, setup: "Callable[[Script], object]", report: "Callable[[Exception], None]"
    ) -> None:
        """Start a user's code. `report` gets the first exception that it raises."""
        from maxi.script import Script

        values = self.settings.options.get("values", {})
        self._script = script = Script(values, self.link, self.clock, self._service.errors, report)
        script.renew(self._is_trusted)
        script.guard(setup, script)

    def condition(self) -> int:
        word = self._service.errors
        if self._service.called.running:
            return status.CALLED
        if self._faulty or self.link.sender.is_suspended():
            return status.FAULT
        if word[errors.RESET_BY_WATCHDOG] or word[errors.SAVE_FAILED] or word[errors.SCRIPT_FAILED]:
            return status.FAULT
        return self._condition

    def _configure(self) -> None:
        """Build all that depends on the settings. What the outputs show is kept if it can be."""
        settings, link, service = self.settings, self.link, self._service
        if self._controller:
            self._controller.close()
        link.reset(settings.speed())
        link.sender.priority = _priority(settings)
        # §6a.2.3: at a wrong speed, pulling the line low would damage other nodes' telegrams.
        speed_is_sound = settings.is_sound(fields.SPEED[0])
        link.sender.keeps_line_low = speed_is_sound and not settings[fields.NO_LINE_HOLD]
        self._is_trusted = trusted = service.listen()
        self._faulty = not (trusted and speed_is_sound)
        programmed = settings.identifier(fields.PUBLISHER_ID)
        self._condition = status.RUNNING if programmed else status.UNPROGRAMMED

        wiring = (trusted, settings.word(fields.OBJECT_SPECIFICATION), settings[fields.GRPTYPE])
        if wiring != self._wiring[:3]:
            self._registers = {}
        wiring_now = wiring + (settings.word(fields.IO_2), settings.word(fields.IO_3))
        if wiring_now != self._wiring:
            self._pins.release()
        self._wiring = wiring_now

        self._controller = controller = Controller(
            settings, service, link, self.clock, self._pins, self._registers, self._lasting, trusted
        )
        self._inputs = controller.inputs
        self.object = objects.create(controller)
        service.live[fields.PUBLISHED_VALUE] = self.object.published
        service.live[fields.CONSUMED_VALUE] = self.object.subscriber
        self._poll = controller.poll
        if self._script:
            self._script.renew(trusted)

    def _on_minute(self) -> None:
        if self.object.counts_hours():
            self._service.hours.count_minute()


def _priority(settings: "Settings") -> int:
    """Fig. 6a.18: the vendor may raise the priority a step, and the integrator lower it one."""
    normal = settings[fields.NORMAL_PRIORITY]
    if normal == settings[fields.KEEP_PRIORITY]:
        return sender.AUTOMATIC
    return sender.ALWAYS_LOW if normal else sender.ALWAYS_HIGH
