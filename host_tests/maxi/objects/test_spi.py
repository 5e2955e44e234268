"""Layer 7b."""

import pytest

from host_tests.reference import eye_curve, message, quick

RAW = 0x00E
TRIGGER, LIGHT, SENT, TIMEOUT = 4, 6, 7, 8


def add(bus, **keys):
    base = {"object": "spi", "id": "Q0001", "subscribe": "Q0002", "clock_error": 0}
    node = bus.add(**base | {"publishes": "URAW", "data_type": "URAW"} | keys)
    node.set_spi_reply("ABCDEF123")
    return node


@pytest.mark.parametrize("bits", range(8, 37, 4))
def test_a_transfer_has_its_nibbles_and_the_telegram_has_36_bits(bus, send, take, bits):
    node = add(bus, spi_bits=bits)
    send(message(quick(2), "123456789", RAW))
    assert node.spi == ["0" * (bits // 4), "123456789"[: bits // 4]]
    assert take() == ["123456789"]
    node.press(TRIGGER)
    assert take() == ["ABCDEF123"[: bits // 4].ljust(9, "0")]


def test_20_bits_are_left_aligned_both_ways(bus, send):
    node = add(bus, published_bits=20, publishes="SFIX:7")
    send(message(quick(2), "12345", RAW))
    node.set_spi_reply("64000")
    node.press(TRIGGER)
    assert (node.spi[1][:5], bus.telegrams[-1].value) == ("12345", 100)


@pytest.mark.parametrize("idle", [False, True])
def test_a_pulse_of_1_us_triggers_once_and_output_7_acknowledges(bus, take, idle):
    node = add(bus)
    node.set_input(TRIGGER, idle)
    bus.run(0.1)
    node.set_input(TRIGGER, not idle)
    bus.run(1e-6)
    node.set_input(TRIGGER, idle)
    bus.run(0.01)
    assert (take(), node.output(SENT)) == (["ABCDEF123"], 1)


@pytest.mark.parametrize(
    ("transfer", "on_heartbeat", "on_poll"),
    [("heartbeat", "2", "2"), ("trigger", "1", "1"), ("free", "2", "3")],
)
def test_the_three_trigger_modes(bus, ask, transfer, on_heartbeat, on_poll):
    node = add(bus, transfer=transfer, heartbeat=1)
    node.set_spi_reply("1")
    node.press(TRIGGER)
    node.set_spi_reply("2")
    bus.telegrams.clear()
    bus.run(1.5)
    assert [each.data[0] for each in bus.telegrams] == [on_heartbeat]
    node.set_spi_reply("3")
    bus.run(0.05)
    assert [each.data[0] for each in ask(quick(1))] == [on_poll]


def test_a_timeout_transfers_zeros_and_raises_output_8(bus, send):
    node = add(bus, timeout=1, spi_bits=8)
    send(message(quick(2), "12345", RAW))
    bus.run(1.1)
    assert (node.spi, node.output(TIMEOUT)) == (["00", "12", "00"], 1)


def test_a_light_group_dims_output_6_and_transfers_nothing(bus, send):
    node = add(bus, group_type="light")
    send(message("7DFF", "C"))
    bus.run(0.3)
    assert (node.output(LIGHT), len(node.spi)) == (pytest.approx(eye_curve(146), rel=0.01), 1)


def test_the_group_watchdog_transfers_zeros_and_a_message_brings_the_value_back(bus, send):
    node = add(bus, group_timeout=1, group_type="light", spi_bits=8)
    send(message(quick(2), "12345", RAW))
    bus.run(1.1)
    send(message("7DFF", "3"))
    assert node.spi == ["00", "12", "00", "12"]


def test_a_transfer_that_nobody_asked_for_leaves_the_published_value(bus, send, take, read):
    node = add(bus)
    node.press(TRIGGER)
    node.set_spi_reply("111111111")
    send(message(quick(2), "123456789", RAW))
    bus.run(0.01)
    assert (take(), read(quick(1), 1)) == (["ABCDEF123", "123456789"], "ABCDEF123")


def test_only_the_falling_edge_of_the_request_counts(bus, take):
    node = add(bus)
    seen = []
    for high in (True, False):
        node.set_input(TRIGGER, high)
        bus.run(0.01)
        seen.append(take())
    assert seen == [[], ["ABCDEF123"]]
