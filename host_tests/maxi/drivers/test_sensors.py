"""What holds for every sensor, with the real drivers on the simulator's chips."""

import pytest

from host_tests.reference import quick, set_bits
from maxi import status
from maxi_tools.sim import Bus, MaxiError

I2C = {"sda": 4, "scl": 5}
SENSORS = {
    "bme280": (I2C, {"temperature": -12.5, "humidity": 83, "pressure": 951.25}),
    "bmp280": (I2C, {"temperature": 61, "pressure": 1080}),
    "sht3x": (I2C, {"temperature": -30, "humidity": 99}),
    "sht4x": (I2C, {"temperature": 110, "humidity": 3}),
    "bh1750": (I2C, {"illuminance": 54000}),
    "scd4x": (I2C, {"co2": 1450, "temperature": 27, "humidity": 61}),
    "ds18b20": ({"pin": 6}, {"temperature": -55}),
    "ntc": ({"pin": 27, "beta": 3435, "resistor": 4700}, {"temperature": 48}),
}
FAILED = {1, 17}


def add(bus, driver, **keys):
    wiring, values = SENSORS[driver]
    identifiers = {name: f"Q{number}" for number, name in enumerate(values, 1)}
    node = bus.add(sensors={"it": {"driver": driver} | wiring | identifiers | keys})
    node.set_sensor("it", **values)
    return node


def published(bus):
    """By Q number."""
    found = {}
    for each in bus.telegrams:
        if each.hex[:4] in map(quick, range(1, 30)) and not each.poll:
            found.setdefault(int(each.hex[:4], 16) >> 3, []).append(each.value)
    bus.telegrams.clear()
    return found


def expected(driver):
    values = enumerate(SENSORS[driver][1].values(), 1)
    return {number: [pytest.approx(value, abs=0.02)] for number, value in values}


@pytest.mark.parametrize("fault", [{"connected": False}, {"shorted": True}])
@pytest.mark.parametrize("driver", SENSORS)
def test_a_sensor_measures_is_silent_while_it_fails_and_comes_back(bus, ask, errors, driver, fault):
    node = add(bus, driver)
    bus.run(8)
    assert published(bus) == expected(driver)
    assert errors(quick(1)) == set()

    bus.telegrams.clear()
    node.set_sensor("it", **fault)
    bus.run(70)
    assert [set_bits(each.data) for each in bus.telegrams] == [FAILED]
    assert node._pico.firmware.condition() == status.FAULT
    assert ask(quick(1)) == []

    node.set_sensor("it", connected=True, shorted=False)
    bus.run(9)
    assert published(bus) == expected(driver)
    assert errors(quick(1)) == set()
    assert node._pico.firmware.condition() == status.RUNNING


@pytest.mark.parametrize("driver", SENSORS)
def test_a_chip_that_loses_its_power_at_any_moment_gives_no_wrong_value(driver):
    slow = {"scd4x": 30, "ds18b20": 5, "bme280": 2, "bmp280": 2}.get(driver, 1)
    for moment_ms in range(0, 260 * slow, 5 * slow):
        bus = Bus()
        node = add(bus, driver, interval=0.1)
        bus.run(moment_ms / 1000)
        node.set_sensor("it", connected=False)
        node.set_sensor("it", connected=True)
        bus.run(17 if driver == "scd4x" else 2.5 + slow / 5)
        assert {n: list(set(each)) for n, each in published(bus).items()} == expected(driver)
        assert node._pico.firmware.condition() == status.RUNNING


@pytest.mark.parametrize("driver", [name for name in SENSORS if SENSORS[name][0] is I2C])
def test_a_bit_that_flips_in_any_read_gives_no_wrong_value(driver):
    for victim in range(24):
        bus = Bus()
        wires = add(bus, driver, interval=0.1).sensors.chips["it"].bus
        reads = iter(range(10**6))

        def noisy(address, count, read=wires.read, reads=reads, victim=victim):
            data = read(address, count)
            return bytes([data[0] ^ 0x40 * (next(reads) == victim)]) + data[1:]

        wires.read = noisy
        bus.run(16 if driver == "scd4x" else 2)
        assert {n: list(set(each)) for n, each in published(bus).items()} == expected(driver)


