"""Buttons, encoder, level switch and status lights (§7e.7)."""

from itertools import pairwise

import pytest

from host_tests.reference import TEMPORARY_OFF, TIME, message, quick
from maxi_tools.sim import Bus

OFF, NIGHT, ON, UP, DOWN, EMERGENCY, BACK = "02F95D3"


def command(data, number=1):
    return message(quick(number), data)


@pytest.fixture
def lamp(bus):
    return bus.add(object="lamp", id="Q0101", subscribe="Q0001", group=3, emergency_level=29)


@pytest.fixture
def switch(bus):
    return bus.add(object="lamp", id="Q0001")


def test_a_short_press_toggles_when_the_button_is_released(bus, switch, lamp, take):
    switch.set_input(0, True)
    bus.run(0.39)
    assert take() == []
    switch.set_input(0, False)
    bus.run(0.05)
    assert (take(), lamp.level, switch.output(0), switch.output(1)) == ([ON], 255, 1, 1)
    switch.press()
    assert (take(), lamp.level, switch.output(0), switch.output(1)) == ([OFF], 0, 1, 0)


def test_a_long_press_from_off_gives_one_night_light_and_the_next_ramps_up(bus, switch, lamp, take):
    switch.press(seconds=0.51)
    switch.press(seconds=0.001)  # off again
    switch.press(seconds=3)
    assert (take(), lamp.level) == ([NIGHT, OFF, NIGHT], 36)
    switch.press(seconds=0.5 + 4.3)
    gaps = [later.time - earlier.time for earlier, later in pairwise(bus.telegrams)]
    assert gaps == pytest.approx([0.08] * 54, abs=0.001)
    assert (set(take()), lamp.level) == ({UP}, 255)


def test_the_ramp_turns_at_every_press(switch, take):
    switch.press()
    switch.press(seconds=1.5)
    take()
    for _ in range(3):
        switch.press(seconds=0.5)
    assert take() == [UP, DOWN, UP]


@pytest.mark.parametrize(("data", "ramp"), [("4", UP), ("C", DOWN), ("00500", DOWN)])
def test_the_first_ramp_is_up_from_a_low_fixed_level_and_otherwise_down(
    switch, send, take, data, ramp
):
    send(command(data))
    switch.press(seconds=0.5)
    assert take() == [data, ramp]


def test_two_switches_for_one_lamp_stay_in_step(bus, switch, lamp, take):
    other = bus.add(object="lamp", id="Q0001", base=1, clock_error=0.06)
    switch.press()
    other.press(seconds=0.6)
    switch.press(seconds=0.5)
    other.press()
    assert take() == [ON, DOWN, DOWN, DOWN, UP, OFF]


def test_a_switch_that_has_seen_temporary_off_turns_the_lamp_on(switch, send, take):
    send(command(ON), command("1"))
    switch.press()
    assert take()[-1] == ON


def test_input_4_is_the_button_of_the_second_identifier(bus, lamp):
    lamp.press(4)
    lamp.press(0)
    assert [(each.id, each.data) for each in bus.telegrams] == [("Q0001", ON), ("Q0101", ON)]


def test_a_lamps_own_button_works_only_through_the_bus(bus, lamp):
    bus.shorted = True
    lamp.press()
    assert lamp.level == 0
    bus.shorted = False
    bus.run(1)
    assert lamp.level == 255


def test_a_lamp_can_publish_a_sensor_instead_of_buttons(bus, send):
    lamp = bus.add(object="lamp", id="Q0002", subscribe="Q0001", inputs="boolean", trigger="rise")
    lamp.press(1)
    assert [telegram.hex for telegram in bus.telegrams] == [message(quick(2), "4", TIME)]
    send(command(ON))
    assert lamp.level == 255


def test_with_two_buttons_one_turns_on_and_up_the_other_down_and_off_and_a_third_stops(bus, take):
    switch = bus.add(object="lamp", id="Q0001", buttons=2)
    presses = [(1, 0.5), (0, 0.5), (0, 0.5), (0, 0.1), (0, 0.1), (1, 0.5), (2, 0.1), (1, 0.1)]
    for number, seconds in presses:
        switch.press(number, seconds)
    assert take() == [NIGHT, UP, ON, ON, DOWN, BACK, OFF]


def turn(bus, knob, detents):
    first, second = (0, 1) if detents > 0 else (1, 0)
    for _ in range(abs(detents)):
        for number, high in ((first, 1), (second, 1), (first, 0), (second, 0)):
            knob.set_input(number, high)
            bus.run(0.003)


def test_an_encoder_makes_two_steps_a_detent_and_switches_at_the_minimum(bus, lamp, take):
    knob = bus.add(object="lamp", id="Q0001", encoder=True)
    turn(bus, knob, 28)
    assert (take(), lamp.level) == ([NIGHT] + [UP] * 55, 255)
    turn(bus, knob, -30)
    assert (take(), lamp.level) == ([DOWN] * 54 + [OFF], 0)


