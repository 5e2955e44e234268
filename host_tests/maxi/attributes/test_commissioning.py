"""Explicit reads and writes, RAM and flash, serial numbers and the speed (§6a.1, §6a.2.3)."""

import pytest

from host_tests.reference import (
    PATTERN,
    explicit,
    id_check,
    id_word,
    message,
    quick,
    set_bits,
    speed_word,
    word,
    write,
    write_network,
)

NODE = quick(1)
PRINTED_SERIAL, ITS_IDENTIFIER = "03214CCB3", "03200CCB"  # §6a.3.12
LAMP_OBJECT = word("11 1 1101 0001 1 1111011 1101 0001 1 1 000000")


@pytest.fixture
def lamp(bus):
    return bus.add(object="lamp", id="Q0001", serial=PRINTED_SERIAL)


def test_the_explicit_header_is_the_one_that_the_standard_describes():
    assert write(NODE, 14, "000000000") == "7FFF000F000000000FFFFF"


def test_a_blank_node_logs_on_once_and_has_the_default_in_every_attribute(bus, read):
    bus.add(object="blank", serial=PRINTED_SERIAL)
    bus.run(1)
    assert [each.hex for each in bus.telegrams] == [
        f"{explicit(1, ITS_IDENTIFIER, 13)}{PRINTED_SERIAL}{PATTERN:03X}FF"
    ]
    assert [read(ITS_IDENTIFIER, number) for number in range(16)] == (
        ["000000000"] * 4 + ["FFFFFFFFF"] * 9 + [PRINTED_SERIAL] + ["FFFFFFFFF"] * 2
    )


def test_a_programmed_node_is_silent_at_power_up(bus, lamp):
    bus.run(1)
    assert bus.telegrams == []


def test_without_a_serial_number_each_chip_makes_its_own_and_keeps_it(bus):
    nodes = [bus.add(object="blank") for _ in range(20)]
    serials = [node.serial for node in nodes]
    bus.run(0.1)
    assert sorted(each.id for each in bus.telegrams) == sorted(set(serials))
    assert len(bus.telegrams) == 20
    nodes[0].power_cycle()
    assert nodes[0].serial == serials[0]


def test_a_serial_number_can_be_given_as_its_bar_code(bus, read):
    bus.add(object="blank", serial="0062051462633")
    assert read(ITS_IDENTIFIER, 13) == PRINTED_SERIAL


@pytest.mark.parametrize("identifier", [NODE, ITS_IDENTIFIER])
def test_an_answer_is_a_pattern_with_the_publishers_id_check(lamp, ask, identifier):
    [answer] = ask(explicit(1, identifier, 12))
    signature = f"{PATTERN:03X}{0x80 | id_check(NODE):02X}"
    assert answer.hex == explicit(1, identifier, 12) + LAMP_OBJECT + signature


def test_the_identifier_has_one_base_and_the_serial_number_has_63_as_well(bus, read):
    bus.add(object="lamp", id="Q0001", serial=PRINTED_SERIAL, base=5)
    reached = [
        (identifier, base)
        for identifier in (NODE, quick(2), ITS_IDENTIFIER)
        for base in (5, 6, 63)
        if read(identifier, 12, base)
    ]
    assert reached == [(NODE, 5), (ITS_IDENTIFIER, 5), (ITS_IDENTIFIER, 63)]


@pytest.mark.parametrize(
    ("values", "kept"),
    [
        (["000000003"], "FFFFFFFFF"),
        (["000000003"] * 2, "000000003"),
        (["000000003", "000000005"], "FFFFFFFFF"),
        (["000000003", "000000003", "000000005"], "000000003"),
    ],
)
def test_a_first_write_goes_to_ram_and_an_equal_second_to_flash(lamp, send, read, values, kept):
    send(*(write(NODE, 14, value) for value in values))
    assert read(NODE, 14) == values[-1]
    lamp.power_cycle()
    assert read(NODE, 14) == kept


def test_a_save_leaves_out_what_other_attributes_hold_in_ram(lamp, send, read):
    send(write(NODE, 15, "000000005"), *[write(NODE, 14, "000000003")] * 2)
    lamp.power_cycle()
    assert (read(NODE, 14), read(NODE, 15)) == ("000000003", "FFFFFFFFF")


def test_a_write_with_wrong_fixed_bits_never_reaches_flash(lamp, send, read):
    temporary = id_word(quick(2))
    send(*[write(NODE, 6, temporary[:-1] + "0")] * 3)
    assert read(NODE, 6) == temporary
    lamp.power_cycle()
    assert read(NODE, 6) == "FFFFFFFFF"


def test_a_write_of_another_length_changes_nothing(lamp, send, read):
    send(write(NODE, 14, "00003"), write(NODE, 14, "0000000000003"))
    assert (read(NODE, 14), lamp.counters["bad_length"]) == ("FFFFFFFFF", 2)


