"""Up to 8 objects in one node (§2.2, §6a.1)."""

import pytest

from host_tests.reference import (
    LAMPCTRL,
    TEMPORARY_OFF,
    TIME,
    format_1,
    id_word,
    message,
    quick,
    speed_word,
    write,
    write_network,
)
from maxi_tools.files import devices
from maxi_tools.sim import MaxiError
from maxi_tools.sim.board import Flash

SERIAL = "03200CCB"


def relay(number, **keys):
    pins = {"input_0": number, "output_0": 8 + number}
    return {
        "object": "boolean",
        "id": f"Q010{number}",
        "subscribe": f"Q020{number}",
        "pins": pins,
    } | keys


def switch(number, nibble="8"):
    return message(quick(200 + number), nibble, TIME)


@pytest.fixture
def eight(bus):
    objects = {f"r{n}": relay(n, group=10 + n) for n in range(8)}
    return bus.add(serial="03214CCB3", objects=objects)


def outputs(node):
    return "".join(str(round(each.output(0))) for each in node.objects.values())


def test_each_object_follows_its_own_identifier_and_group(eight, send):
    for number in range(8):
        send(switch(number))
        assert outputs(eight) == "1" * (number + 1) + "0" * (7 - number)
    send(message("7D0F", "0", TIME))
    assert outputs(eight) == "11111011"
    send(message("7DFF", "0", TIME))
    assert outputs(eight) == "00000000"


def test_each_object_publishes_its_own_inputs(bus, eight):
    eight["r6"].set_input(0, True)
    eight["r2"].set_input(0, True)
    bus.run(0.01)
    assert [each.hex for each in bus.telegrams] == [
        message(quick(n), "8", TIME) for n in (102, 106)
    ]


def test_each_object_answers_polls_and_the_first_inside_the_frame(bus, eight, ask):
    eight["r7"].set_input(0, True)
    bus.run(0.01)
    for number in range(8):
        bus.telegrams.clear()
        answers = ask(quick(100 + number))
        assert [each.value for each in answers] == [8 * (number == 7)]
        assert any(each.poll for each in bus.telegrams) == (number > 0)


def test_the_next_object_answers_inside_the_frame_if_the_first_cannot(bus, ask, send):
    objects = {"a": relay(0, fast_poll=False), "b": relay(1), "c": relay(2)}
    bus.add(objects=objects)

    def in_frame(number):
        bus.telegrams.clear()
        assert len(ask(quick(number))) == 1
        return not any(each.poll for each in bus.telegrams)

    assert [in_frame(n) for n in (100, 101, 102)] == [False, True, False]
    send(write(quick(101), 6, id_word(quick(101))))  # it now subscribes to itself
    assert [in_frame(n) for n in (100, 101, 102)] == [False, False, True]


def test_a_group_poll_gets_one_answer_from_each_with_its_base_under_the_serial(eight, ask):
    answers = ask("7DFF", within=0.8)
    assert {each.data for each in answers} == {"03214CCB3"}
    assert sorted((each.id, each.base) for each in answers) == [
        ("Q0100", 63),
        *[(f"serial:{SERIAL}", base) for base in range(56, 63)],
    ]
    assert [(each.id, each.base) for each in ask("7D0C", within=0.8)] == [(f"serial:{SERIAL}", 61)]


def test_under_the_serial_number_each_object_has_a_base_of_its_own(eight, ask, read):
    assert [read(SERIAL, 4, 63 - n) for n in range(8)] == [
        id_word(quick(100 + n)) for n in range(8)
    ]
    assert read(SERIAL, 4, 55) is None
    assert len(ask(SERIAL)) == 1


def test_attributes_13_to_15_and_the_passwords_are_shared_and_the_rest_are_not(eight, send, read):
    send(*[write(quick(103), 14, "123456789")] * 2, *[write(quick(103), 6, id_word(quick(9)))] * 2)
    eight.power_cycle()
    assert {read(quick(100 + n), 14) for n in range(8)} == {"123456789"}
    assert [read(quick(100 + n), 6) == id_word(quick(9)) for n in range(8)].count(True) == 1
    send(write_network(2, speed_word("250k", 77)), write(quick(105), 6, id_word(quick(9)), 77))
    assert read(quick(105), 6) == id_word(quick(9))


def test_a_wrong_password_at_one_object_locks_them_all_and_is_announced_once(
    bus, eight, send, errors
):
    send(write(quick(104), 6, id_word(quick(9)), password=1))
    bus.run(0.01)
    assert [each.attribute for each in bus.telegrams if each.kind == "read"] == [3]
    assert [errors(quick(n)) for n in (100, 107)] == [{15}, {15}]


def test_an_objects_own_error_is_in_its_word_alone(bus, send, errors):
    bus.add(objects={"a": relay(0), "b": relay(1, timeout=0.05)})
    send(switch(1))
    bus.run(0.1)
    assert [errors(quick(100)), errors(quick(101))] == [set(), {23}]


