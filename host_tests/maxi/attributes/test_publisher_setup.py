"""The fields of attributes 5 and 12 that shape a node's telegrams (§6a.3.6, §6a.3.11)."""

from itertools import pairwise

import pytest

from host_tests.reference import TIME, id_check, message, quick, speed_word, word, write
from host_tests.reference import write_network as network
from maxi_tools.sim.cable import Tap

NODE = quick(1)


def setup_word(heartbeat="1" * 12, priority=1):
    """Fig. 6a.10."""
    return word(f"{id_check(NODE):07b} {heartbeat} 1 11 111111 {priority} 1 1 11 11")


def pulls_the_line_low(bus, node):
    """Leave the line high with one pulse, and see whether it stays so."""
    pulses = []
    node._line.tap.on_driver = pulses.append
    bus._cable.scheduler.at(bus._cable.scheduler.now, Tap(bus._cable, 0, lambda _: None).drive, 1)
    bus.run(0.01)
    return bool(pulses)


@pytest.mark.parametrize(
    ("vendor", "integrator", "bits"),
    [(0, 0, [0, 1, 1]), (0, 1, [0, 0, 0]), (1, 0, [1, 1, 1]), (1, 1, [0, 1, 1])],
)
def test_the_two_priority_bits_follow_fig_6a_18(bus, send, vendor, integrator, bits):
    node = bus.add(object="boolean", id="Q0001", heartbeat=1)
    specification = word(f"11 1 1100 0000 1 1111101 1100 0000 1 {vendor} 000000")
    send(write(NODE, 12, specification), write(NODE, 5, setup_word(priority=integrator)))
    bus.telegrams.clear()
    node.press(0)
    node.press(1)
    assert [each.priority for each in bus.telegrams[:3]] == bits


@pytest.mark.parametrize(
    ("timer", "seconds"),
    [
        ("00 0000000101", 0.005),
        ("01 0000000101", 0.05),
        ("10 0000000101", 0.5),
        ("11 0000000101", 5),
        ("11 1111111110", 1022),
        ("11 1111111111", None),
    ],
)
def test_the_heartbeat_has_two_multipliers_and_is_off_with_all_ones(bus, send, timer, seconds):
    node = bus.add(object="boolean", id="Q0001", clock_error=0)
    send(write(NODE, 5, setup_word(timer)))
    node.set_input(0, True)
    bus.run(2.5 * (seconds or 1023))
    times = [each.time for each in bus.telegrams if each.hex == message(NODE, "8", TIME)]
    gaps = [later - earlier for earlier, later in pairwise(times)]
    assert gaps == pytest.approx([seconds] * 2 if seconds else [], abs=0.001)


@pytest.mark.parametrize(("keys", "pulls"), [({}, False), ({"line_hold": True}, True)])
def test_line_hold_is_off_until_it_is_programmed(bus, keys, pulls):
    node = bus.add(object="boolean", id="Q0001", **keys)
    bus.run(0.01)
    assert pulls_the_line_low(bus, node) == pulls


def test_a_parity_error_in_password_2_ends_line_hold_and_leaves_the_speed(bus, send, errors):
    node = bus.add(object="boolean", id="Q0001", line_hold=True)
    send(network(2, f"{int(speed_word('250k'), 16) ^ 1 << 35:09X}"))
    assert errors(NODE) == {21}
    assert not pulls_the_line_low(bus, node)


def test_a_lamps_controls_do_not_use_the_heartbeat(bus, send, take):
    switch = bus.add(object="lamp", id="Q0001")
    send(write(NODE, 5, setup_word("00 0000110010")))
    switch.press()
    bus.run(1)
    assert take()[1:] == ["F"]
