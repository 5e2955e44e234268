"""The subscriber's two watchdogs (§6a.3.3), and what they make of lamps."""

import pytest

from host_tests.reference import TIME, id_check, message, quick, set_bits, word, write

NODE, SOURCE = quick(1), quick(2)
TIMEOUT = 8


def add(bus, kind, **keys):
    return bus.add(object=kind, id="Q0001", subscribe="Q0002", group=3, clock_error=0, **keys)


def test_the_watchdog_makes_a_pulse_to_the_millisecond_and_sends_no_error(bus, send, read, errors):
    relay = add(bus, "boolean", timeout="20 ms")
    send(message(SOURCE, "8", TIME))
    bus.run(0.019)
    assert (relay.output(0), relay.output(TIMEOUT)) == (1, 0)
    bus.run(0.002)
    assert (relay.output(0), relay.output(TIMEOUT), len(bus.telegrams)) == (0, 1, 1)
    assert (errors(NODE), read(NODE, 2)) == ({23}, "000000000")


def test_explicit_messages_feed_the_watchdog_and_group_messages_do_not(bus, send):
    relay = add(bus, "boolean", timeout=1)
    seen = []
    for text in [write(NODE, 2, "000000008")] * 2 + [message("7D03", "F", TIME)]:
        send(text)
        bus.run(0.9)
        seen.append(relay.output(0))
    assert seen == [1, 1, 0]


def test_a_passive_value_does_not_time_out(bus, send, errors):
    relay = add(bus, "boolean", timeout=1)
    send(message(SOURCE, "0", TIME))
    bus.run(5)
    assert (relay.output(TIMEOUT), errors(NODE)) == (0, set())


def test_an_analog_output_that_times_out_goes_to_zero_and_says_so(bus, send):
    node = add(bus, "adda", output="analog-16", timeout=1)
    send(message(SOURCE, "80000", 0x00E))
    bus.run(1.1)
    assert (node.output(6), node.output(TIMEOUT)) == (0, 1)
    assert [set_bits(each.data) for each in bus.telegrams[1:]] == [{23}]


def test_the_group_watchdog_darkens_outputs_until_a_group_message_restores_them(bus, send, errors):
    relay = add(bus, "boolean", group_timeout=0.5)
    send(message(SOURCE, "A", TIME))
    bus.run(0.49)
    assert relay.output(0) == 1
    bus.run(0.02)
    assert (relay.output(0), relay.output(TIMEOUT), len(bus.telegrams)) == (0, 1, 1)
    assert errors(NODE) == {24}
    send(message("7D03", "F", TIME))
    assert [relay.output(number) for number in (0, 1, 2, TIMEOUT)] == [1, 0, 1, 0]


def test_the_group_watchdog_gives_a_lamp_its_emergency_colour_for_the_time_being(bus, send):
    lamp = add(bus, "lamp", colours="rgbw", group_timeout=2, emergency_level=[100, 29, 0, 14])
    send(message(SOURCE, "010203040"))
    bus.run(2.1)
    assert lamp.colour == (255, 73, 0, 36)
    send(message("7D03", "3"))
    assert lamp.colour == (1, 2, 3, 4)


def test_a_staircase_timer_warns_31_seconds_before_its_end(bus, send):
    lamp = add(bus, "lamp", staircase="2 min", emergency_level=29)
    levels = []
    for waits in ([88, 2], [88, 2, 29, 2]):
        send(message(SOURCE, "F"))
        for seconds in waits:
            bus.run(seconds)
            levels.append(lamp.level)
    assert (levels, len(bus.telegrams)) == ([255, 73, 255, 73, 73, 0], 2)


def test_after_a_staircase_timeout_the_button_turns_the_lamp_on(bus, take):
    lamp = add(bus, "lamp", staircase=40)
    lamp.press()
    bus.run(41)
    lamp.press()
    assert take() == ["F", "F"]


def test_a_strobe_is_a_short_timeout_with_the_fastest_filter(bus, send):
    lamp = add(bus, "lamp", timeout="10 ms", smoothing="0.54 ms")
    send(message(SOURCE, "F"))
    seen = []
    for seconds in (0.0025, 0.007, 0.0035):
        bus.run(seconds)
        seen.append(lamp.output(3))
    assert seen == [1, 1, 0]


def test_after_a_timeout_a_group_can_light_a_lamp_but_not_set_an_output(bus, send):
    relay, lamp = add(bus, "boolean", timeout=0.1), add(bus, "lamp", timeout=0.1, base=1)
    bus.run(1)
    send(message("7D03", "4", TIME), message("7D03", "D"))
    assert (relay.output(1), lamp.level) == (0, 255)


@pytest.mark.parametrize("timer", ["11 1111111111", "00 0000000000", "11 0000000000"])
def test_the_watchdog_is_off_with_all_ones_or_a_count_of_0(bus, send, timer):
    relay = add(bus, "boolean", timeout=1)
    send(write(NODE, 7, word(f"{id_check(SOURCE):07b} {timer} {'1' * 16}")))
    send(message(SOURCE, "8", TIME))
    bus.run(1600)  # longer than either watchdog can count
    assert relay.output(0) == 1


@pytest.mark.parametrize(
    "text", [message(SOURCE, "8", TIME), write(NODE, 2, "000000008"), message("7D03", "3")]
)
def test_every_kind_of_message_feeds_the_group_watchdog(bus, send, text):
    relay = add(bus, "boolean", group_timeout=1, group_type="light")
    send(message(SOURCE, "8", TIME))
    bus.run(0.9)
    send(text)
    bus.run(0.9)
    assert relay.output(0) == 1


def test_a_timeout_puts_a_control_lamps_level_back_to_full(bus, send):
    lamp = add(bus, "boolean", timeout=1, group_type="light", dimmed_outputs=[0])
    send(message(SOURCE, "8", TIME), message("7D03", "C"))
    bus.run(1.1)
    send(message(SOURCE, "8", TIME))
    bus.run(0.3)
    assert lamp.output(0) == 1
