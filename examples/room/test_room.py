"""Tests for room.toml, on a simulated bus. Run them with `pytest`."""

from pathlib import Path

import pytest

from maxi_tools.sim import Bus, Node


@pytest.fixture
def bus() -> Bus:
    return Bus("250k")


@pytest.fixture
def room(bus: Bus) -> Node:
    room = bus.add(Path(__file__).with_name("room.toml"))
    bus.run(1)
    return room


def test_the_first_button_lights_both_lamps(room: Node) -> None:
    room["switch"].press(0)
    assert (room["ceiling"].level, room["worktop"].level) == (255, 146)


def test_the_second_button_runs_the_fan_for_a_quarter_of_an_hour(bus: Bus, room: Node) -> None:
    room["switch"].press(4)
    assert room["fan"].output(0) == 1
    bus.run(15 * 60)
    assert room["fan"].output(0) == 0


def test_the_socket_is_on_again_after_a_power_cut(bus: Bus, room: Node) -> None:
    bus.publish("Q0013", "TIME", 0b1000)
    bus.run(2)
    room.power_cycle()
    assert room["socket"].output(0) == 1


def test_a_change_of_the_air_is_published(bus: Bus, room: Node) -> None:
    room.set_sensor("air", temperature=24.5, humidity=70)
    bus.run(3)
    latest = {telegram.id: telegram.value for telegram in bus.telegrams}
    assert latest["RM2T1"] == pytest.approx(24.5, abs=0.1)
    assert latest["RM2M1"] == pytest.approx(70, abs=0.5)
