"""A write builds the object anew. What was going on must not notice."""

import pytest

from host_tests.reference import TIME, id_check, id_word, message, quick, word, write

NODE = quick(1)


@pytest.fixture
def change(send):
    """Give the node another group, which none of these tests uses."""
    numbers = iter(range(10, 99))

    def change(timeout="111111", group_type="1"):
        number = next(numbers)
        fields = f"{id_check(f'7D{number:02X}'):07b} {number:08b} {timeout} {'1' * 10} {group_type}"
        send(write(NODE, 8, word(fields + "111")))

    return change


def add(bus, **keys):
    return bus.add(**{"object": "boolean", "id": "Q0001", "subscribe": "Q0002"} | keys)


def implicit(bus):
    return [each.data for each in bus.telegrams if each.id == "Q0001" and each.kind == "implicit"]


def test_it_does_not_feed_the_watchdog(bus, send, change, errors):
    relay = add(bus, timeout=1)
    send(message(quick(2), "8", TIME))
    seen = []
    for _ in range(4):
        bus.run(0.3)
        change()
        seen.append((relay.output(0), relay.output(8)))
    assert (seen, errors(NODE)) == ([(1, 0)] * 3 + [(0, 1)], {23})


def test_it_does_not_end_a_group_timeout(bus, send, change):
    relay = add(bus, group_timeout=0.5)
    send(message(quick(2), "8", TIME))
    bus.run(1)
    change(timeout="000101")
    assert (relay.output(0), relay.output(8)) == (0, 1)


def test_forcing_goes_on_and_ends_on_time(bus, send, change):
    add(bus)
    send(write(NODE, 1, "000000003"))
    bus.run(300)
    change()
    bus.run(299)
    assert implicit(bus) == ["3"]
    bus.run(2)
    assert implicit(bus) == ["3", "0"]


def test_a_held_input_makes_no_event_and_one_released_meanwhile_does(bus, change, ask, errors):
    contact = add(bus, status_inputs=[4])
    for number in (0, 4):
        contact.set_input(number, True)
    bus.run(0.002)
    change()
    assert ([each.data for each in ask(NODE)], errors(NODE)) == (["8"], {32})
    contact.set_input(1, True)
    bus.run(0.002)
    contact.set_input(1, False)  # within its debounce time
    change()
    bus.run(0.1)
    assert implicit(bus) == ["8", "8", "C", "8"]


def test_an_spi_node_still_has_its_last_value(bus, change, ask):
    node = add(bus, object="spi", publishes="URAW", transfer="trigger")
    node.set_spi_reply("123456789")
    node.press(4)
    change()
    assert [each.data for each in ask(NODE)] == ["123456789"]


def test_an_adapter_keeps_its_host(bus, change):
    adapter = add(bus, object="modem", host="usb")
    adapter.write_usb(b":H\n")
    change(group_type="0")
    change()
    assert adapter.read_usb().count(b":T") == 2


def test_a_key_that_is_held_is_not_sent_again(bus):
    keypad = add(bus, object="keypad")
    bus._cable.scheduler.at(50e6, bus.send, write(NODE, 6, id_word(quick(3))))
    keypad.press_key(1, 1)
    keypad.press_key(1, 1)
    assert (implicit(bus), keypad.counters["received"]) == (["5", "5"], 1)


def levels_written(node, output):
    """Fills with each level that the output is given, however briefly."""
    levels, write_pin = [], node._pins.write

    def record(number, high):
        write_pin(number, high)
        levels.extend([node.output(output)] if number == output else [])

    node._pins.write = record
    return levels


def test_a_lamps_converter_holds_on_and_goes_off_on_time(bus, send, change):
    lamp = add(bus, object="lamp")
    send(message(NODE, "F"))
    levels = levels_written(lamp, 6)
    change()
    send(message(NODE, "0"))
    bus.run(59)
    change()
    assert (0 in levels, lamp.output(6)) == (False, 1)
    bus.run(61)
    assert lamp.output(6) == 0


def test_the_green_safety_output_holds_on_and_goes_off_on_time(bus, send, change):
    light = add(bus)
    send(message(quick(2), "2", TIME))
    levels = levels_written(light, 7)
    change()
    send(message(quick(2), "4", TIME))
    bus.run(0.3)
    change()
    assert (0 in levels, light.output(7)) == (False, 1)
    bus.run(0.45)
    assert light.output(7) == 0
