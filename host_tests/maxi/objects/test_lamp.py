from itertools import pairwise

import pytest

from host_tests.reference import TEMPORARY_OFF, TIME, eye_curve, message, quick

OFF, NIGHT, ON, UP, DOWN, EMERGENCY, BACK = "02F95D3"
WHITE = 3


def command(data, number=1):
    return message(quick(number), data)


@pytest.fixture
def lamp(bus):
    return bus.add(object="lamp", id="Q0101", subscribe="Q0001", group=3, emergency_level=29)


@pytest.fixture
def switch(bus):
    return bus.add(object="lamp", id="Q0001")


@pytest.mark.parametrize(
    ("code", "level"),
    list(zip("0264CEA8F", (0, 36, 73, 109, 146, 182, 219, 255, 255), strict=True)),
)
def test_fixed_levels_are_gray_coded(lamp, send, code, level):
    send(command("4"), command(code))
    assert lamp.level == level


def test_the_output_follows_the_eye_curve_within_1_percent_and_is_steady_at_the_ends(lamp, send):
    duties = []
    for level in range(256):
        send(command(f"00{level:02X}0"))
        duties.append(lamp.output(WHITE))
    assert (duties[0], duties[255]) == (0, 1)
    assert duties[16:] == pytest.approx([eye_curve(level) for level in range(16, 256)], rel=0.01)
    assert all(lower < higher for lower, higher in pairwise(duties))


@pytest.mark.parametrize(("dimming", "share"), [("linear", 146 / 256), ("none", 1)])
def test_an_output_can_be_linear_or_boolean(bus, send, dimming, share):
    lamp = bus.add(object="lamp", id="Q0001", dimming=dimming)
    send(command("C"))
    assert lamp.output(WHITE) == pytest.approx(share, abs=1e-4)


def test_54_steps_lead_from_minimum_to_maximum_and_further_ones_do_nothing(lamp, send):
    send(command(NIGHT), *[command(UP)] * 53)
    assert lamp.level == 0b11111011
    send(*[command(UP)] * 3)
    assert lamp.level == 255
    send(*[command(DOWN)] * 53)
    assert lamp.level == 40
    send(*[command(DOWN)] * 3)
    assert lamp.level == 36


def test_a_step_never_turns_a_lamp_on(lamp, send):
    send(command(UP), command("B"))
    assert lamp.level == 0


def test_after_a_long_message_the_white_can_be_stepped_to_zero(lamp, send):
    send(command("00240"), *[command("7")] * 12)
    assert lamp.level == 0


def test_temporary_off_and_emergency_light_end_with_back_or_a_level(lamp, send):
    levels = []
    for text in (command("C"), TEMPORARY_OFF, command(BACK), command(EMERGENCY), command("E")):
        send(text)
        levels.append(lamp.level)
    assert levels == [146, 0, 146, 73, 182]


@pytest.mark.parametrize("keys", [{"all_off": False}, {"group_255": False}])
def test_a_lamp_can_ignore_temporary_off(bus, send, keys):
    lamp = bus.add(object="lamp", id="Q0001", **keys)
    send(command(ON), TEMPORARY_OFF)
    assert lamp.level == 255


def test_a_lamp_obeys_its_two_identifiers_and_its_group_only(lamp, send):
    levels = []
    for identifier, code in (
        (quick(101), "2"),
        (quick(1), "6"),
        ("7D03", "4"),
        ("7D02", "8"),
        (quick(2), "8"),
    ):
        send(message(identifier, code))
        levels.append(lamp.level)
    assert levels == [36, 73, 109, 109, 109]


@pytest.mark.parametrize(
    "keys", [{"id": "group:3", "subscribe": "group:3"}, {"id": "group:3", "group": 3}]
)
def test_an_identifier_that_is_given_twice_acts_once(bus, send, keys):
    lamp = bus.add(object="lamp", **keys)
    send(message("7D03", NIGHT), message("7D03", UP))
    assert lamp.level == 40


def test_lamps_take_their_own_bytes_of_a_common_telegram(bus, send):
    keys = {"object": "lamp", "subscribe": "Q0001", "group": 3}
    first = bus.add(**keys, group_delay=4)
    second = bus.add(**keys, delay=2, message_bits=36)
    send(command("0A141E28323C" + "0"))
    assert (first.level, second.level) == (20, 60)
    send(message("7D03", "0A141E28323C" + "0"))
    assert (first.level, second.level) == (60, 40)


def test_another_data_type_or_a_function_leaves_the_light_alone(lamp, send):
    send(message(quick(1), ON, TIME), command("FFFFF"))
    assert (lamp.level, lamp.counters["bad_signature"]) == (0, 1)


def test_a_short_press_toggles_when_the_button_is_released(bus, switch, lamp, take):
    switch.set_input(0, True)
    bus.run(0.39)
    assert take() == []
    switch.set_input(0, False)
    bus.run(0.05)
    assert (take(), lamp.level, switch.output(0), switch.output(1)) == ([ON], 255, 0, 1)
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
