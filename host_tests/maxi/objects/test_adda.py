"""Layer 7f."""

from itertools import pairwise

import pytest

from host_tests.reference import TIME, message, quick, set_bits
from maxi_tools.files import devices

RAW = 0x00E

# The standard's example: 0.873 % of the supply for each degree.
SENSOR = {"source": "sigma-delta", "scale": 1 / 0.00873, "clock": "500k"}


def add(bus, **keys):
    return bus.add(**{"object": "adda", "id": "Q0001", "subscribe": "Q0002"} | keys)


def test_the_printed_sensor_gets_the_printed_gate_and_telegram(bus):
    words = devices.from_keys({"object": "adda"} | SENSOR, "test").words
    assert words[10] >> 4 & 0x7FFFFF == 469187
    add(bus, id="HX127AT4", heartbeat=0, **SENSOR).set_analog(0.873)
    bus.run(3)
    assert [each.hex for each in bus.telegrams] == ["0FEA30946400007036"] * 3
    gaps = [later.time - earlier.time for earlier, later in pairwise(bus.telegrams)]
    assert gaps == pytest.approx([0.94] * 2, abs=0.005)


@pytest.mark.parametrize(
    ("keys", "analog", "value", "within"),
    [
        (SENSOR | {"offset": -40}, 0.1, 0.1 / 0.00873 - 40, 0.001),
        ({"source": "sigma-delta", "scale": 10, "signed": False, "clock": "2M"}, 0.25, 2.5, 1e-4),
        ({"source": "adc0", "scale": 3.3}, 0.5, 1.65, 1e-4),
        ({"source": "adc1", "scale": -200, "offset": 50}, 0.75, -100, 0.01),
        ({"source": "temperature"}, 21.5, 21.5, 0.03),
        ({"source": "temperature", "scale": 1.8, "offset": 32}, -10, 14, 0.06),
    ],
)
def test_a_poll_gives_the_value_in_its_unit(bus, ask, keys, analog, value, within):
    add(bus, **keys).set_analog(analog)
    bus.run(2)
    assert bus.telegrams == []
    assert [each.value for each in ask(quick(1))] == [pytest.approx(value, abs=within)]
    assert len(bus.telegrams) == 1


def test_nothing_is_published_before_the_first_conversion(bus, ask):
    add(bus, **SENSOR).press(1)
    assert (ask(quick(1)), len(bus.telegrams)) == ([], 1)


def test_the_heartbeat_waits_for_a_fresh_conversion_and_input_1_does_not(bus):
    node = add(bus, heartbeat=1, **SENSOR)
    bus.run(4)
    node.press(1)
    assert [each.time for each in bus.telegrams] == pytest.approx([1.88, 3.75, 4], abs=0.01)


@pytest.mark.parametrize(
    ("keys", "analog", "bit"),
    [
        ({"source": "adc0", "minimum": 0.2}, 0.1, 1),
        ({"source": "adc0", "maximum": 0.8}, 0.9, 17),
        ({"source": "adc0"}, 1.2, 17),
        (SENSOR, 1, 17),
        (SENSOR | {"exponent": 6}, 0.6, 17),
    ],
)
def test_a_value_out_of_range_is_one_error_telegram_and_is_never_published(
    bus, ask, errors, keys, analog, bit
):
    node = add(bus, heartbeat=0, **keys)
    node.set_analog(analog)
    bus.run(5)
    node.press(1)
    assert ask(quick(1)) == []
    assert [set_bits(each.data) for each in bus.telegrams if not each.poll] == [{bit}]
    node.set_analog(0.5)
    bus.run(2)
    assert (bus.telegrams[-1].kind, errors(quick(1))) == ("implicit", set())


@pytest.mark.parametrize(
    ("output", "data", "share"),
    [
        ("analog-16", "00000", 0),
        ("analog-16", "12341", 0x1234 / 65536),
        ("analog-16", "FFFF0", 65535 / 65536),
        ("analog-20", "12345", 0x12345 / 1048576),
        ("analog-20", "FFFFF", 1048575 / 1048576),
    ],
)
def test_the_analog_output_is_true_binary_and_output_7_its_inverse(bus, send, output, data, share):
    node = add(bus, output=output)
    send(message(quick(2), data, RAW))
    bus.run(0.0125)
    assert (node.output(6), node.output(7)) == (share, 1 - share)


def test_16_bit_outputs_share_a_telegram_and_its_filter_code(bus, send):
    nodes = [add(bus, id=f"Q{10 + delay}", output="analog-16", delay=delay) for delay in (0, 2)]
    send(message(quick(2), "8000" + "4000" + "6", RAW))
    bus.run(0.065)
    assert [node.output(6) for node in nodes] == pytest.approx([0.25, 0.125], abs=0.015)
    bus.run(0.4)
    assert [node.output(6) for node in nodes] == [0.5, 0.25]


def test_a_sensor_can_have_boolean_outputs(bus, send):
    node = add(bus, source="temperature")
    send(message(quick(2), "9", TIME))
    assert [node.output(number) for number in range(4)] == [1, 0, 0, 1]


@pytest.mark.parametrize(("signed", "highest"), [(True, "7FFFF"), (False, "FFFFF")])
def test_the_count_stops_at_the_top_of_its_type_and_an_explicit_poll_shows_it(
    bus, read, signed, highest
):
    add(bus, exponent=6, signed=signed, **SENSOR | {"clock": "2M"}).set_analog(0.9)
    bus.run(3)
    assert read(quick(1), 1)[:5] == highest


def test_with_20_bits_the_filter_is_the_programmed_one_and_the_low_bits_pass_it(bus, send):
    node = add(bus, output="analog-20", smoothing="86 ms")
    send(message(quick(2), "80001", RAW))
    assert node.output(6) == 1 / 2**20
    bus.run(0.065)
    assert node.output(6) == pytest.approx(0.25, abs=0.015)


@pytest.mark.parametrize(("debounce", "count"), [("standard", 1), ("none", 3)])
def test_input_1_is_debounced_unless_that_is_switched_off(bus, debounce, count):
    node = add(bus, source="adc0", debounce=debounce)
    bus.run(0.01)
    for high in (1, 0) * 3:
        node.set_input(1, high)
        bus.run(0.002)
    bus.run(0.1)
    assert len(bus.telegrams) == count
