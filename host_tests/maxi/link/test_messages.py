"""What a whole node makes of the kinds of message in layer 2 (§2.4-§2.8)."""

import pytest

from host_tests.reference import TIME, explicit, id_check, id_word, message, quick, word, write

NODE, SOURCE = quick(1), quick(2)
PRINTED_SERIAL, ITS_IDENTIFIER = "03214CCB3", "03200CCB"  # §6a.3.12
RAW = 0x00E


def add(bus, **keys):
    return bus.add(**{"object": "boolean", "id": "Q0001", "subscribe": "Q0002"} | keys)


def test_a_node_whose_identifier_has_a_parity_error_logs_on_with_that_error(bus, send):
    node = add(bus, serial=PRINTED_SERIAL)
    send(*[write(ITS_IDENTIFIER, 4, f"{int(id_word(NODE), 16) ^ 1 << 35:09X}")] * 2)
    bus.run(0.01)
    bus.telegrams.clear()
    node.power_cycle()
    bus.run(1)
    assert {(each.id, each.attribute, each.data) for each in bus.telegrams} == {
        (node.serial, 13, PRINTED_SERIAL),
        (node.serial, 3, "080000000"),
    }


def test_a_node_that_has_its_serial_number_as_its_identifier_does_not_log_on(bus, read):
    add(bus, id=f"serial:{ITS_IDENTIFIER}", serial=PRINTED_SERIAL)
    bus.run(1)
    assert (len(bus.telegrams), read(ITS_IDENTIFIER, 13)) == (0, PRINTED_SERIAL)


def test_an_analog_value_is_taken_with_20_or_36_bits_and_no_more(bus, send):
    node = add(bus, object="adda", output="analog-20")
    seen = []
    for data in ("12345", "6789ABCDE", "FFFFFFFFFFFFF"):
        send(message(SOURCE, data, RAW))
        bus.run(0.02)
        seen.append(node.output(6) * 2**20)
    assert seen == [0x12345, 0x6789A, 0x6789A]


@pytest.mark.parametrize(
    ("delay", "consumed"), [(0, "11223344F"), (1, "223344F0F"), (2, "3344F000F"), (3, "44F00000F")]
)
def test_zeros_stand_for_the_signature_in_the_consumed_value(bus, send, read, delay, consumed):
    """Fig. 2.8."""
    add(bus, object="spi", data_type="URAW", delay=delay)
    send(message(SOURCE, "11223344" + "F", RAW))
    assert read(NODE, 2) == consumed


def test_one_wrong_bit_anywhere_in_the_signature_leaves_the_outputs_as_they_are(bus, send):
    relay = add(bus)
    off = int(message(SOURCE, "0", TIME), 16)
    send(message(SOURCE, "8", TIME), *(f"{off ^ 1 << bit:010X}" for bit in range(20)))
    assert (relay.output(0), relay.counters["bad_signature"]) == (1, 20)


def test_a_faulty_telegram_feeds_neither_watchdog(bus, send, errors):
    add(bus, timeout=1, group_timeout=1)
    send(message(SOURCE, "8", TIME))
    bus.run(0.9)
    send(message(SOURCE, "8", RAW), message("7DFF", "F", RAW))
    bus.run(0.2)
    assert errors(NODE) == {23, 24}


def test_a_subscriber_takes_nothing_from_an_explicit_read_of_its_value(bus, send, read):
    relay = add(bus)
    bus.add(object="boolean", id="Q0002", trigger="none").set_input(0, True)
    bus.run(0.01)
    assert (read(SOURCE, 1), relay.output(0)) == ("000000008", 0)
    send(SOURCE)
    assert relay.output(0) == 1


def test_a_publisher_of_network_messages_answers_only_explicit_polls(bus, ask, read):
    add(bus, id="network:0")
    assert (ask("0000"), read("0000", 1)) == ([], "000000000")


def test_a_group_poll_stays_bare_and_is_answered_without_group_255_too(bus, ask):
    add(bus, group_255=False)
    ask("7DFF", within=0.75)
    poll, answer = bus.telegrams
    assert (poll.hex, answer.hex[:8]) == ("7DFF", explicit(1, NODE, 13))


def test_a_group_publisher_always_has_safety_serial_number_0(bus):
    add(bus, id="group:3", safety_serial="publish").press()
    assert [each.hex for each in bus.telegrams] == [message("7D03", each, TIME) for each in "80"]


def test_explicit_messages_take_no_safety_serial_number(bus, send, read):
    node = add(bus, safety_serial="both")
    read(NODE, 1)
    send(write(NODE, 2, "000000004"), message(SOURCE, "8", TIME))
    node.set_input(0, True)
    bus.run(0.01)
    assert (node.output(0), bus.telegrams[-1].hex) == (1, message(NODE, "8", TIME))


def test_a_node_uses_the_id_checks_that_it_has_stored_even_if_they_are_wrong(bus, send):
    wrong = id_check(NODE) ^ 1
    node = add(bus)
    send(write(NODE, 5, word(f"{wrong:07b}" + "1" * 28)), write(NODE, 6, id_word(quick(3))))
    send(message(quick(3), "8", TIME))
    node.press()
    assert (node.output(0), int(bus.telegrams[-1].hex[-2:], 16)) == (0, 0x80 | wrong)


def test_a_network_message_is_never_local(bus):
    add(bus, id="network:0", local=True).press()
    assert [each.hex for each in bus.telegrams] == [message("0000", each, TIME) for each in "80"]
