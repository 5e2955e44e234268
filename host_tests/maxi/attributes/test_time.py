"""System time and flash bits (§6a.2.1), and the hour counter (§6a.3.1)."""

from itertools import pairwise

import pytest

from host_tests.reference import TIME, message, quick, stamp, write

NODE = quick(1)
SAVE_HOURS = "0004" + "000000000" + "00CED"
DAY = 24 * 3600


def system_time(*when):
    return message("0000", stamp(*when) + "0", TIME)


def hours(count, minutes):
    return f"{count << 10 | minutes << 4:09X}"


@pytest.fixture
def node(bus):
    keys = {"id": "Q0001", "subscribe": "Q0002", "timestamp": "always", "debounce": "none"}
    return bus.add(object="boolean", clock_error=0, **keys)


def time_of(bus, node):
    node.press(seconds=0.002)
    value = bus.telegrams[-2].value
    return value["day"], value["time"][:-1]


def test_without_a_time_the_day_stays_0_while_the_rest_counts(bus, node):
    bus.run(DAY + 3723.005)
    assert time_of(bus, node) == (0, "01:02:03.00")


def test_a_time_telegram_sets_the_clock_which_then_runs_on(bus, node, send):
    send(system_time(20, 23, 59, 58, 505))
    bus.run(2)
    assert time_of(bus, node) == (21, "00:00:00.50")


@pytest.mark.parametrize(
    "telegram",
    [
        system_time(0, 12, 0, 0),
        system_time(1, 24, 0, 0),
        message("0000", "C", TIME),
        message("0000", stamp(1, 12, 0, 0) + "0", 0x00D),
    ],
)
def test_day_0_an_impossible_time_or_a_short_telegram_leaves_the_clock(bus, node, send, telegram):
    send(telegram)
    assert time_of(bus, node) == (0, "00:00:00.00")


def test_a_short_message_is_stamped_as_it_is_consumed(bus, node, send, read):
    send(system_time(3, 4, 5, 6), message(quick(2), "9", TIME))
    consumed = read(NODE, 2)
    assert (consumed[:7], consumed[8]) == (stamp(3, 4, 5, 6)[:7], "9")


@pytest.mark.parametrize("divider", [2, 3, 4])
def test_a_generator_sends_fast_flash_at_half_its_beat_and_slow_flash_divided(bus, divider):
    keys = {"heartbeat": "167 ms", "flash_divider": divider, "priority": "high"}
    bus.add(object="boolean", id="network:0", **keys)
    bus.run(0.167 * 24.5)
    assert {each.hex[:4] + each.hex[5:] for each in bus.telegrams} == {"000000C80"}
    gaps = [later.time - earlier.time for earlier, later in pairwise(bus.telegrams)]
    assert gaps == pytest.approx([0.167] * 23, abs=1e-4)
    slow, fast, *others = (
        "".join(f"{each.value:04b}"[bit] for each in bus.telegrams) for bit in range(4)
    )
    assert (fast, others) == ("10" * 12, ["0" * 24] * 2)
    assert slow in ("0" * divider + "1" * divider) * 8


def test_a_generator_passes_on_the_time_and_does_not_set_itself_back(bus, node, send):
    keys = {"heartbeat": "100 ms", "flash_divider": 2, "timestamp": "always"}
    bus.add(object="boolean", id="network:0", clock_error=0, **keys)
    send(system_time(5, 6, 0, 0, 5))
    bus.run(60)
    assert time_of(bus, node) == (5, "06:01:00.00")


def test_the_hour_counter_counts_while_a_chosen_output_is_on(bus, send, read):
    bus.add(object="boolean", id="Q0001", subscribe="Q0002", count_hours=[1], clock_error=0)
    for value, seconds in (("4", 2 * 3600 + 5 * 60), ("B", 3600)):
        send(message(quick(2), value, TIME))
        bus.run(seconds + 1)
    assert read(NODE, 0) == hours(2, 5)


def test_setting_the_clock_back_across_a_minute_counts_it_once(bus, node, send, read):
    send(message(quick(2), "8", TIME), system_time(1, 0, 0, 30))
    bus.run(31)
    send(system_time(1, 0, 0, 59))
    bus.run(5)
    assert read(NODE, 0) == hours(0, 1)


