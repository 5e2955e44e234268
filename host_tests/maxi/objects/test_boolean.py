import pytest

from host_tests.reference import TIME, message, quick, set_bits


def outputs(node):
    return "".join(str(int(node.output(number))) for number in range(4))


def implicit(bits, data=""):
    return message(quick(1), f"{data}{int(bits, 2):X}", TIME)


def group(bits, number=3):
    return message(f"7D{number:02X}", f"{int(bits, 2):X}", TIME)


@pytest.fixture
def relay(bus):
    return bus.add(object="boolean", id="Q0201", subscribe="Q0001", group=3)


@pytest.mark.parametrize("number", range(4))
def test_an_input_reaches_the_same_output_of_a_subscriber(bus, relay, number):
    contact = bus.add(object="boolean", id="Q0001")
    bits = f"{8 >> number:04b}"
    contact.set_input(number, True)
    bus.run(0.05)
    assert outputs(relay) == bits
    contact.set_input(number, False)
    bus.run(0.05)
    assert [telegram.hex for telegram in bus.telegrams] == [implicit(bits), implicit("0000")]


def test_only_a_node_with_a_high_input_speaks_at_power_up_and_only_once(bus, take):
    bus.add(object="boolean", id="Q0001")
    contact = bus.add(object="boolean", id="Q0002")
    contact.set_input(0, True)
    contact.set_input(3, True)
    bus.run(1)
    assert take() == ["9"]


@pytest.mark.parametrize(
    ("trigger", "sent"),
    [
        ("both", ["8", "0"]),
        ("rise", ["8"]),
        ("fall", ["0"]),
        ("none", []),
        (["fall"] + ["both"] * 3, ["0"]),
    ],
)
def test_the_trigger_chooses_the_edges(bus, take, trigger, sent):
    bus.add(object="boolean", id="Q0001", trigger=trigger).press(0)
    assert take() == sent


def test_the_noise_filter_passes_an_edge_after_0_25_to_1_25_ms(bus, take):
    contact = bus.add(object="boolean", id="Q0001")
    contact.press(0, seconds=0.00024)
    assert take() == []
    start = bus.time
    contact.press(0)
    assert 0.00025 < bus.telegrams[0].time - start < 0.00125


@pytest.mark.parametrize(
    ("debounce", "shortest", "longest"),
    [("standard", 0.030, 0.045), ("fast", 0.003, 0.0041), ("none", 0, 0.0021)],
)
def test_the_first_edge_passes_and_the_next_waits_for_the_debouncer(
    bus, debounce, shortest, longest
):
    bus.add(object="boolean", id="Q0001", debounce=debounce).press(0, seconds=0.002)
    on, off = bus.telegrams
    assert shortest <= off.time - on.time <= longest


def test_a_bouncing_contact_makes_one_telegram(bus, take):
    contact = bus.add(object="boolean", id="Q0001")
    for high in (1, 0, 1, 0, 1, 0, 1):
        contact.set_input(0, high)
        bus.run(0.002)
    bus.run(0.2)
    assert take() == ["8"]


@pytest.mark.parametrize(
    ("telegrams", "result"),
    [
        ([implicit("1111"), group("1100")], "1100"),  # §6b.5.7.1: a level limit
        ([implicit("1000"), group("1100")], "1000"),
        ([implicit("1110"), group("0000"), group("1111")], "1110"),
        ([group("0000"), implicit("1110")], "1110"),
        ([implicit("0100"), group("1000")], "0000"),  # layer 7d: a group cannot unlock
        ([implicit("1000"), group("0100")], "0100"),
        ([implicit("1000"), group("0100"), group("1000")], "1000"),
        ([implicit("1111"), group("0000", 4)], "1111"),
        ([implicit("1111"), group("0000", 255)], "0000"),
        ([implicit("0101", "12345678")], "0101"),  # with a timestamp
        ([implicit("0101", "123456789ABC")], "0000"),  # too long for the type
    ],
)
def test_outputs_are_the_or_and_of_implicit_and_group_messages(relay, send, telegrams, result):
    send(*telegrams)
    assert outputs(relay) == result


