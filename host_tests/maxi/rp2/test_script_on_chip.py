"""A script with a driver of its own, on an emulated Pico."""

import json

import pytest

from host_tests.chips import attach_sensors, boot, heard
from host_tests.maxi import cold_store
from host_tests.reference import quick
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip


def test_a_driver_named_pins_a_timer_a_setting_a_poll_and_an_error(stock_uf2, tmp_path):
    keys, model, bus = cold_store.keys_in(tmp_path), cold_store.Mcp9808(), Bus("250k")
    chip = boot(bus._cable, stock_uf2, keys, usb=True)
    attach_sensors(chip, keys).attach_i2c(model, sda=4, scl=5, address=0x18)
    chip.set_input(2, 1)
    assert heard(bus, quick(1), within_s=5).data == "0"
    assert model.registers[8] == b"\x03"

    bus.run(0.1)
    chip.set_input(2, 0)
    assert heard(bus, quick(1)).data == "8"
    assert heard(bus, quick(2)).value == -10.25
    assert chip.levels[9] == 1
    bus.run(0.06)
    assert chip.levels[9] == 0

    bus.send(quick(2))
    assert heard(bus, quick(2), within_s=0.1).value == -10.25

    bus.publish("Q0003", "TIME", 8)
    bus.run(1.1)
    frames = [line.strip() for line in chip.console.decode().splitlines() if "File" in line]
    assert frames == [
        'File "logic.py", line 18, in <lambda>',
        'File "parts/mcp9808.py", line 18, in __init__',
    ]
    saved = chip.filesystem().open("state.bin", "rb").read()
    assert json.loads(saved[8:]) == {"script:openings": [1, "tür"]}