def test_a_value_goes_out_when_it_has_moved_by_its_change_and_at_its_heartbeat(bus):
    node = add(bus, "ds18b20", temperature={"id": "Q1", "change": 1, "offset": -2}, heartbeat=30)
    for celsius in (20, 20.5, 19.5, 21, 21.5):
        node.set_sensor("it", temperature=celsius)
        bus.run(3)
    assert published(bus) == {1: [18, 19]}
    bus.run(60)
    assert published(bus) == {1: [19.5, 19.5]}


def test_an_offset_does_not_fail_a_sensor_in_the_dark(bus):
    node = add(bus, "bh1750", illuminance={"id": "Q1", "offset": -10})
    node.set_sensor("it", illuminance=2)
    bus.run(3)
    assert published(bus) == {1: [0]}


def test_the_answer_to_a_poll_returns_its_local_bit(bus, ask):
    add(bus, "bh1750")
    bus.run(1)
    for header in ("000F", "800F"):
        assert [(each.hex[:4], each.value) for each in ask(header)] == [(header, 54000)]


def test_a_node_that_is_not_trusted_says_nothing_until_it_is(bus, ask):
    network = add(bus, "bh1750")._pico.firmware.network
    network.is_trusted = False
    bus.run(70)
    assert ask(quick(1)) == []
    assert published(bus) == {}
    network.is_trusted = True
    bus.run(3)
    assert published(bus) == {1: [54000]}


def test_24_values_at_once_all_get_through_at_the_lowest_speed():
    bus = Bus("1.2k")
    sections = {
        f"s{n}": {"driver": "sht4x", "sda": n // 3, "scl": 8 + n // 3, "address": 0x44 + n % 3}
        | {"temperature": f"Q{2 * n + 1}", "humidity": f"Q{2 * n + 2}"}
        for n in range(12)
    }
    bus.add(sensors=sections)
    bus.run(10)
    assert {n: len(each) for n, each in published(bus).items()} == dict.fromkeys(range(1, 25), 1)


def test_a_value_that_changes_during_a_short_circuit_goes_out_after_it(bus):
    node = add(bus, "bh1750", heartbeat=0)
    bus.run(1)
    bus.shorted = True
    node.set_sensor("it", illuminance=10)
    bus.run(10)
    bus.shorted = False
    bus.run(2)
    assert published(bus) == {1: [54000, 10]}


def test_the_error_stays_until_the_last_sensor_is_back_and_the_others_go_on(bus, errors):
    sections = {
        name: {"driver": name, "temperature": f"Q{number}"} | I2C
        for number, name in enumerate(("bme280", "sht3x"), 1)
    }
    node = bus.add(objects={"fan": {"object": "boolean", "id": "Q0731"}}, sensors=sections)
    for name in sections:
        node.set_sensor(name, connected=False)
    bus.run(1)
    node.set_sensor("sht3x", connected=True)
    bus.run(3)
    assert list(published(bus)) == [2]
    assert errors(quick(731)) == FAILED


def test_a_bmp280_that_was_sold_as_a_bme280_gives_no_humidity(bus, errors):
    add(bus, "bme280").sensors.chips["it"].registers[0xD0] = 0x58
    bus.run(3)
    assert published(bus) == {}
    assert errors(quick(1)) == FAILED


@pytest.mark.parametrize(
    ("name", "values", "advice"),
    [
        ("air", {}, "no sensor 'air'; use it"),
        ("it", {"co2": 1}, "use temperature, pressure, connected or shorted"),
        ("it", {"temperature": 300}, "use -40 to 85"),
        ("it", {"temperature": "warm"}, "use -40 to 85"),
    ],
)
def test_set_sensor_says_what_would_do(bus, name, values, advice):
    with pytest.raises(MaxiError, match=advice):
        add(bus, "bmp280").set_sensor(name, **values)
