"""What is kept in flash, and what a node does when that fails it."""

import pytest

from host_tests.reference import (
    TIME,
    explicit,
    format_1,
    id_word,
    message,
    quick,
    speed_word,
    write,
)
from host_tests.reference import write_network as network
from maxi.attributes import store

NODE, SERIAL = quick(1), "03200CCB"
SAVE_HOURS = "0004" + "000000000" + "00CED"


@pytest.fixture
def relay(bus):
    return bus.add(object="boolean", id="Q0001", subscribe="Q0002", serial="03214CCB3")


@pytest.fixture
def saves(relay):
    saves, save = [], relay._flash["attributes.bin"].write
    relay._flash["attributes.bin"].write = lambda content: (saves.append(content), save(content))
    return saves


def test_format_1_is_written_and_stays_readable(relay, send, read, errors):
    send(*[write(NODE, 14, "123456789")] * 2)
    assert relay._flash["attributes.bin"].content == format_1({14: "123456789"})
    relay._flash["attributes.bin"].content = format_1({0: "000001450", 4: id_word(quick(9))})
    relay.power_cycle()
    assert (read(quick(9), 0), errors(quick(9))) == ("000001450", set())


def test_every_single_bit_error_and_every_truncation_is_found():
    commissioned = {4: 0x000FFFFFF, 14: 0x123456789}
    content = store.encode(commissioned)
    whole = int.from_bytes(content)
    spoilt = [(whole ^ 1 << bit).to_bytes(len(content)) for bit in range(8 * len(content))]
    for each in spoilt + [content[:length] for length in range(len(content))]:
        found, _ = store.decode(each)
        assert store.encode(found) != each
        assert found.items() <= commissioned.items()


def test_only_a_change_wears_the_flash(bus, relay, saves, send):
    send(*[write(NODE, 14, "000000003")] * 10, *[SAVE_HOURS] * 10)
    assert len(saves) == 1
    send(message(quick(2), "8", TIME))
    bus.run(3600)
    relay.power_cycle()
    send(write(NODE, 14, "000000003"))
    assert len(saves) == 1


@pytest.mark.parametrize("content", [b"", bytes(148), format_1({})[:50], b"MXS\x02" + bytes(200)])
def test_with_a_damaged_store_a_node_is_passive_and_reachable(bus, relay, send, errors, content):
    relay._flash["attributes.bin"].content = content
    relay.power_cycle()
    bus.run(0.01)
    assert any(each.hex.startswith(explicit(1, SERIAL, 13)) for each in bus.telegrams)
    send(message(quick(2), "F", TIME), SAVE_HOURS)
    assert 28 in errors(SERIAL)
    assert [relay.output(number) for number in range(9)] == [0] * 9
    assert relay._flash["attributes.bin"].content == content


def test_one_damaged_record_costs_no_other_and_stays_an_error_until_it_is_written(
    bus, relay, send, read, errors
):
    subscription = id_word(quick(2))
    content = bytearray(format_1({6: subscription, 14: "123456789", 18: speed_word("1M")}))
    content[4 + 3 * 9] ^= 1
    relay._flash["attributes.bin"].content = bytes(content)
    relay.power_cycle()
    bus.speed = "1M"
    assert (read(NODE, 14), errors(NODE)) == ("123456789", {6, 28})
    send(*[network(2, speed_word("1M"))] * 2)
    relay.power_cycle()
    assert errors(NODE) == {6}
    send(*[write(NODE, 6, subscription)] * 2)
    relay.power_cycle()
    send(message(quick(2), "8", TIME))
    assert (relay.output(0), errors(NODE)) == (1, set())


def test_a_save_that_fails_is_reported_and_can_be_tried_again(relay, send, read, errors):
    def full(content):
        raise OSError(28)

    relay._flash["attributes.bin"].write = full
    send(*[write(NODE, 14, "000000003")] * 2)
    assert errors(NODE) == {29}
    del relay._flash["attributes.bin"].write
    send(write(NODE, 14, "000000003"))
    assert errors(NODE) == set()
    relay.power_cycle()
    assert read(NODE, 14) == "000000003"
