"""BOOLEAN as control lamps and traffic lights (§7c.2.2, §7c.2.3)."""

import pytest

from host_tests.reference import PATTERN, TEMPORARY_OFF, TIME, eye_curve, message, quick

SOURCE = quick(1)
GREEN_SAFETY = 7


def add(bus, **keys):
    base = {"object": "boolean", "id": "Q0201", "subscribe": "Q0001", "group": 3}
    return bus.add(**base | {"group_type": "light", "clock_error": 0} | keys)


def pattern(lamps, display="00"):
    return message(SOURCE, f"{display}{int(lamps.replace(' ', ''), 2):02X}0", PATTERN)


def watch(bus, node, outputs, count, seconds):
    """Each output's state at `count` moments, `seconds` apart."""
    samples = []
    for _ in range(count):
        bus.run(seconds / 2)
        samples.append([str(int(node.output(number))) for number in outputs])
        bus.run(seconds / 2)
    return ["".join(each) for each in zip(*samples, strict=True)]


@pytest.mark.parametrize(
    ("commands", "level"),
    [
        ([], 255),
        (["C"], 146),
        (["00C81"], 200),
        (["C", "5"], 142),
        (["0"], 73),  # the minimum
        (["2", "9", "9"], 73),
        (["2"] + ["9"] * 10, 77),  # it counts on below the minimum
    ],
)
def test_groups_set_one_level_for_all_lamps_even_while_they_are_off(bus, send, commands, level):
    lamps = add(bus, dimmed_outputs=[0, 1, 2], minimum_level=29)
    send(*(message("7D03", data) for data in commands), message(SOURCE, "B", TIME))
    bus.run(0.2)
    lit = pytest.approx(eye_curve(level), rel=0.01)
    assert [lamps.output(number) for number in range(4)] == [lit, 0, lit, 1]


@pytest.mark.parametrize(("all_off", "meanwhile"), [(True, 0), (False, 1)])
def test_temporary_off_and_back_reach_a_mains_outlet(bus, send, all_off, meanwhile):
    outlet = add(bus, all_off=all_off)
    send(message(SOURCE, "8", TIME), TEMPORARY_OFF)
    assert outlet.output(0) == meanwhile
    send(message("7DFF", "3"))
    assert (outlet.output(0), outlet.output(1)) == (1, 0)


@pytest.mark.parametrize(("value", "safe"), [("2", 1), ("3", 1), ("A", 0), ("4", 0)])
def test_the_safety_output_needs_green_without_red(bus, send, value, safe):
    light = add(bus)
    send(message(SOURCE, value, TIME))
    assert light.output(GREEN_SAFETY) == safe


@pytest.mark.parametrize("after_green", ["4", "A"])
def test_the_safety_output_outlasts_green_by_250_to_750_ms(bus, send, after_green):
    light = add(bus)
    send(message(SOURCE, "2", TIME), message(SOURCE, after_green, TIME))
    assert watch(bus, light, [GREEN_SAFETY], 2, 0.5) == ["10"]


def test_display_data_go_out_over_spi(bus, send):
    timed = add(bus, spi_bits=16)
    flashing = add(bus, id="Q0202", data_type="pattern", spi_bits=8)
    send(message(SOURCE, "0042" + "8", TIME), pattern("11 00 00 00", display="17"))
    assert (timed.spi, flashing.spi) == (["0042"], ["17"])


def test_without_time_telegrams_lamps_flash_at_2_hz_and_1_hz(bus, send):
    lamps = add(bus, data_type="pattern")
    send(pattern("00 11 01 10"))
    assert watch(bus, lamps, (0, 1, 2, 3, GREEN_SAFETY), 8, 0.25) == [
        "00000000", "11111111", "10101010", "11001100", "11111111"
    ]  # fmt: skip


def test_lamps_flash_in_step_with_time_telegrams_in_either_phase_and_go_on_without(bus, send):
    lamps = add(bus, data_type="pattern", invert_slow_flash=[1], invert_fast_flash=[3])
    send(pattern("10 10 01 01"), message("0000", "C", TIME))
    seen = []
    for flash_bits in "048C" * 2:
        send(message("0000", flash_bits, TIME))
        bus.run(0.4)
        seen.append("".join(str(int(lamps.output(number))) for number in range(4)))
    assert seen == ["0101", "0110", "1001", "1010"] * 2
    bus.run(1)
    slow, _, fast, _ = watch(bus, lamps, range(4), 8, 0.25)
    assert slow in "1100" * 3
    assert fast in "10" * 5


def test_one_message_drives_the_lamps_of_two_nodes(bus, send):
    first = add(bus, data_type="pattern")
    second = add(bus, id="Q0202", data_type="pattern", delay=2)
    send(message(SOURCE, "00C0" + "0003" + "0", PATTERN))
    assert [node.output(number) for node in (first, second) for number in (0, 3)] == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("lamps", "safe"),
    [
        ("00 00 01 00", 1),
        ("00 00 10 00", 1),
        ("01 00 11 00", 0),
        ("10 00 11 00", 0),
        ("00 11 00 11", 0),
    ],
)
def test_with_pattern_flashing_green_counts_and_so_does_flashing_red(bus, send, lamps, safe):
    light = add(bus, data_type="pattern")
    send(pattern(lamps))
    assert watch(bus, light, [GREEN_SAFETY], 4, 0.25) == [str(safe) * 4]


@pytest.mark.parametrize("slow_step", "7B")
def test_the_slow_steps_are_for_lighting_and_leave_a_control_lamp(bus, send, slow_step):
    lamp = add(bus, dimmed_outputs=[0], dimming="linear")
    send(message(SOURCE, "8", TIME), message("7D03", "C"), message("7D03", slow_step))
    bus.run(0.3)
    assert lamp.output(0) == 146 / 256
