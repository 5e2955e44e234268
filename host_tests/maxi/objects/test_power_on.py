"""What lamps and relays come back to after a power cut."""

import pytest

from host_tests.chips import commission
from host_tests.reference import TEMPORARY_OFF, TIME, message, quick
from host_tests.unix_port import run_script
from maxi_tools.errors import MaxiError

LAMP = {"object": "lamp", "id": "Q0101", "subscribe": "Q0001"}
RELAY = LAMP | {"object": "boolean"}


def restart(bus, node):
    bus.run(1.1)
    node.power_cycle()
    bus.run(0.1)


@pytest.mark.parametrize(("choice", "level"), [("off", 0), ("on", 146), ("last", 73)])
def test_a_lamp_starts_as_it_is_told_and_its_switch_agrees(bus, send, read, choice, level):
    lamp = bus.add(**LAMP, power_on=choice, on_level=57, announce=True)
    switch = bus.add(object="lamp", id="Q0001")
    send(message(quick(1), "6"))
    restart(bus, lamp)
    assert (lamp.level, read(quick(101), 2)) == (level, f"{level:02X}" * 4 + "0")
    switch.press()
    assert lamp.level == (0 if level else 146)


@pytest.mark.parametrize(("choice", "outputs"), [("off", "0"), ("on", "F"), ("last", "A")])
def test_a_relay_starts_as_it_is_told_and_its_switch_agrees(bus, send, read, choice, outputs):
    relay, switch = bus.add(**RELAY, power_on=choice), bus.add(object="lamp", id="Q0001")
    send(message(quick(1), "A", TIME))
    restart(bus, relay)
    assert (read(quick(101), 2)[-1], relay.output(0)) == (outputs, choice != "off")
    switch.press()
    assert relay.output(0) == (choice == "off")


def test_each_section_keeps_its_own_colour(bus, send):
    lamp = {"object": "lamp", "colours": "rgbw", "power_on": "last"}
    node = bus.add(objects={"a": lamp | {"id": "Q0001"}, "b": lamp | {"id": "Q0002"}})
    send(message(quick(1), "FF8000400"), message(quick(2), "2"))
    restart(bus, node)
    assert (node["a"].colour, node["b"].colour) == ((255, 128, 0, 64), (36,) * 4)


@pytest.mark.parametrize(("keys", "output"), [(LAMP, 3), (RELAY | {"group_type": "light"}, 0)])
def test_temporary_off_outlasts_a_power_cut_and_back_still_ends_it(bus, send, keys, output):
    node = bus.add(**keys, power_on="last")
    send(message(quick(1), "F"), TEMPORARY_OFF)
    restart(bus, node)
    assert node.output(output) == 0
    send(message("7DFF", "3"))
    bus.run(1)
    assert node.output(output) == 1


@pytest.mark.parametrize(("keys", "output"), [(LAMP, 3), (RELAY, 0)])
def test_a_change_of_settings_is_no_power_up_and_a_timeout_ends_in_off(bus, keys, output):
    node = bus.add(**keys, power_on="on", timeout=2)
    bus.run(1)
    assert node.output(output) == 1
    bus.run(2)
    commission(bus, quick(101), keys | {"group": 3}, [8])
    bus.run(0.5)
    assert node.output(output) == 0


def test_a_relays_pulse_is_not_repeated(bus, send):
    relay = bus.add(**RELAY, power_on="last", timeout=5)
    send(message(quick(1), "8", TIME))
    restart(bus, relay)
    assert relay.output(0) == 0


def test_a_lock_has_no_power_on(bus):
    with pytest.raises(MaxiError, match="power_on is only for object = boolean or lamp"):
        bus.add(object="keypad", power_on="last")


@pytest.mark.parametrize("size", [72, 520])
def test_20_years_of_saves_stay_within_the_flashs_100_000_cycles(size):
    """The smaller file lives in its folder's own blocks, and the larger in one of its own."""
    saves = 6000
    result = run_script("maxi/wear_on_micropython.py", str(size), str(saves))
    assert result["erases"] > saves / 16  # a block holds 16 pages
    assert result["most"] * 20 * 365 * 144 / saves < 100_000
