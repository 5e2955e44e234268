"""Switches, contacts and their loads agree: across data types, restarts and a slow line."""

from random import Random

import pytest

from host_tests.reference import TEMPORARY_OFF, TIME, message, quick, write
from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.sim import Bus

RELAY = {"object": "boolean", "id": "Q0201", "subscribe": "Q0001"}
SWITCH = {"object": "lamp", "id": "Q0001"}


@pytest.fixture
def add(bus):
    def add(name, **keys):
        node = bus.add(sources.EXAMPLES / f"{name}.toml", **keys)
        bus.run(0.3)
        return node

    return add


@pytest.mark.parametrize("keys", [{}, {"data_type": "lampctrl"}])
def test_a_relay_follows_a_wall_switch(bus, keys):
    switch, relay = bus.add(**SWITCH), bus.add(**RELAY | keys)
    seen = []
    for seconds in (0.1, 1, 0.1, 1, 0.1):  # on, dim, off, night light, off
        switch.press(seconds=seconds)
        seen.append(relay.output(0))
    assert (seen, relay.counters["bad_signature"]) == ([1, 1, 0, 1, 0], 0)


@pytest.mark.parametrize(
    ("commands", "is_on"),
    [
        (["9"], 0),
        (["F", "5"], 1),
        (["6"], 1),
        (["F", "1"], 0),
        (["F", "1", "3"], 1),
        (["1", "3"], 0),
        (["D"], 0),
        (["00400"], 1),
        (["F", "00000"], 0),
        (["12345678F"], 0),
    ],
)
def test_a_relay_is_on_when_a_lamp_would_have_a_level(bus, send, commands, is_on):
    relay = bus.add(**RELAY)
    send(*(message(quick(1), each) for each in commands))
    assert relay.output(0) == is_on


@pytest.mark.parametrize("keys", [{"object": "keypad"}, {"safety_serial": "subscribe"}])
def test_a_lock_and_a_safety_output_take_no_lamp_command(bus, send, keys):
    node = bus.add(**RELAY | keys)
    send(message(quick(1), "8"))
    assert (node.output(0), node.counters["bad_signature"]) == (0, 1)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    "returning", [["contact"], ["relay"], ["relay", "contact"], ["contact", "relay"]]
)
def test_contact_and_relay_agree_after_either_restarts(bus, add, closed, returning):
    nodes = {name: add(name) for name in ("contact", "relay")}
    nodes["contact"].set_input(0, not closed)
    bus.run(0.1)
    for name in returning:
        nodes[name].unplug()
    nodes["contact"].set_input(0, closed)
    for name in returning:
        bus.run(20)
        nodes[name].power_cycle()
    bus.run(0.5)
    assert nodes["relay"].output(0) == closed


def test_a_house_that_powers_up_at_once_agrees_and_falls_silent():
    bus, pairs = Bus("9.6k"), []
    for n in range(1, 21):
        contact = bus.add(object="boolean", id=f"Q{n}", announce=True)
        contact.set_input(0, n % 2)
        relay = {"id": f"Q{100 + n}", "subscribe": f"Q{n}", "power_on": "on", "announce": False}
        pairs.append(bus.add(**RELAY | relay, catch_up=True))
    bus.run(3)
    assert [each.output(0) for each in pairs] == [1, 0] * 10
    bus.telegrams.clear()
    bus.run(60)
    assert bus.telegrams == []


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("relay", {"timeout": 1}),
        ("relay", {"safety_serial": "subscribe"}),
        ("relay", {"subscribe": "group:3"}),
        ("contact", {"trigger": "fall"}),
        ("contact", {"publishes": "lampctrl"}),
        ("contact", {"safety_serial": "publish"}),
    ],
)
def test_a_restart_repeats_no_pulse_and_makes_no_event(bus, add, name, keys):
    add(name, **keys)
    bus.run(10)
    assert bus.telegrams == []


DARKENINGS = {
    "power cut": lambda bus, node: node.power_cycle(),
    "all-off": lambda bus, node: bus.send(TEMPORARY_OFF),
    "group": lambda bus, node: bus.send(message("7D03", "0")),
    "own id": lambda bus, node: bus.send(message(quick(101), "0")),
    "level 0": lambda bus, node: bus.send(message(quick(1), "00000")),
    "write": lambda bus, node: bus.send(write(quick(101), 2, "000000000")),
    "staircase": lambda bus, node: bus.run(61),
}


@pytest.mark.parametrize("cause", DARKENINGS)
def test_one_press_of_any_switch_lights_a_lamp_that_went_dark(bus, add, cause):
    switches = [add("wall-switch"), bus.add(**SWITCH, base=62)]
    lamp = add("dimmer", staircase=60)
    switches[0].press()
    for switch in switches:
        DARKENINGS[cause](bus, lamp)
        bus.run(0.01)
        assert lamp.level == 0
        switch.press()
        assert lamp.level == 255