def test_changing_one_object_leaves_anothers_fade_timer_and_pins_alone(bus, send):
    lamp = {"object": "lamp", "id": "Q0001", "smoothing": "690 ms", "timeout": 2}
    lamp["pins"] = {"output_3": 8}
    node = bus.add(objects={"lamp": lamp, "other": relay(1)})
    alone = bus.add(**lamp | {"base": 1})
    send(message(quick(1), "F", LAMPCTRL))
    keypad = devices.from_keys({"object": "keypad"}, "test").words[12]
    seen = []
    for word in (keypad, keypad ^ 1, keypad):  # the second has a parity error
        send(write(quick(101), 12, f"{word:09X}"))
        for _ in range(8):
            bus.run(0.1)
            seen.append((node["lamp"].output(3), alone.output(3)))
    assert [own for own, _ in seen] == pytest.approx([other for _, other in seen], abs=0.001)
    assert len({own for own, _ in seen}) > 10
    assert node["lamp"].level == 0


def test_a_switch_lights_a_lamp_in_its_own_node_and_all_off_darkens_it(bus, send):
    objects = {
        "switch": {"object": "lamp", "id": "Q0001", "pins": {"input_0": 2}},
        "lamp": {"object": "lamp", "id": "Q0101", "subscribe": "Q0001", "pins": {"output_3": 8}},
    }
    node = bus.add(objects=objects)
    node["switch"].press()
    bus.run(0.5)
    assert (node["lamp"].output(3), node["lamp"].output(2), node["switch"].output(3)) == (1, 0, 0)
    send(TEMPORARY_OFF)
    assert node["lamp"].level == 0


def test_each_object_has_its_own_priority(bus):
    node = bus.add(objects={"a": relay(0, priority="low"), "b": relay(1, priority="high")})
    for name in "abab":
        node[name].press()
    assert {(each.id, each.priority) for each in bus.telegrams} == {("Q0100", 1), ("Q0101", 0)}


def test_an_object_that_is_made_one_whose_pins_it_lacks_says_so_and_can_be_changed_back(
    bus, send, read, errors
):
    lacking = relay(1, pins={"output_0": 9})
    node = bus.add(objects={"a": relay(0), "b": lacking, "c": {"object": "blank", "id": "Q0102"}})
    before = read(quick(101), 12)
    send(
        switch(0),
        write(quick(101), 12, f"{devices.from_keys({'object': 'modem'}, '').words[12]:09X}"),
    )
    assert [errors(quick(100 + n)) for n in range(3)] == [set(), {12}, set()]
    send(write(quick(101), 12, before), switch(1))
    assert (errors(quick(101)), outputs(node)) == (set(), "110")


def power_up(bus, flash, **objects):
    device = devices.from_keys({"speed": "250k", "objects": objects}, "test")
    node = bus.power_up(device, flash=flash)
    bus.run(0.001)
    return node


def test_what_was_commissioned_follows_a_section_that_is_moved(bus, send, read):
    flash = Flash()
    node = power_up(bus, flash, a=relay(0), b=relay(1))
    send(*[write(quick(101), 6, id_word(quick(9)))] * 2)
    node.unplug()
    power_up(bus, flash, b=relay(1), new=relay(2), a=relay(0))
    assert [read(quick(100 + n), 6) for n in range(3)] == [id_word(quick(n)) for n in (200, 9, 202)]


def test_a_store_from_before_the_sections_goes_to_the_first_and_stays_with_it(bus, read):
    flash = Flash()
    flash["attributes.bin"].content = format_1(
        {0: "000001450", 6: id_word(quick(9)), 14: "123456789"}
    )
    for objects in ({"a": relay(0), "b": relay(1)}, {"c": relay(2), "b": relay(1), "a": relay(0)}):
        node = power_up(bus, flash, **objects)
        assert [read(quick(100), n) for n in (0, 6, 14)] == [
            "000001450",
            id_word(quick(9)),
            "123456789",
        ]
        assert [read(quick(101), n) for n in (6, 14)] == [id_word(quick(201)), "123456789"]
        last = read(quick(102), 6)
        node.unplug()
    assert last == id_word(quick(202))


def test_a_damaged_store_stops_only_its_own_object(bus, send, errors):
    flash = Flash()
    flash["attributes-b.bin"].content = format_1({})[:-1]
    node = power_up(bus, flash, a=relay(0), b=relay(1))
    send(switch(0), switch(1))
    assert (outputs(node), errors(quick(100)), errors(quick(101))) == ("10", set(), {28})


def test_the_simulator_says_which_object_or_pin_is_meant(bus, eight):
    for action, advice in (
        (lambda: eight.output(0), r'like node\["r0"\]'),
        (lambda: eight["fan"], "use r0, r1"),
        (lambda: eight["r0"].press(1), "add input_1"),
        (lambda: bus.add(object="lamp")["fan"], "the node itself"),
    ):
        with pytest.raises(MaxiError, match=advice):
            action()
