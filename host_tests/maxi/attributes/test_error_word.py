"""Attribute 3 (§6a.3.4)."""

import pytest

from host_tests.reference import TIME, message, quick, set_bits, write

NODE = quick(1)


def announced(bus):
    return [set_bits(each.data) for each in bus.telegrams if each.attribute == 3 and not each.poll]


def test_an_error_is_announced_each_time_that_it_rises_and_not_as_it_falls(bus, errors):
    node = bus.add(object="spi", id="Q0001")
    for _ in range(2):
        node.press(5)
    assert (announced(bus), errors(NODE)) == ([{33}] * 2, set())


def test_a_passing_error_stays_in_the_word_until_a_telegram_has_carried_it(bus, errors):
    node = bus.add(object="spi", id="Q0001")
    bus.shorted = True
    node.press(5)
    bus.shorted = False
    bus.run(1)
    assert announced(bus) == [{33}]
    assert 33 not in errors(NODE)


@pytest.mark.parametrize("number", range(5, 13))
def test_a_parity_error_in_any_setting_is_announced_and_stops_implicit_messages(
    bus, send, read, number
):
    node = bus.add(object="boolean", id="Q0001", subscribe="Q0002")
    send(write(NODE, number, f"{int(read(NODE, number), 16) ^ 1 << 35:09X}"))
    node.press()
    send(message(quick(2), "F", TIME))
    assert announced(bus) == [{number}]
    assert [each.id for each in bus.telegrams if each.kind == "implicit"] == ["Q0002"]
    assert node.output(0) == 0
