"""The data sheets' worked examples, as bytes on a bus."""

import pytest

from maxi.drivers import one_wire, sensirion
from maxi.drivers.ds18b20 import celsius


def chip_of(bus, driver, *quantities, **keys):
    identifiers = {name: f"Q{number}" for number, name in enumerate(quantities, 1)}
    keys = keys or {"sda": 4, "scl": 5}
    return bus.add(sensors={"it": {"driver": driver} | keys | identifiers}).sensors.chips["it"]


def values(bus, seconds=1):
    bus.run(seconds)
    return [each.value for each in sorted(bus.telegrams, key=lambda each: each.hex)]


def test_the_bmp280s_example_gives_25_08_degrees_and_100653_pascals(bus):
    chip = chip_of(bus, "bmp280", "temperature", "pressure")
    chip.measure = lambda: (415148 << 4).to_bytes(3) + (519888 << 4).to_bytes(3) + b"\x80\0"
    assert values(bus) == pytest.approx([25.08, 1006.5327], abs=0.003)


def test_the_scd4xs_example_gives_500_ppm_25_degrees_and_37_percent(bus):
    chip = chip_of(bus, "scd4x", "co2", "temperature", "humidity")
    execute = chip.execute
    chip.execute = lambda c: (0, [0x01F4, 0x6667, 0x5EB9]) if c == "EC05" else execute(c)
    assert values(bus, 8) == pytest.approx([500, 25, 37], abs=0.005)


def test_the_bh1750s_example_gives_28067_lux(bus):
    chip_of(bus, "bh1750", "illuminance").read = lambda: bytes([0b10000011, 0b10010000])
    assert values(bus) == pytest.approx([28067], abs=0.5)


def test_the_checksums_are_those_of_sensirions_and_maxims_examples():
    assert sensirion.checksum(0xBEEF) == 0x92
    assert one_wire.checksum(bytes.fromhex("021CB801000000"), 7) == 0xA2


@pytest.mark.parametrize(
    ("word", "degrees"),
    [(0x07D0, 125), (0x0550, 85), (0x0191, 25.0625), (0, 0), (0xFFF8, -0.5), (0xFC90, -55)],
)
def test_the_ds18b20s_table(word, degrees):
    assert celsius(word.to_bytes(2, "little") + bytes.fromhex("4B467FFF1010")) == degrees


def test_a_ds18b20s_scratchpad_at_power_up_is_no_temperature():
    with pytest.raises(OSError, match="not measured"):
        celsius(bytes.fromhex("50054B467FFF0C10"))


def test_an_ntc_is_at_25_degrees_where_it_has_its_rated_resistance(bus):
    chip = chip_of(bus, "ntc", "temperature", pin=26, resistance=30_000)
    chip.wiring.voltages[26].share = lambda: 0.75
    assert values(bus) == pytest.approx([25], abs=0.001)
