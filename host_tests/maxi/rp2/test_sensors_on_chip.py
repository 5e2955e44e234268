"""The drivers on an emulated Pico, with the simulator's chips at its pins."""

import pytest

from host_tests.chips import attach_sensors, boot, heard, read
from host_tests.reference import explicit, quick
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

FAILED = 1 << 35 - 1 | 1 << 35 - 17
OFTEN = {"interval": "100 ms"}
AIR = {"driver": "bme280", "sda": 4, "scl": 27, "temperature": "Q1", "humidity": "Q2"}
PROBE = {"driver": "ds18b20", "pin": 6}


def test_a_bme280_and_two_probes_on_one_wire_measure_fail_and_come_back(stock_uf2):
    keys = {
        "speed": "250k",
        "sensors": {
            "air": AIR | {"pressure": "Q3", "interval": 1.1},
            "flow": PROBE | OFTEN | {"temperature": "Q4"},
            "return": PROBE | OFTEN | {"temperature": "Q5"},
        },
    }
    bus = Bus("250k")
    chip = boot(bus._cable, stock_uf2, keys)
    wires = attach_sensors(chip, keys)
    wires.set("air", temperature=21.5, humidity=40, pressure=987.6)
    wires.set("flow", temperature=85)
    wires.set("return", temperature=-10.125)
    values = [heard(bus, quick(number), within_s=3).value for number in range(1, 6)]
    assert values == pytest.approx([21.5, 40, 987.6, 85, -10.125], abs=0.02)
    assert read(bus, quick(1), 3) == "000000000"

    # A chip holds SDA until it is clocked, and a probe loses its power while it converts.
    wires.i2c[4, 27].jam(7)
    wires.set("air", temperature=-5)
    bus.run(0.3)
    wires.set("return", connected=False, temperature=30)
    wires.set("return", connected=True)
    assert int(heard(bus, explicit(1, quick(1), 3)).data, 16) == FAILED
    assert heard(bus, quick(1)).value == pytest.approx(-5, abs=0.02)
    assert heard(bus, quick(5), within_s=3).value == 30
    assert read(bus, quick(1), 3) == "000000000"


def test_a_meter_keeps_every_digit_through_bounce_and_a_stopped_cpu_beside_an_ntc(stock_uf2):
    meter = {"driver": "pulses", "pin": 7, "energy": "Q1", "rate": 800, "start": 3_456_789.012}
    floor = {"driver": "ntc", "pin": 26, "temperature": "Q2"}
    keys = {"speed": "250k", "sensors": {"meter": meter | OFTEN, "floor": floor}}
    bus = Bus("250k")
    chip = boot(bus._cable, stock_uf2, keys)
    wires = attach_sensors(chip, keys)
    wires.set("floor", temperature=31)
    assert heard(bus, quick(1), within_s=3).value == 3_456_789_012
    assert heard(bus, quick(2)).value == pytest.approx(31, abs=0.1)

    for _ in range(9):  # for longer than the ring holds
        for seconds in (0.001, 0.002, 0.03, 0.001):
            wires.chips["meter"].contact.pulse(seconds, 0.001)
        wires.chips["meter"].contact.pulse(0, 0.03)
    bus.run(0.05)
    chip.stall(True)
    bus.run(0.4)
    chip.stall(False)
    bus.run(0.45)
    assert bus.telegrams[-1].value == 3_456_789_012 + 9 * 1.25
