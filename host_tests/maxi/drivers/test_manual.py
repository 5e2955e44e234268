"""docs/sensors.md against the drivers, and its recipe for a new one."""

import re
import shutil
import sys
import tomllib

import pytest

from host_tests.test_docs import first_column, page
from maxi import drivers
from maxi_tools import sources
from maxi_tools.build.linker import Linker
from maxi_tools.files import devices
from maxi_tools.files.devices import sensors

MANUAL = page("sensors.md")
DRIVER = re.search(r'```python\n(""".*?)```', MANUAL, re.S)[1]


@pytest.fixture
def with_lm75(tmp_path, monkeypatch):
    (tmp_path / "lm75.py").write_text(DRIVER)
    monkeypatch.setattr(drivers, "__path__", [*drivers.__path__, str(tmp_path)])
    yield {"board": {"driver": "lm75", "sda": 4, "scl": 5, "temperature": "Q1"}}
    sys.modules.pop("maxi.drivers.lm75", None)


def test_every_key_and_quantity_is_described():
    described = sensors.descriptions()
    own = {key for each in described.values() for key in each.keys}
    common = {*sensors.COMMON_KEYS, *sensors.QUANTITY_KEYS, "sda", "scl", "pin"}
    assert common | own | set(described) <= first_column(MANUAL)
    for each in described.values():
        for name, q in each.quantities.items():
            assert f"| `{name}` | {q.unit} | `{q.data_type}` | {q.change:g} |" in MANUAL


def test_the_files_in_it_are_valid():
    for text in re.findall(r"```toml\n(.*?)```", MANUAL, re.S):
        assert devices.from_keys(tomllib.loads(text.replace("format = 1", "")), "manual").sensors


def test_a_new_driver_without_a_chip_model_reports_what_is_set(bus, with_lm75, errors):
    node = bus.add(sensors=with_lm75)
    node.set_sensor("board", temperature=33.5)
    bus.run(1)
    assert [each.value for each in bus.telegrams] == [33.5]
    node.set_sensor("board", connected=False)
    bus.run(3)
    assert errors("000F") == {1, 17}


def test_the_new_driver_reads_a_chip(bus, with_lm75):
    class Lm75:
        def write(self, data):
            assert data == b"\0"

        def read(self):
            return b"\xe7\x00"  # -25 °C, in the data sheet's table

    node = bus.add(sensors=with_lm75)
    node.sensors.wiring.i2c[4, 5].chips[0x48] = Lm75()
    bus.run(1)
    assert [each.value for each in bus.telegrams] == [-25]


def test_the_new_driver_is_linked_by_itself_and_without_its_description(tmp_path):
    package = shutil.copytree(sources.PACKAGE, tmp_path / "maxi")
    (package / "drivers" / "lm75.py").write_text(DRIVER)
    linker = Linker((package, sources.PIO), "maxi.rp2.startup", ["maxi.port", "maxi"])
    assert "from maxi_drivers_lm75 import Driver" in linker.facades()["maxi/drivers/lm75"]
    assert "describe" not in linker.units()["maxi_drivers_lm75"]
    assert "class Sensor" not in linker.units()["maxi_core"]


def test_the_boiler_room_example_gives_both_temperatures_and_the_meters_reading(bus):
    node = bus.add(sources.EXAMPLES / "boiler-room.toml", sensors={"meter": {"rate": 500}})
    node.set_sensor("flow", temperature=45)
    node.set_sensor("return", temperature=38.5)
    node.set_sensor("meter", pulses=4)
    bus.run(3)
    assert [each.value for each in bus.telegrams] == [12_345_600, 45, 38.5, 12_345_608]
