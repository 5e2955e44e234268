"""`[sensors.NAME]` in device and bus files."""

import pytest

from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files import boards, busfiles, devices
from maxi_tools.files.devices import needs
from maxi_tools.notation import identifiers

AIR = {"driver": "bme280", "sda": 4, "scl": 5, "temperature": "RM1T1"}
PROBE = {"driver": "ds18b20", "pin": 6, "temperature": "Q2"}
RELAY = {"object": "boolean", "id": "Q9", "pins": {"output_0": 8}}


def checked(**keys):
    device = devices.from_keys(keys, "room.toml")
    needs.check_on(boards.load("pico"), device.needs)
    return device


def without(keys, name):
    return {key: value for key, value in keys.items() if key != name}


@pytest.mark.parametrize(
    ("air", "message"),
    [
        (without(AIR, "driver"), "driver is missing; use bh1750, bme280,"),
        (AIR | {"driver": "sensor"}, "driver = 'sensor' is not known"),
        (without(AIR, "scl"), "scl is missing"),
        (without(AIR, "temperature"), "give temperature, humidity or pressure an identifier"),
        (AIR | {"temprature": "Q1"}, "did you mean temperature"),
        (AIR | {"driver": "bmp280", "humidity": "Q1"}, "unknown key 'humidity'"),
        (AIR | {"address": 76}, "address: 76 will not do; use 0x76 or 0x77"),
        (AIR | {"scl": 4}, "scl is GPIO 4, and so is sda"),
        (AIR | {"scl": 17}, "which the board file uses for rx"),
        (AIR | {"interval": 0}, 'interval: 0 will not do; use seconds, or a time from "100 ms"'),
        (AIR | {"heartbeat": "nan"}, "heartbeat: 'nan' will not do"),
        (AIR | {"humidity": "RM1T1"}, "humidity is RM1T1, and so is temperature of"),
        (AIR | {"humidity": "group:3"}, "use a value's identifier"),
        (AIR | {"humidity": {"change": 1}}, "humidity: id is missing"),
        (AIR | {"humidity": {"id": "Q1", "change": -1}}, "humidity: change: -1 will not do"),
        (PROBE | {"driver": "ntc"}, "GPIO 6 has no ADC; use 26 or 27"),
        ({"driver": "pulses", "pin": 6, "gas": "Q1", "rate": "1,000"}, "rate: .* a whole number"),
        (PROBE | {"rom": "28EE94F72716018E"}, "rom: .* whose checksum fits"),
    ],
)
def test_a_mistake_is_named_with_its_section_and_what_would_do(air, message):
    with pytest.raises(MaxiError, match=rf"\[sensors.air\].*{message}"):
        checked(sensors={"air": air})


@pytest.mark.parametrize(
    ("other", "keys", "message"),
    [
        (AIR | {"temperature": "Q1"}, {}, "on one bus with the same address"),
        (AIR | {"temperature": "Q1", "sda": 6}, {}, "scl is GPIO 5, and so is scl of"),
        (PROBE | {"pin": 8}, RELAY, "pin is GPIO 8, and so is output_0"),
        (PROBE, {"object": "boolean"}, "give the object its own pins"),
        (PROBE, RELAY | {"id": "Q2"}, "and so is the object's id"),
        (PROBE, {"objects": {"fan": RELAY | {"id": "Q2"}}}, r"so is the id of \[objects.fan\]"),
        (PROBE, {"subscribe": "Q1"}, "object is missing"),
    ],
)
def test_a_clash_is_refused(other, keys, message):
    with pytest.raises(MaxiError, match=message):
        checked(sensors={"air": AIR, "other": other}, **keys)


def test_each_meter_takes_a_dma_channel():
    meters = {f"m{n}": {"driver": "pulses", "pin": n, "water": f"Q{n + 1}"} for n in range(6)}
    checked(sensors=without(meters, "m0"))
    with pytest.raises(MaxiError, match=r"needs 6 DMA channels.*sensors.m5"):
        checked(sensors=meters)


@pytest.mark.parametrize(
    "rom", ["28 EE 94 F7 27 16 01 8D", "0x8d011627f794ee28", 0x8D011627F794EE28, "28-011627f794ee"]
)
def test_a_rom_code_may_be_written_as_other_systems_do(rom):
    [probe] = checked(sensors={"tank": PROBE | {"rom": rom}}).sensors
    assert probe.keys == {"rom": "28ee94f72716018d"}


@pytest.mark.parametrize("keys", [{}, {"object": "blank"}])
def test_sensors_alone_get_an_object_without_pins_under_the_first_identifier(keys):
    device = checked(sensors={"air": AIR | {"humidity": "Q1"}}, **keys)
    [implicit] = device.objects
    assert (implicit.kind, implicit.address) == ("adda", (identifiers.parse("RM1T1"), 63))
    assert device.needs[0].gpios == {}


def test_a_script_alone_gets_one_without_an_identifier():
    [implicit] = checked(script=sources.EXAMPLES / "thermostat.py").objects
    assert (implicit.kind, implicit.address) == ("adda", None)


def test_a_bus_file_changes_only_the_keys_that_it_has(tmp_path):
    (tmp_path / "bus.toml").write_text(
        f"format = 1\n[nodes.hall]\nfile = '{sources.EXAMPLES / 'climate-sensor.toml'}'\n"
        "[nodes.hall.sensors.air]\ntemperature = 'Q7'"
    )
    [air] = busfiles.load(tmp_path / "bus.toml").entries[0].device.sensors
    described = [(identifiers.spell(v.identifier), v.unit, v.device_class) for v in air.values]
    assert described == [
        ("Q0007", "°C", "temperature"),
        ("RM2M1", "%", "humidity"),
        ("RM2P1", "hPa", "atmospheric_pressure"),
    ]
