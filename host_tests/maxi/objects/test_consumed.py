"""What attribute 2 holds after each kind of message (§6a.3.3, §6b.5.7, §6b.5.8.1)."""

import pytest

from host_tests.reference import PATTERN, TIME, id_check, message, quick, word, write

NODE, SOURCE = quick(1), quick(2)


def add(bus, **keys):
    base = {"object": "boolean", "id": "Q0001", "subscribe": "Q0002", "group": 3}
    return bus.add(**base | keys)


@pytest.mark.parametrize("kind", ["boolean", "keypad", "lamp", "adda", "spi"])
def test_it_begins_as_zeros(bus, read, kind):
    add(bus, object=kind)
    assert read(NODE, 2) == "000000000"


@pytest.mark.parametrize(
    ("keys", "data_type", "sent", "consumed"),
    [
        ({}, TIME, ["12345678A"], "12345678A"),  # Fig. 6b.12
        ({}, TIME, ["FFFFFFFFF", "1234A"], "1234A000A"),
        ({"group_type": "light"}, TIME, ["12345678A", "5"], "123456785"),  # Fig. 6b.15
        ({"data_type": "pattern"}, PATTERN, ["17C06"], "17C017C06"),  # Fig. 6b.16
        ({"data_type": "pattern", "message_bits": 36}, PATTERN, ["123456C06"], "123456C06"),
    ],
)
def test_each_length_of_message_fills_it_as_its_figure_shows(
    bus, send, read, keys, data_type, sent, consumed
):
    add(bus, **keys)
    send(*(message(SOURCE, data, data_type) for data in sent))
    assert read(NODE, 2) == consumed


def test_a_light_group_leaves_it_alone(bus, send, read):
    add(bus, group_type="light")
    send(message(SOURCE, "12345678A", TIME), message("7D03", "00806"), message("7D03", "C"))
    assert read(NODE, 2) == "12345678A"


def test_its_last_four_bits_are_the_outputs_after_the_group_latches(bus, send, read):
    add(bus)
    send(message(SOURCE, "F", TIME), message("7D03", "C", TIME))
    assert read(NODE, 2)[-1] == "C"


def test_an_explicit_write_loads_all_36_bits_and_overrides_a_group(bus, send, read):
    relay = add(bus)
    send(message("7D03", "0", TIME), write(NODE, 2, "FEDCBA98E"))
    assert (read(NODE, 2), relay.output(0)) == ("FEDCBA98E", 1)


def test_time_takes_no_reception_delay(bus, send, read):
    add(bus)
    send(write(NODE, 7, word(f"{id_check(SOURCE):07b} {'1' * 14} {2:010b} 1111")))
    send(message(SOURCE, "12345678A", TIME))
    assert read(NODE, 2) == "12345678A"


@pytest.mark.parametrize("delay", [0, 0x3FF])
def test_a_delay_of_0_or_all_ones_is_none(bus, send, read, delay):
    add(bus, object="spi", data_type="PATTERN", delay=2)
    send(write(NODE, 7, word(f"{id_check(SOURCE):07b} {'1' * 14} {delay:010b} 1111")))
    send(message(SOURCE, "12345678A", PATTERN))
    assert read(NODE, 2) == "12345678A"


def test_with_pattern_a_group_message_acts_as_an_implicit_one_does(bus, send):
    lamps = add(bus, data_type="pattern")
    send(message(SOURCE, "00030", PATTERN), message("7D03", "00C00", PATTERN))
    assert [lamps.output(number) for number in range(4)] == [1, 0, 0, 0]
