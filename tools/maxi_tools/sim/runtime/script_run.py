"""A node's script from a power-up until the next, with its interrupts and its first error."""

from maxi.node import Node
from maxi.script import Script
from maxi_tools.files.devices import Device
from maxi_tools.sim import script_errors
from maxi_tools.sim.runtime.core import Core, Stuck
from maxi_tools.sim.runtime.interpreter import Interpreter
from maxi_tools.sim.scheduler import Scheduler


class ScriptRun:
    """On a Pico the node goes on after an error. Here it does too, but the test should fail."""

    def __init__(
        self, device: Device, core: Core, files: dict[str, bytes], scheduler: Scheduler
    ) -> None:
        assert device.script
        self._interpreter = Interpreter(device.script, device.on_pico, core, files)
        self._core = core
        self._scheduler = scheduler
        self._errors: list[Exception] = []

    def start(self, firmware: Node) -> None:
        def set_up(script: Script) -> None:
            try:
                self._interpreter.set_up(script)
            except Stuck as stuck:
                raise stuck.as_error() from None

        self._script = firmware.run_script(set_up, self._errors.append)
        self._core.is_starting = False
        if self._errors:
            _raise(self._errors.pop())

    def step(self, firmware: Node, now_us: int) -> int:
        """`Node.step`, and then the handlers of interrupts."""
        scheduled = self._core.scheduled
        try:
            idle_us = firmware.step(now_us)
            for _ in range(len(scheduled)):
                self._script.guard(scheduled.popleft(), None)
                idle_us = 0
        except Stuck as stuck:
            self._errors.append(stuck.as_error())
            idle_us = 0
        while self._errors:  # in an event of its own, so that this step is not cut short
            self._scheduler.at(self._scheduler.now, _raise, self._errors.pop(0))
        return idle_us

    def stop(self) -> None:
        self._core.is_powered = False


def _raise(error: Exception | SystemExit) -> None:
    if isinstance(error, SystemExit):  # it must not end the test run
        error = RuntimeError("a script cannot exit; use return").with_traceback(error.__traceback__)
    script_errors.mark(error)
    raise error
