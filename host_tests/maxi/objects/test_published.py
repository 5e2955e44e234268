"""Attribute 1: polls (§2.7), heartbeat (§2.5.2), forcing (§6a.3.2) and serial numbers (§2.8.1)."""

import pytest

from host_tests.reference import SPEEDS_T_NS, TIME, explicit, message, quick, write
from maxi_tools.sim import Bus

NODE, LOCAL = quick(1), "800F"


def value(data, identifier=NODE):
    return identifier + message(NODE, data, TIME)[len(NODE) :]


def contact(bus, **keys):
    node = bus.add(object="boolean", id="Q0001", **keys)
    node.set_input(0, True)
    bus.run(0.3)
    bus.telegrams.clear()
    return node


def line(bus):
    return [each.hex for each in bus.telegrams]


@pytest.mark.parametrize("speed", SPEEDS_T_NS)
@pytest.mark.parametrize("poll", [NODE, LOCAL])
def test_a_poll_is_completed_in_the_same_telegram_with_its_local_bit(speed, poll):
    bus = Bus(speed)
    contact(bus, clock_error=-0.06, position_m=0.8 * SPEEDS_T_NS[speed] / 5)
    bus.send(poll)
    bus.run(0.3)
    assert line(bus) == [value("8", poll)]


@pytest.mark.parametrize("poll", [NODE, LOCAL])
def test_without_fast_poll_the_answer_follows_at_once(bus, ask, poll):
    contact(bus, fast_poll=False)
    ask(poll)
    assert line(bus) == [poll, value("8", poll)]
    assert bus.telegrams[1].time - bus.telegrams[0].time < 0.001


def test_however_a_change_falls_among_polls_no_answer_is_torn_or_older_than_another(bus):
    node = contact(bus, trigger="none", debounce="none")
    for lead_us in range(0, 1200, 7):
        bus.telegrams.clear()
        old, new = ("8", "0") if lead_us % 2 == 0 else ("0", "8")
        for _ in range(4):
            bus.send(NODE)
        bus.run(lead_us / 1e6)
        changed = bus.time
        node.set_input(0, new == "8")
        bus.run(0.005)
        answers = [each for each in bus.telegrams if not each.poll]
        assert {each.hex for each in answers} <= {value(old), value(new)}
        assert {each.data for each in answers if each.time > changed} == {new}


@pytest.mark.parametrize("keys", [{"base": 0}, {"object": "lamp"}, {"id": "group:3"}])
def test_another_base_a_lamp_or_a_group_publisher_answers_only_explicit_polls(bus, ask, read, keys):
    bus.add(**{"object": "boolean", "id": "Q0001"} | keys)
    identifier = "7D03" if "id" in keys else NODE
    assert ask(identifier) == []
    assert read(identifier, 1, keys.get("base", 63)) == "000000000"


def test_the_serial_number_can_be_polled_in_place_of_the_identifier(bus, ask):
    contact(bus, serial="03214CCB3")
    assert [each.hex for each in ask("03200CCB")] == [value("8", "03200CCB")]


@pytest.mark.parametrize(
    ("timestamp", "stamped"),
    [("never", "---"), ("polled", "-++"), ("global", "--+"), ("always", "+++")],
)
def test_xdata_says_which_messages_carry_the_time(bus, send, timestamp, stamped):
    contact(bus, timestamp=timestamp, local=True).set_input(1, True)
    bus.run(0.01)
    send(LOCAL, NODE)
    assert "".join("+" if len(each.data) == 9 else "-" for each in bus.telegrams) == stamped


def test_the_heartbeat_repeats_an_active_value_and_a_poll_restarts_it(bus, send):
    node = bus.add(object="boolean", id="Q0001", heartbeat=2)
    bus.run(10)
    node.set_input(0, True)
    bus.run(5)
    send(NODE)
    bus.run(3)
    node.set_input(0, False)
    bus.run(10)
    seen = [(round(each.time, 1), each.data) for each in bus.telegrams]
    assert seen == [(10, "8"), (12, "8"), (14, "8"), (15, "8"), (17, "8"), (18, "0")]


def test_a_forced_value_is_published_and_polled_until_an_explicit_poll(bus, send, ask):
    node = contact(bus)
    assert ask(write(NODE, 1, "000000003"))[1].hex == value("3")
    node.set_input(1, True)
    bus.run(0.1)
    assert [each.hex for each in ask(NODE)] == [value("3")]
    actual, implicit = ask(explicit(1, NODE, 1))
    assert (actual.data[-1], implicit.hex) == ("C", value("C"))
    assert len(bus.telegrams) == 6


def test_forcing_ends_10_minutes_after_the_last_write(bus, send):
    contact(bus, clock_error=0)
    for _ in range(2):
        send(write(NODE, 1, "000000003"))
        bus.run(599)
    assert bus.telegrams[-1].data == "3"
    bus.run(2)
    assert bus.telegrams[-1].hex == value("8")


def test_safety_serial_numbers_count_every_implicit_message_and_wrap(bus, ask):
    node = bus.add(object="boolean", id="Q0001", safety_serial="publish")
    relay = bus.add(object="boolean", id="Q0002", subscribe="Q0001", safety_serial="subscribe")
    ask(NODE)
    for _ in range(130):
        node.press()
    messages = [each.hex for each in bus.telegrams if not each.poll]
    assert [int(each[5:7], 16) for each in messages] == [n % 256 for n in range(261)]
    assert (relay.counters["received"], relay.counters["bad_signature"]) == (261, 0)


def test_a_repeated_or_skipped_number_is_refused_and_groups_are_not_counted(bus, send):
    relay = bus.add(object="boolean", id="Q0002", subscribe="Q0001", safety_serial="subscribe")
    seen = []
    for identifier, data, number in [
        (NODE, "8", 0), (NODE, "0", 0), (NODE, "0", 2), ("7DFF", "0", 0), (NODE, "8", 1)
    ]:  # fmt: skip
        send(message(identifier, data, number << 4 | TIME))
        seen.append(relay.output(0))
    assert seen == [1, 1, 1, 0, 1]


def test_a_poll_by_serial_number_takes_no_safety_number_and_no_heartbeat(bus, send):
    relay = bus.add(object="boolean", id="Q0002", subscribe="Q0001", safety_serial="subscribe")
    contact(bus, serial="03214CCB3", safety_serial="publish", heartbeat=0.2)
    for _ in range(9):
        send("03200CCB")
        bus.run(0.05)
    assert (relay.counters["received"], relay.counters["bad_signature"]) == (4, 0)