@pytest.mark.parametrize("cause", ["all-off", "staircase"])
def test_one_press_lights_a_lamp_of_the_same_node(bus, cause):
    lamp = {"object": "lamp", "id": "Q0101", "subscribe": "Q0001", "staircase": 60}
    lamp |= {"announce": True, "pins": {"output_3": 3}}
    node = bus.add(objects={"switch": SWITCH | {"pins": {"input_0": 2}}, "lamp": lamp})
    node["switch"].press()
    DARKENINGS[cause](bus, node)
    node["switch"].press()
    assert node["lamp"].level == 255


def test_a_lamps_restart_leaves_the_switchs_other_lamps_lit(bus, add):
    switch, dimmer, table_lamp = add("wall-switch"), add("dimmer"), add("table-lamp")
    switch.press()
    dimmer.power_cycle()
    bus.run(5)
    assert (dimmer.level, table_lamp.level) == (0, 146)


def test_where_a_switchs_lamps_differ_a_press_lights_them_all(bus, add):
    switch, dark = add("wall-switch"), add("table-lamp")
    lit = add("dimmer", power_on="on")
    switch.press()
    assert (lit.level, dark.level) == (255, 146)


def test_one_press_darkens_a_lamp_after_back_or_the_switchs_restart(bus, add, send):
    switch, lamp = add("wall-switch"), add("dimmer")
    for event in (switch.power_cycle, lambda: send(TEMPORARY_OFF, message("7DFF", "3"))):
        switch.press()
        event()
        bus.run(0.2)
        assert lamp.level == 255
        switch.press()
        assert lamp.level == 0


def test_a_switch_that_catches_up_heeds_all_off_for_a_standard_lamp(bus, add, send):
    switch, lamp = add("wall-switch"), add("dimmer", announce=False)
    switch.press()
    send(TEMPORARY_OFF)
    switch.press()
    assert lamp.level == 255


def test_one_press_switches_off_a_relay_that_has_ignored_all_off(bus, add, send):
    switch, relay = add("wall-switch"), bus.add(**RELAY, announce=True, group_255=False)
    switch.press()
    send(TEMPORARY_OFF)
    bus.run(0.3)
    assert relay.output(0) == 1
    switch.press()
    assert relay.output(0) == 0


def turned(speed, turns, detents_a_second):
    bus = Bus(speed)
    knob, lamp = bus.add(**SWITCH, encoder=True), bus.add(object="lamp", subscribe="Q0001")
    for detents in turns:
        first, second = (0, 1) if detents > 0 else (1, 0)
        for number, high in ((first, 1), (second, 1), (first, 0), (second, 0)) * abs(detents):
            knob.set_input(number, high)
            bus.run(0.25 / detents_a_second)
    bus.run(60)
    return lamp.level


def counted(turns):
    """§7e.7.3: two steps a detent, on a 6-bit count from 9 to 63, with off below it."""
    count = 8
    for detents in turns:
        count = max(8, min(count + 2 * detents, 63))
    return 0 if count == 8 else count << 2 | count >> 4


@pytest.mark.parametrize(
    ("speed", "rate"), [("1.2k", 100), ("9.6k", 5), ("9.6k", 100), ("250k", 400)]
)
@pytest.mark.parametrize(
    "turns", [[12], [12, -12], [40, -3], [3, -9, 4], Random(1).choices(range(-6, 8), k=12)]
)
def test_the_knob_loses_no_step(speed, rate, turns):
    assert turned(speed, turns, rate) == counted(turns)


@pytest.mark.parametrize(("keys", "toggles"), [({}, 1), ({"noise_filter": "5 ms"}, 0)])
def test_a_longer_noise_filter_stops_a_spike_and_passes_a_press(bus, keys, toggles):
    switch = bus.add(**SWITCH | keys)
    switch.press(seconds=0.0006)
    assert len(bus.telegrams) == toggles
    bus.run(0.1)
    switch.press(seconds=0.006)
    assert len(bus.telegrams) == toggles + 1


def test_the_noise_filter_is_for_contacts_error_inputs_and_keys_too(bus):
    contact = bus.add(object="boolean", id="Q0001", noise_filter="20 ms")
    keypad = bus.add(object="keypad", id="Q0002", noise_filter="20 ms")
    for seconds, count in ((0.019, 0), (0.022, 4)):
        contact.press(0, seconds)
        contact.press(4, seconds)
        keypad.press_key(0, 1, seconds)
        assert len(bus.telegrams) == count


@pytest.mark.parametrize("time", ["0.1 ms", 5, "long"])
def test_a_noise_filter_out_of_range_is_refused(bus, time):
    with pytest.raises(MaxiError, match=r"noise_filter.*will not do"):
        bus.add(**SWITCH, noise_filter=time)


def test_a_relay_still_latches_a_boolean_value_bit_for_bit(bus, send):
    relay = bus.add(**RELAY)
    send(message(quick(1), "F"), message(quick(1), "5", TIME))
    assert [relay.output(n) for n in range(4)] == [0, 1, 0, 1]
