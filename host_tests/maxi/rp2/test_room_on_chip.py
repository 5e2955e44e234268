"""The example room on one emulated Pico, from its `maxi image` file and seen at its pins."""

import pytest

from host_tests.chips import heard, mean, read, record_gpios
from host_tests.reference import TIME, eye_curve, message, quick
from host_tests.rig import BOARD
from maxi_emulator.chip import Chip
from maxi_emulator.wires import Wires
from maxi_tools import sources
from maxi_tools.files import devices
from maxi_tools.notation import identifiers
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

ROOM = sources.EXAMPLES / "room" / "room.toml"
FIRST_BUTTON, SECOND_BUTTON, CEILING, WORKTOP, FAN, SOCKET = 2, 3, 8, 9, 10, 11
TEMPERATURE, HUMIDITY = (identifiers.parse(each).hex().upper() for each in ("RM2T1", "RM2M1"))

EVERY_S = 0.001  # a telegram of 262T on average takes 0.524 ms, so this is half of the line
TELEGRAMS = 200


def press(bus, chip, gpio):
    for level in (1, 0):
        chip.set_input(gpio, level)
        bus.run(0.04)


def test_the_room_switches_dims_and_measures_and_loses_no_command_on_a_half_loaded_line(
    maxi, stock_uf2, tmp_path
):
    maxi("image", ROOM, "-o", "room.uf2", "--micropython", stock_uf2)
    bus = Bus("250k")
    chip = Chip(bus._cable, BOARD, (tmp_path / "room.uf2").read_bytes())
    wires = Wires(chip, devices.load(ROOM))
    wires.set("air", temperature=21.5, humidity=40)
    first = heard(bus, TEMPERATURE, within_s=3)
    assert (first.value, heard(bus, HUMIDITY).value) == pytest.approx((21.5, 40), abs=0.02)

    press(bus, chip, SECOND_BUTTON)
    assert (chip.levels[FAN], chip.levels[SOCKET]) == (1, 0)
    wires.set("air", temperature=25, humidity=60)
    bus.run(first.time + 1.9 - bus.time)  # the next measurement falls in the load
    check_load(bus, chip)

    bus.run(0.3)
    ceiling, worktop = record_gpios(bus._cable, chip, (CEILING, WORKTOP), 0.005)
    assert [level for level, _ in ceiling] == [1]
    assert sum(ns for _, ns in worktop[1:3]) == pytest.approx(1e6, rel=0.01)
    assert mean(worktop[1:3]) == pytest.approx(eye_curve(146), rel=0.02)
    assert [read(bus, quick(n), 3) for n in (11, 111, 112, 211, 212)] == ["000000000"] * 5


def check_load(bus, chip):
    """Every fifth telegram turns a relay over, while a press starts both lamps' fades."""
    levels, commands = {FAN: [], SOCKET: []}, {FAN: [], SOCKET: []}
    for gpio, each in levels.items():
        chip.watchers[gpio] = lambda _, level, each=each: each.append(level)
    bus.telegrams.clear()
    for count in range(TELEGRAMS):
        chip.set_input(FIRST_BUTTON, count < 40)
        is_on = count // 10 % 2
        if count % 10 == 0:
            bus.send(message(quick(12), "F" if is_on else "0"))
            commands[FAN].append(is_on)
        elif count % 10 == 5:
            bus.send(message(quick(13), "0" if is_on else "8", TIME))
            commands[SOCKET].append(1 - is_on)
        else:
            bus.send(message(quick(1000 + count), "F"))
        bus.run(EVERY_S)
    assert len(bus.telegrams) >= TELEGRAMS
    assert all(each.ok for each in bus.telegrams)
    measured = {each.id: each.value for each in bus.telegrams}
    assert (measured["RM2T1"], measured["RM2M1"]) == pytest.approx((25, 60), abs=0.02)
    bus.run(0.02)
    assert levels == commands
