"""A node on the simulated bus: the firmware's `Node`."""

from collections.abc import Callable
from random import Random

from maxi import node as firmware
from maxi.attributes.settings import NodeSettings
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import Device, sensors
from maxi_tools.files.devices.values import either
from maxi_tools.notation import identifiers
from maxi_tools.sim.board import Flash
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.late_line import LateLine
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.node_object import NodeObject, Pico
from maxi_tools.sim.processor import Processor
from maxi_tools.sim.runtime.core import Core
from maxi_tools.sim.runtime.script_run import ScriptRun
from maxi_tools.sim.script_access import ScriptAccess, Section
from maxi_tools.sim.script_errors import at_its_line
from maxi_tools.sim.sensors import SimSensors


class Node(ScriptAccess):
    """Made by `Bus.add`."""

    def __init__(
        self,
        device: Device,
        cable: Cable,
        run: Callable[[float], None],
        place_ns: float,
        clock_error: float,
        random: Random,
        flash: Flash,
        prepare: Callable[["Node"], object] | None = None,
    ) -> None:
        self._device = device
        self._cable = cable
        self._place_ns = place_ns
        self._clock_error = clock_error
        self._unique_id = random.randbytes(8)
        self._flash = flash
        self._processor = Processor(cable.scheduler, clock_error, random.getrandbits(30))
        self._script: ScriptRun | None = None
        super().__init__(Pico(self._processor, run), device)
        self._wiring.bus_now = lambda: self._processor.bus_us() / 1e6
        self.objects: dict[str, NodeObject] = {
            each.name: Section(self._pico, place) for place, each in enumerate(device.objects)
        }
        self.sensors = SimSensors(device.sensors, self._pico.board.wiring)
        if prepare:
            prepare(self)
        self._power_up()

    def __getitem__(self, name: str) -> NodeObject:
        """The object of a section of its device file."""
        if str(name).lower() not in self.objects:
            names = either(self.objects) if self._device.has_sections else "the node itself"
            raise MaxiError(f"the node has no object {name!r}; use {names}")
        return self.objects[name.lower()]

    def set_sensor(self, name: str, /, **values: float) -> None:
        """Set what a sensor's chip feels, or its `pulses`, `connected` or `shorted`.

        No time passes, and the node finds out when it next measures.
        """
        self.sensors.set(name, **values)

    def attach_model(self, driver: str, /, name: str | None = None, **keys: object) -> None:
        """Wire the model of a sensor's chip for a script's own driver, with a sensor's keys.

        `set_sensor` reaches it by `name`, or else by the driver's.
        """
        known = sensors.descriptions().get(driver)
        unused = {next(iter(known.quantities)): "Q0001"} if known else {}  # a section needs one
        fitted = sensors.from_sections({name or driver: {"driver": driver, **unused, **keys}})
        self.sensors.chips |= SimSensors(fitted, self._wiring).chips

    @at_its_line
    def power_cycle(self) -> None:
        """Cut the power and restore it. Only what was saved to flash is kept."""
        self.unplug()
        self._power_up()

    def unplug(self) -> None:
        """Cut the power, until `power_cycle`."""
        self._read_backlog()
        self._processor.stop()
        self._line.close()
        if self._script:
            self._script.stop()
        self._pico.board.power_down()

    def write_usb(self, content: bytes) -> None:
        self._pins.host_usb.arriving.extend(content)
        self._processor.wake()

    def read_usb(self) -> bytes:
        written = self._pins.host_usb.written
        content, written[:] = bytes(written), b""
        return content

    @property
    def serial(self) -> str:
        """The identifier that its serial number makes, like `serial:03200CCB`."""
        return identifiers.spell(self._pico.firmware.settings.objects[0].serial_identifier())

    @property
    def counters(self) -> dict[str, int]:
        """The link's counters, by name."""
        self._read_backlog()
        link = self._pico.firmware.link
        return vars(link.counters) | {"foreign": link.receiver.foreign()}

    @property
    def _place(self) -> int:
        if len(self.objects) > 1:
            first = next(iter(self.objects))
            raise MaxiError(f'the node has several objects; choose one, like node["{first}"]')
        return 0

    def _power_up(self) -> None:
        cpu = self._processor
        settings = NodeSettings(self._device.document(), self._flash.__getitem__, self._unique_id)
        place = (self._cable, settings.speed(), self._place_ns, self._clock_error)
        self._line = line = (
            LateLine(*place, cpu) if self._device.script else SimLine(*place, cpu.wake)
        )
        self._pico.firmware = firmware.Node(settings, line, self._pico.board, cpu.now_us())
        line.accepts = self._pico.firmware.link.receiver.filter.accepts
        if drivers := self._pico.firmware.sensors:
            self.sensors.stand_in(drivers.all)
        cpu.start(self._step)
        if self._device.script:
            core = Core(cpu, self._wiring, self._unique_id)
            self._script = ScriptRun(self._device, core, self.files, self._cable.scheduler)
            self._script.start(self._pico.firmware)

    def _read_backlog(self) -> None:
        """Foreign telegrams do not wake it, and are counted when they are read."""
        if self._line.has_backlog:
            self._line.has_backlog = False
            self._processor.step()

    def _step(self, now_us: int) -> int:
        firmware = self._pico.firmware
        idle_us = self._script.step(firmware, now_us) if self._script else firmware.step(now_us)
        # As in the real loop, which also sees the end of a pulse that it has caught.
        return 0 if self._pico.board.is_stale() else idle_us
