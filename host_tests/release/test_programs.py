"""Programs for the simulator, and scripts for a node, do what they did."""

import inspect
import re
import runpy

import pytest

from host_tests.reference import LAMPCTRL, PATTERN, TIME, message, quick
from host_tests.release.records import RELEASE, assert_as_released, assert_callable_as_released
from maxi_tools.sim import Bus, Node

BUS_METHODS = ("__init__", "add", "run", "send", "publish")
NODE_METHODS = (
    "press", "press_key", "set_input", "set_analog", "set_spi_reply", "send_dmx", "unplug",
    "power_cycle", "output",
)  # fmt: skip
FOUR_BIT_TYPES = {"TIME": TIME, "PATTERN": PATTERN, "LAMPCTRL": LAMPCTRL}


def parameters(function):
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            found["**"] = {"default": "{}"}
            continue
        found[each.name] = {} if each.default is each.empty else {"default": repr(each.default)}
        found[each.name] |= {} if each.kind is each.KEYWORD_ONLY else {"place": place}
    return found


def test_the_simulators_methods_take_the_same_arguments():
    signatures = {
        f"{owner.__name__}.{name}": parameters(getattr(owner, name))
        for owner, names in ((Bus, BUS_METHODS), (Node, NODE_METHODS))
        for name in names
    }
    assert_callable_as_released("simulator", signatures)


def test_a_program_that_uses_every_name_of_the_simulator_sees_the_same():
    assert_as_released("program", runpy.run_path(str(RELEASE / "inputs" / "program.py"))["seen"])


def test_the_demo_prints_the_same_but_for_its_times(capsys):
    runpy.run_path(str(RELEASE / "examples" / "demo.py"))
    text = re.sub(r" +\d+\.\d{6}", "", capsys.readouterr().out)
    assert_as_released("demo", text.splitlines())


def test_the_thermostat_heats_below_20_degrees_and_stops_above_21():
    bus = Bus("250k")
    heater = bus.add(RELEASE / "examples" / "thermostat.toml")
    states = []
    for celsius in (20.5, 19.5, 20.5, 21.5, 20.5, -5):
        bus.publish("RM1T1", "SFIX:7", celsius)
        bus.run(0.05)
        states.append(heater.output(0))
    assert states == [0, 1, 1, 0, 0, 1]


def test_the_doors_script_opens_at_its_code_and_locks_at_the_next_key():
    bus = Bus("250k")
    lock = bus.add(
        RELEASE / "examples" / "keypad-lock.toml",
        script=str(RELEASE / "examples" / "house" / "door_code.py"),
        values={"key": "DR12K1 TIME", "lock": "DR12Y1 TIME"},
    )
    states = []
    for key in (1, 2, 3, 4, 1):
        lock.press_key(*divmod(key, 4))
        states.append(lock.output(0))
    assert states == [0, 0, 0, 1, 0]


def echo(data_type):
    """A bus with a script that copies Q0001 to the number Q0002, and the number Q0003 to Q0004."""
    bus = Bus("250k")
    values = {"given": f"Q0001 {data_type}", "number": "Q0002 SFIX:7"}
    values |= {"wanted": "Q0003 SFIX:7", "taken": f"Q0004 {data_type}"}
    bus.add(object="boolean", id="Q0100", script=str(RELEASE / "inputs" / "echo.py"), values=values)
    return bus


def published(bus, identifier, seconds=0.01):
    bus.telegrams.clear()
    bus.run(seconds)
    return [each for each in bus.telegrams if each.id == identifier]


@pytest.mark.parametrize(("name", "code"), FOUR_BIT_TYPES.items())
def test_a_scripts_value_that_is_no_number_is_its_last_four_bits(name, code):
    bus = echo(name)
    for bits in range(16):
        for data in (f"{bits:X}", f"1234{bits:X}"):
            bus.send(message(quick(1), data, code))
            assert [each.value for each in published(bus, "Q0002")] == [bits]
        bus.publish("Q0003", "SFIX:7", bits)
        sent = [each.hex for each in published(bus, "Q0004")]
        assert sent == [message(quick(4), f"{bits:X}", code)]


@pytest.mark.parametrize(
    ("name", "number"), [("SFIX:7", -21.5), ("UFIX:7", 100.25), ("URAW", 0.75)]
)
def test_a_scripts_number_is_in_its_own_unit(name, number):
    bus = echo(name)
    bus.publish("Q0001", name, number)
    assert [each.value for each in published(bus, "Q0002")] == [number]
    bus.publish("Q0003", "SFIX:7", number)
    assert [(each.value, len(each.data)) for each in published(bus, "Q0004")] == [(number, 5)]


def test_a_scripts_action_is_called_again_and_again():
    times = [each.time for each in published(echo("TIME"), "Q0002", seconds=3.5)]
    assert times == pytest.approx([1, 2, 3], abs=0.01)