def test_the_local_bit_and_a_fixed_priority_show_in_the_telegram(bus):
    bus.add(object="boolean", id="Q0001", local=True, priority="low").press(0)
    bus.add(object="boolean", id="Q0002", priority="high").press(0)
    seen = [(telegram.local, telegram.priority) for telegram in bus.telegrams]
    assert seen == [(True, 1)] * 2 + [(False, 0)] * 2


def test_a_soft_start_is_linear_and_other_outputs_switch_at_once(bus, send):
    relay = bus.add(object="boolean", id="Q0201", subscribe="Q0001", dimmed_outputs=[0])
    send(implicit("1100"))
    bus.run(0.033)
    assert (relay.output(0), relay.output(1)) == (pytest.approx(0.5, abs=0.02), 1)
    bus.run(0.17)
    assert relay.output(0) == 1


def test_pins_can_be_pulled_up_and_inverted(bus, take):
    keys = {"pull_up": [0], "invert_inputs": [0], "invert_outputs": [0]}
    node = bus.add(object="boolean", id="Q0001", subscribe="Q0001", **keys)
    bus.run(0.1)
    assert (take(), node.output(0)) == ([], 1)
    node.set_input(0, False)
    bus.run(0.01)
    assert (take(), node.output(0)) == (["8"], 0)


def test_the_lamp_monitor_is_high_from_one_short_pulse_until_they_stop(bus):
    monitor = bus.add(object="boolean", id="Q0001", lamp_monitor=True)
    for _ in range(14):  # 65 Hz
        monitor.set_input(0, True)
        bus.run(1.25e-6)
        monitor.set_input(0, False)
        last_pulse = bus.time
        bus.run(1 / 65)
    bus.run(0.1)
    on, off = bus.telegrams
    assert (on.data, off.data) == ("8", "0")
    assert on.time < 0.001
    assert 0.030 < off.time - last_pulse < 0.045


@pytest.mark.parametrize("number", range(4, 8))
def test_a_flashing_error_input_makes_an_error_telegram_only_every_few_minutes(bus, number):
    node = bus.add(object="boolean", id="Q0001")
    for _ in range(65):
        node.press(number, seconds=0.65)
        bus.run(6.3)
    assert {(each.attribute, *set_bits(each.data)) for each in bus.telegrams} == {(3, 28 + number)}
    first, second = bus.telegrams
    assert first.time < 0.002
    assert 5.4 * 60 < second.time < 7.1 * 60


def test_a_status_input_is_silent_and_shows_in_the_error_word(bus, errors):
    node = bus.add(object="boolean", id="Q0001", status_inputs=[5])
    node.set_input(5, True)
    bus.run(0.05)
    assert bus.telegrams == []
    assert errors(quick(1)) == {33}
    node.set_input(5, False)
    bus.run(0.05)
    assert errors(quick(1)) == set()


def test_the_lamp_monitor_needs_the_data_type_time(bus, take):
    node = bus.add(object="boolean", id="Q0001", lamp_monitor=True, publishes="pattern")
    node.press(0, seconds=1.25e-6)
    assert take() == []


def test_fast_debounce_leaves_a_status_input_its_30_to_45_ms(bus, errors):
    node = bus.add(object="boolean", id="Q0001", debounce="fast", status_inputs=[4])
    node.set_input(4, True)
    bus.run(0.002)
    node.set_input(4, False)
    bus.run(0.027)
    assert errors(quick(1)) == {32}
    bus.run(0.005)
    assert errors(quick(1)) == set()


def test_an_input_without_debounce_has_no_noise_filter_either(bus, take):
    bus.add(object="boolean", id="Q0001", debounce="none").press(0, seconds=0.0001)
    assert take() == ["8", "0"]


def test_a_soft_start_can_have_the_slowest_filter(bus, send):
    keys = {"dimmed_outputs": [0], "smoothing": "5.4 s"}
    relay = bus.add(object="boolean", id="Q0201", subscribe="Q0001", **keys)
    send(implicit("1000"))
    bus.run(4.1)
    assert relay.output(0) == pytest.approx(0.5, abs=0.02)


def test_20_bits_go_to_the_display_and_a_time_does_not(bus, send):
    relay = bus.add(object="boolean", id="Q0201", subscribe="Q0001", spi_bits=16)
    send(implicit("1000"), implicit("1000", "0042"), implicit("1000", "12345678"))
    assert relay.spi == ["0042"]