def test_the_hour_counter_outlasts_a_power_cut_as_it_was_at_the_last_save(bus, node, send, read):
    send(write(NODE, 0, hours(262_141, 59)), message(quick(2), "8", TIME))
    bus.run(61)
    send(SAVE_HOURS)
    bus.run(600)
    node.power_cycle()
    assert read(NODE, 0) == hours(262_142, 0)


def test_timers_hold_through_30_idle_days(bus, send, read):
    """The microsecond count wraps 2,400 times meanwhile."""
    lamp = bus.add(object="lamp", id="Q0001", clock_error=0)
    lamp.press()
    send(write(NODE, 14, "000000003", password=1))
    bus.run(30 * DAY)
    assert (len(bus.telegrams), read(NODE, 0)) == (3, hours(720, 0))
    send(write(NODE, 14, "000000003"))
    lamp.press(seconds=0.56)
    assert (lamp.level, read(NODE, 14)) == (247, "000000003")


def test_day_31_is_followed_by_day_1(bus, node, send):
    send(system_time(31, 23, 59, 59, 505))
    bus.run(1)
    assert time_of(bus, node) == (1, "00:00:00.50")


def test_a_time_generator_copies_the_flash_bits_of_other_nodes(bus, send):
    bus.add(object="boolean", id="network:0", heartbeat=1, timestamp="always")
    seen = []
    for data in ("8", "4", stamp(1, 0, 0, 0) + "C"):
        send(message("0000", data, TIME))
        bus.run(1)
        seen.append(bus.telegrams[-1].data[8:])
    assert seen == ["8", "4", "C"]


def test_a_generator_that_stamps_another_value_meanwhile_does_not_set_itself_back(bus, send, read):
    keys = {"heartbeat": 1, "timestamp": "always", "subscribe": "Q0002", "priority": "low"}
    bus.add(object="boolean", id="network:0", clock_error=0, **keys)
    contact = bus.add(object="boolean", id="Q0002", priority="high")
    send(system_time(5, 6, 0, 0))
    set_at = bus.time
    bus.run(0.99)
    bus.send(message(quick(3), "A5" * 500 + "0"))
    bus.run(0.02)
    contact.set_input(0, True)  # the time telegram waits for both
    bus.run(0.5)
    send(message(quick(2), "8", TIME))
    ms = round(1000 * (bus.time - set_at)) - 1000
    assert read("0000", 2)[:8] in {stamp(5, 6, 0, 1, ms + error) for error in (-1, 0, 1)}


@pytest.mark.parametrize("minutes", [60, 63])
def test_an_impossible_minute_runs_on_to_0_with_the_outputs_off(bus, node, send, read, minutes):
    send(write(NODE, 0, hours(7, minutes)))
    bus.run(5)
    assert read(NODE, 0) == hours(8, 0)


def test_with_no_output_chosen_the_hour_counter_stays_at_0(bus, send, read):
    bus.add(object="boolean", id="Q0001", subscribe="Q0002", count_hours=[])
    send(message(quick(2), "F", TIME))
    bus.run(600)
    assert read(NODE, 0) == hours(0, 0)


def test_time_telegrams_move_the_hour_counter(node, send, read):
    send(message(quick(2), "8", TIME))
    send(*(system_time(1, 0, minute, second) for minute in range(3) for second in (5, 40)))
    assert read(NODE, 0) == hours(0, 2)


@pytest.mark.parametrize(
    ("telegram", "kept"),
    [
        ("0004" + "123456789" + "00CED", hours(9, 9)),
        ("0004" + "0" + "00CED", hours(0, 0)),
        ("0004" + "000000000" + "00DED", hours(0, 0)),
    ],
)
def test_only_a_long_time_message_saves_the_hours_and_its_data_do_not_matter(
    node, send, read, telegram, kept
):
    send(write(NODE, 0, hours(9, 9)), telegram)
    node.power_cycle()
    assert read(NODE, 0) == kept


def test_only_a_change_that_is_published_gets_a_new_time(bus, ask):
    node = bus.add(object="boolean", id="Q0001", timestamp="always", trigger="rise", clock_error=0)
    bus.run(2)
    node.press(seconds=3)
    [answer] = ask(NODE)
    assert (answer.value["state"], answer.value["time"][:-1]) == (0, "00:00:02.00")
