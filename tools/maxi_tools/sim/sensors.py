"""The chips that a device file's sensors stand for, wired up, for a test to set."""

import importlib
import importlib.util
from collections.abc import Callable, Generator
from functools import partial

from maxi.drivers.sensor import Sensor
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.sensors import DeviceSensor
from maxi_tools.files.devices.values import either
from maxi_tools.sim import chips
from maxi_tools.sim.buses import I2cBus, Wiring
from maxi_tools.sim.chips import pulses
from maxi_tools.sim.chips.model import Model

_Steps = Generator[int, None, None]

_FAULTS = ("connected", "shorted")
_MOST_PULSES = 100_000


class SimSensors:
    def __init__(self, sensors: list[DeviceSensor], wiring: Wiring) -> None:
        self.wiring = wiring
        self.chips: dict[str, Model] = {}
        for sensor in sensors:
            module = f"{chips.__name__}.{sensor.driver}"
            model = (
                importlib.import_module(module).Chip if importlib.util.find_spec(module) else Model
            )
            self.chips[sensor.name] = model(sensor, wiring)
            self.chips[sensor.name].connect(True)

    def set(self, name: str, /, **values: float) -> None:
        chip = self.chips.get(str(name).lower())
        if chip is None:
            advice = f"use {either(self.chips)}" if self.chips else "its file has no [sensors]"
            raise MaxiError(f"the node has no sensor {name!r}; {advice}")
        for key, value in values.items():
            _check(chip, key, value)
        chip.values |= {key: value for key, value in values.items() if key in chip.values}
        if "connected" in values:
            chip.connect(bool(values["connected"]))
        if "shorted" in values:
            chip.short(bool(values["shorted"]))
        if isinstance(chip, pulses.Chip):
            chip.pulse(int(values.get("pulses", 0)))

    def stand_in(self, drivers: list[Sensor]) -> None:
        """A driver that has no chip to talk to is not run. It reports what has been set."""
        for driver in drivers:
            if type(chip := self.chips[driver.name]) is Model:
                driver.run = partial(_report, driver, chip, driver.run)  # type: ignore[method-assign]


def _check(chip: Model, key: str, value: object) -> None:
    quantities = chip.sensor.description.quantities
    ranges = {name: (quantities[name].lowest, quantities[name].highest) for name in chip.values}
    if isinstance(chip, pulses.Chip):
        ranges["pulses"] = (0, _MOST_PULSES)
    ranges |= dict.fromkeys(_FAULTS, (False, True))
    if key not in ranges:
        raise MaxiError(f"{chip.sensor.name} has no {key} to set; use {either(ranges)}")
    lowest, highest = ranges[key]
    is_number = isinstance(value, int if key in ("pulses", *_FAULTS) else int | float)
    if not (is_number and lowest <= value <= highest):  # type: ignore[operator]
        raise MaxiError(f"{chip.sensor.name}: {key} = {value!r}; use {lowest} to {highest}")


def _report(driver: Sensor, chip: Model, run: Callable[[], _Steps]) -> _Steps:
    bus = driver.bus
    if isinstance(bus, I2cBus) and driver.keys.get("address") in bus.chips:
        yield from run()  # a test has attached a chip of its own
    while chip.connected and not chip.shorted:
        for quantity, value in chip.values.items():
            driver.report(quantity, value)
        yield driver.interval_ms
    raise OSError("it does not answer")
