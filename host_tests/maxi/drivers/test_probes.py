"""Several DS18B20 on one wire."""

from host_tests.maxi.drivers.test_sensors import published
from maxi_tools.sim.chips.ds18b20 import with_checksum

NAMES = ("flow", "return", "tank")


def add(bus, names=NAMES, **roms):
    sections = {
        name: {"driver": "ds18b20", "pin": 6, "temperature": f"Q{number}"}
        | ({"rom": roms[name]} if name in roms else {})
        for number, name in enumerate(names, 1)
    }
    node = bus.add(sensors=sections)
    for number, name in enumerate(names, 1):
        node.set_sensor(name, temperature=10 * number)
    return node


def rom(serial):
    return with_checksum(b"\x28" + serial.to_bytes(6))


def test_twelve_probes_are_all_found(bus):
    add(bus, [f"p{number}" for number in range(12)])
    bus.run(20)
    assert published(bus) == {number: [10 * number] for number in range(1, 13)}


def test_a_probe_with_a_rom_code_goes_to_its_section_and_the_others_share_the_rest(bus):
    add(bus, tank=rom(0).hex())  # a search finds it before the second
    bus.run(4)
    assert published(bus) == {1: [10], 2: [20], 3: [30]}


def test_probes_that_are_plugged_in_one_by_one_take_the_sections_in_order(bus):
    node = add(bus)
    for name in NAMES:
        node.set_sensor(name, connected=False)
    for name in reversed(NAMES):
        node.set_sensor(name, connected=True)
        bus.run(4)
    assert published(bus) == {1: [30], 2: [20], 3: [10]}


def test_no_probe_moves_up_when_another_is_missing_after_a_power_cut(bus):
    node = add(bus)
    bus.run(4)
    published(bus)
    node.set_sensor("flow", connected=False)
    node.power_cycle()
    bus.run(10)
    assert published(bus) == {2: [20], 3: [30]}


def test_a_new_probe_takes_the_place_of_the_one_that_is_gone(bus):
    node = add(bus)
    bus.run(4)
    published(bus)
    node.sensors.chips["return"].rom = rom(12345)
    node.set_sensor("return", temperature=55)
    bus.run(8)
    assert published(bus) == {2: [55]}


def test_with_more_probes_than_sections_none_is_guessed(bus):
    node = add(bus, ["flow"])
    node.sensors.wiring.one_wire[6].chips.append(add(bus, ["other"]).sensors.chips["other"])
    bus.run(4)
    assert len(published(bus)[1]) == 1  # the other node's
    assert node._pico.firmware.sensors.all[0].has_failed