def test_a_blank_node_becomes_a_lamp_for_good(bus, send):
    node = bus.add(object="blank", serial=PRINTED_SERIAL)
    settings = {4: id_word(NODE), 5: word(f"{id_check(NODE):07b}" + "1" * 28), 12: LAMP_OBJECT}
    for number, value in settings.items():
        send(*[write(ITS_IDENTIFIER, number, value)] * 2)
    node.power_cycle()
    bus.telegrams.clear()
    node.press()
    assert ([each.hex for each in bus.telegrams], node.output(3)) == ([message(NODE, "F")], 1)


def test_a_lamp_stays_on_while_it_is_given_a_group(bus, lamp, send):
    lamp.press()
    bus.run(0.5)
    send(write(NODE, 8, word(f"{id_check('7D03'):07b} 00000011" + "1" * 20)))
    assert lamp.output(3) == 1
    send(message("7D03", "0"))
    assert lamp.level == 0


def test_a_parity_error_is_announced_and_stops_implicit_messages_until_it_is_put_right(
    bus, lamp, send, errors
):
    send(write(NODE, 9, "7FFFFFFFF"))
    lamp.press()
    send(message(NODE, "F"))
    assert [set_bits(each.data) for each in bus.telegrams if each.attribute == 3] == [{9}]
    assert (len(bus.telegrams), lamp.output(3), errors(NODE)) == (3, 0, {9})
    send(write(NODE, 9, "FFFFFFFFF"), message(NODE, "F"))
    assert (lamp.level, errors(NODE)) == (255, set())


def test_with_a_bad_identifier_only_the_serial_number_reaches_a_node(lamp, send, read, errors):
    send(write(NODE, 4, f"{int(id_word(NODE), 16) ^ 1 << 35:09X}"))
    assert (read(NODE, 3), errors(ITS_IDENTIFIER)) == (None, {4})


def test_a_speed_that_was_written_once_is_undone_by_a_power_cycle(bus, lamp, send, read):
    send(write_network(2, speed_word("1M")))
    assert read(NODE, 12) is None
    bus.speed = "1M"
    assert read(NODE, 12) == LAMP_OBJECT
    lamp.power_cycle()
    bus.speed = "250k"
    assert read(NODE, 12) == LAMP_OBJECT


def test_a_speed_that_is_confirmed_at_the_new_speed_is_kept_by_all(bus, lamp, send):
    other = bus.add(object="lamp", id="Q0002", subscribe="Q0001")
    send(write_network(2, speed_word("76.8k")))
    bus.speed = "76.8k"
    send(write_network(2, speed_word("76.8k")))
    for node in (lamp, other):
        node.power_cycle()
    lamp.press()
    assert other.level == 255


def test_a_write_that_changes_password_2_leaves_the_speed(lamp, send, errors):
    send(write_network(2, speed_word("125k", password=7)))
    assert errors(NODE) == set()


def test_a_group_poll_brings_each_serial_number_at_low_priority_and_spread_out(bus, ask):
    nodes = [bus.add(object="lamp", id=f"Q{n}", group=n % 2) for n in range(1, 41)]
    start = bus.time
    answers = ask("7D01", within=1)
    assert sorted(each.id for each in answers) == [f"Q{n:04}" for n in range(1, 41, 2)]
    assert {(each.attribute, each.priority) for each in answers} == {(13, 1)}
    times = [each.time - start for each in answers]
    assert min(times) < 0.25 < 0.5 < max(times) < 0.75
    assert len(ask("7DFF", within=1)) == len(nodes)


def test_a_lamps_second_identifier_does_not_reach_its_attributes(bus, send, read):
    bus.add(object="lamp", id="Q0001", subscribe="Q0002")
    send(write(quick(2), 14, "000000003"))
    assert (read(quick(2), 14), read(NODE, 14)) == (None, "FFFFFFFFF")


def test_an_identifier_that_was_written_once_lasts_until_the_power_goes(lamp, send, read):
    send(write(NODE, 4, id_word(quick(2))))
    assert (read(NODE, 12), read(quick(2), 12)) == (None, LAMP_OBJECT)
    lamp.power_cycle()
    assert (read(NODE, 12), read(quick(2), 12)) == (LAMP_OBJECT, None)


def test_an_identifier_that_begins_with_six_ones_counts_as_not_programmed(bus, lamp, send):
    send(*[write(ITS_IDENTIFIER, 4, word("111111" + "0" * 25 + "1111"))] * 2)
    bus.telegrams.clear()
    lamp.power_cycle()
    lamp.press()
    assert [(each.id, each.attribute) for each in bus.telegrams] == [(lamp.serial, 13)]


@pytest.mark.parametrize(
    ("identifier", "stored"),
    [
        ("Q0001", "000000000001 111"),
        ("group:3", "1111101 00000011"),
        ("network:0", "000000000000 000"),
    ],
)
def test_ones_fill_attribute_4_up_after_a_short_identifier(bus, read, identifier, stored):
    bus.add(object="boolean", id=identifier, serial=PRINTED_SERIAL)
    assert read(ITS_IDENTIFIER, 4) == word(stored + "1" * 20)