def test_an_encoders_push_switch_can_toggle_the_same_lamp(bus, take):
    knob = bus.add(object="lamp", id="Q0001", subscribe="Q0001", encoder=True)
    turn(bus, knob, 1)
    knob.press(4)
    assert take() == [NIGHT, UP, OFF]


@pytest.mark.parametrize("first", [0, 4])
def test_a_gray_coded_switch_sets_the_fixed_levels(bus, first):
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002")
    switch.set_input(first + 3, True)
    levels = []
    for code in ("000", "001", "011", "010", "110", "111", "101", "100"):
        for place, bit in enumerate(code):
            switch.set_input(first + place, bit == "1")
        bus.run(0.05)
        levels.append(switch.level)
    assert levels == [0, 36, 73, 109, 146, 182, 219, 255]
    assert [each.id for each in bus.telegrams] == ["Q0002" if first else "Q0001"] * 7


def lights(node, first=0):
    return {(0, 0): "dark", (1, 0): "blue", (0, 1): "yellow", (1, 1): "white"}[
        node.output(first), node.output(first + 1)
    ]


def test_an_all_off_button_gives_temporary_off_or_emergency_light_and_then_back(bus, lamp):
    button = bus.add(object="lamp", id="group:255", all_off_buttons="main")
    lamp.press()
    seen = []
    for seconds in (0.1, 1, 1, 0.1):
        button.press(seconds=seconds)
        seen.append((lamp.level, lights(button)))
    assert seen == [(0, "blue"), (255, "dark"), (73, "yellow"), (255, "dark")]
    assert bus.telegrams[1].hex == TEMPORARY_OFF


@pytest.mark.parametrize(
    ("keys", "on"),
    [({"id": "Q0001"}, "white"), ({"id": "group:3"}, "yellow"), ({"buttons": 2}, "yellow")],
)
def test_status_lights_follow_fig_7e_8(bus, keys, on):
    switch = bus.add(**{"object": "lamp", "id": "Q0001"} | keys)
    assert lights(switch) == "blue"
    switch.press()
    assert lights(switch) == on


def test_the_second_lamp_has_its_own_status_and_a_group_moves_neither(bus, send):
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002", outputs_4_to_6="status")
    switch.press(4)
    send(TEMPORARY_OFF)
    assert (lights(switch), lights(switch, 4)) == ("blue", "white")


@pytest.mark.parametrize("white", [0, 36, 255])
def test_any_long_message_counts_as_on_and_is_followed_by_a_ramp_down(switch, send, take, white):
    send(command(f"00{white:02X}0"))
    switch.press(seconds=0.5)
    assert take()[1:] == [DOWN]


@pytest.mark.parametrize(("own", "other", "ramp"), [(NIGHT, ON, UP), (ON, NIGHT, DOWN)])
def test_each_half_of_a_double_switch_ramps_by_its_own_lamp(bus, send, take, own, other, ramp):
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002")
    send(command(own), command(other, 2))
    switch.press(seconds=0.5)
    assert take()[2:] == [ramp]


@pytest.mark.parametrize("number", [0, 4])
def test_on_the_slowest_bus_a_ramp_still_ends_with_the_press(number):
    bus = Bus("1.2k")
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002")
    switch.press(number)
    bus.run(0.2)
    switch.set_input(number, True)
    bus.run(3)
    switch.set_input(number, False)
    released = bus.time
    bus.run(2)
    assert len(bus.telegrams) > 15
    assert bus.telegrams[-1].time < released + 0.01


def test_emergency_light_leaves_a_switchs_status(switch, send, take):
    for _ in range(2):
        send(command(EMERGENCY))
        switch.press()
    assert take() == [EMERGENCY, ON, EMERGENCY, OFF]


@pytest.mark.parametrize("seconds", [0.1, 1])
def test_an_all_off_button_goes_dark_when_a_level_ends_its_state(bus, send, seconds):
    button = bus.add(object="lamp", id="group:255", all_off_buttons="main")
    button.press(seconds=seconds)
    assert lights(button) != "dark"
    send(message("7DFF", "C"))
    assert lights(button) == "dark"


def test_the_published_value_is_the_main_lamps_alone(bus, read):
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002")
    switch.press(0, seconds=0.5)
    switch.press(4)
    assert read(quick(1), 1) == "00000000" + NIGHT


def test_the_second_lamp_can_have_two_buttons_and_a_stop(bus):
    switch = bus.add(object="lamp", id="Q0001", subscribe="Q0002", buttons=2)
    for number in (4, 6, 5):
        switch.press(number)
    assert [each.hex for each in bus.telegrams] == [command(each, 2) for each in (ON, BACK, OFF)]
