"""Each device file in examples/ does what its comment says."""

import re
import runpy
import subprocess
import sys

import pytest

from host_tests.reference import eye_curve
from maxi_tools import sources
from maxi_tools.sim import Bus

EXAMPLES = sources.ROOT / "examples"


@pytest.fixture
def bus():
    return Bus("250k")


@pytest.fixture
def add(bus):
    return lambda name: bus.add(EXAMPLES / f"{name}.toml")


def test_wall_switch_dimmer_and_table_lamp(bus, add):
    dimmer, table_lamp = add("dimmer"), add("table-lamp")
    add("wall-switch").press()
    bus.run(0.4)
    assert (dimmer.output(3), table_lamp.level) == (1, 146)


def test_rotary_knob_and_rgbw_lamp(bus, add):
    knob, lamp = add("rotary-knob"), add("rgbw-lamp")
    knob.press(4)
    for number, high in ((1, True), (0, True), (1, False), (0, False)):
        knob.set_input(number, high)
        bus.run(0.01)
    assert lamp.colour == (247,) * 4


def test_all_off_button_and_keypad_lock(bus, add):
    button, lock, lamp = add("all-off-button"), add("keypad-lock"), add("rgbw-lamp")
    bus.run(0.2)
    bus.telegrams.clear()
    lock.press_key(3, 2)
    assert [(each.id, each.value) for each in bus.telegrams] == [("DR12K1", 0b1110)]
    bus.publish("DR12Y1", "TIME", 0b1000)
    button.press(seconds=1)
    assert (lock.output(0), lamp.colour) == (1, (255, 36, 0, 73))
    button.press()
    button.press()
    assert (lock.output(0), lock.output(1)) == (0, 1)


def test_contact_and_relay_after_a_month_of_silence(bus, add):
    contact, relay = add("contact"), add("relay")
    bus.run(30 * 86_400)
    contact.set_input(0, True)
    bus.run(0.002)
    assert relay.output(0) == 1


def test_traffic_light(bus, add):
    light = add("traffic-light")
    bus.publish("group:10", "LAMPCTRL", "level 146")
    bus.publish("Q0300", "TIME", 0b0010)
    bus.run(1)
    assert (light.output(2), light.output(7)) == (pytest.approx(eye_curve(146), rel=0.01), 1)
    bus.run(5)
    assert (light.output(2), light.output(7), light.output(8)) == (0, 0, 1)


def test_temperature_sensor(bus, add):
    add("temperature-sensor").set_analog(-5)
    bus.run(121)
    assert [each.value for each in bus.telegrams] == pytest.approx([-5, -5], abs=0.03)


def test_analog_output(bus, add):
    valve = add("analog-output")
    bus.publish("Q0400", "URAW", 0.25)
    bus.run(299)
    assert valve.output(6) == 0.25
    bus.run(2)
    assert valve.output(6) == 0


def test_blank(bus, add):
    node = add("blank")
    bus.run(0.01)
    assert [(each.id, each.attribute) for each in bus.telegrams] == [(node.serial, 13)]


def test_the_demo_prints_telegrams_and_levels(capsys):
    runpy.run_path(str(EXAMPLES / "demo.py"))
    printed = capsys.readouterr().out
    assert re.search(r"000FF01D80 +Q0001 +LAMPCTRL on", printed)
    levels = re.findall(r"ceiling lamp +level +(\d+)", printed)
    assert levels == ["255", "227", "227", "227", "0", "227"]
    assert re.findall(r"lock +(open|closed)\n", printed) == ["open", "closed", "closed"]
    assert re.search(r"RM2T1 +SFIX:8 23\.[45].*worktop +level 146\s+fan +1", printed, re.S)


def test_the_rooms_own_tests_pass_where_a_user_has_copied_them(maxi, tmp_path):
    maxi("examples", "room")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    assert "4 passed" in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_thermostat(bus, add):
    sensor, heater = add("temperature-sensor"), add("thermostat")
    seen = []
    for celsius in (19, 20.5, 22, 20.5):
        sensor.set_analog(celsius)
        bus.run(61)
        seen.append(heater.output(0))
    assert seen == [1, 1, 0, 0]
