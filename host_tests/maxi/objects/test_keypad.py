"""Layer 7d."""

import pytest

from host_tests.reference import (
    TEMPORARY_OFF,
    TIME,
    eye_curve,
    message,
    quick,
    set_bits,
    word,
    write,
)

LOCK, UNLOCK = "4", "8"
LIGHT, BEEPER = 6, 7


def add(bus, **keys):
    return bus.add(object="keypad", id="Q0001", subscribe="Q0002", group=3, **keys)


@pytest.mark.parametrize(("layout", "rows", "columns"), [("4x4", 4, 4), ("2x6", 6, 2)])
def test_each_key_sends_its_code_once_as_it_is_pressed(bus, layout, rows, columns):
    keypad = add(bus, layout=layout)
    for row in range(rows):
        for column in range(columns):
            keypad.press_key(row, column, seconds=0.3)
    codes = [f"{code:X}" for code in range(rows * columns)]
    assert [each.hex for each in bus.telegrams] == [message(quick(1), c, TIME) for c in codes]


def test_noise_is_no_key_and_a_poll_does_not_give_the_last_key_away(bus, take, ask):
    keypad = add(bus)
    keypad.press_key(1, 1, seconds=0.0002)
    keypad.press_key(2, 1)
    keypad.press_key(2, 1)
    assert take() == ["9", "9"]
    assert [each.data for each in ask(quick(1))] == ["0"]


@pytest.mark.parametrize(("beeper", "shares"), [(True, (0.5, 0.5)), (False, (1, 0))])
def test_a_key_beeps_only_once_it_has_been_sent(bus, beeper, shares):
    keypad = add(bus, beeper=beeper)
    bus.shorted = True
    keypad.press_key(0, 1, seconds=0.01)
    bus.shorted = False
    assert keypad.output(BEEPER) == 0
    while not bus.telegrams:
        bus.run(0.005)
    bus.run(0.005)
    assert (keypad.output(BEEPER), keypad.output(BEEPER + 1)) == shares
    bus.run(0.1)
    assert (keypad.output(BEEPER), keypad.output(BEEPER + 1)) == (0, 0)


@pytest.mark.parametrize("layout", ["4x4", "2x6"])
def test_a_tamper_contact_makes_an_error_telegram(bus, layout):
    add(bus, layout=layout).press(7)
    assert [set_bits(each.data) for each in bus.telegrams] == [{35}]


@pytest.mark.parametrize("group_type", ["value", "light"])
def test_no_two_group_messages_open_what_an_implicit_message_locked(bus, send, group_type):
    lock = add(bus, group_type=group_type)
    data_type = TIME if group_type == "value" else 0x01D
    opened = []
    for first in range(16):
        send(message(quick(2), LOCK, TIME))
        for second in range(16):
            for code in (first, second):
                send(message("7D03", f"{code:X}", data_type))
                opened.append(lock.output(0))
    assert (set(opened), lock.counters["received"]) == ({0}, 16 + 512)


def test_a_group_opens_again_what_a_group_locked(bus, send):
    lock = add(bus)
    seen = []
    for identifier, data in ((quick(2), UNLOCK), ("7D03", LOCK), ("7D03", UNLOCK)):
        send(message(identifier, data, TIME))
        seen.append((lock.output(0), lock.output(1)))
    assert seen == [(1, 0), (0, 1), (1, 0)]


def test_temporary_off_locks_for_good_and_a_level_dims_the_keypads_light(bus, send):
    lock = add(bus, group_type="light")
    send(message(quick(2), UNLOCK, TIME), TEMPORARY_OFF, message("7DFF", "3"), message("7D03", "C"))
    bus.run(0.2)
    assert (lock.output(0), lock.output(1)) == (0, 1)
    assert lock.output(LIGHT) == pytest.approx(eye_curve(146), rel=0.01)


def test_a_key_is_sent_as_it_is_pressed_whatever_the_trigger_bits_say(bus, send, take):
    keypad = add(bus)
    send(write(quick(1), 9, word("111" + "01" * 6 + "1" * 20)))
    take()
    pressed = bus.time
    keypad.press_key(1, 2)
    assert bus.telegrams[0].time - pressed < 0.01
    assert take() == ["6"]


def test_a_status_input_of_a_keypad_is_silent_and_shows_in_the_error_word(bus, errors):
    add(bus, status_inputs=[6]).set_input(6, True)
    bus.run(0.05)
    assert (len(bus.telegrams), errors(quick(1))) == (0, {34})
