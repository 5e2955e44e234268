"""Tier 4: two Picos, flashed as a user would, and joined only at their pins."""

import subprocess
import sys

import pytest

from host_tests.chips import run, share_high
from host_tests.reference import eye_curve
from host_tests.rig import BOARD
from maxi_emulator.chip import Chip
from maxi_tools import sources
from maxi_tools.notation import speeds
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.monitor import Monitor

pytestmark = pytest.mark.chip

BUTTON = BOARD.inputs[0]
OFF_STATUS, WHITE = 0, 3


def maxi_image(example, stock_uf2, folder):
    device, output = sources.ROOT / "examples" / example, folder / "node.uf2"
    options = ["--board", "pico", "--micropython", stock_uf2, "-o", output]
    subprocess.run([sys.executable, "-m", "maxi_tools", "image", device, *options], check=True)
    return output.read_bytes()


def test_a_press_turns_the_lamp_on_and_a_long_press_dims_it(stock_uf2, tmp_path):
    cable, seen = Cable(), []
    Monitor(cable, speeds.parse("250k"), seen.append)
    switch = Chip(cable, BOARD, maxi_image("wall-switch.toml", stock_uf2, tmp_path))
    lamp_image = maxi_image("dimmer.toml", stock_uf2, tmp_path)
    lamp = Chip(cable, BOARD, lamp_image, place_ns=1500, clock_error=0.06)
    switch.run_until(lambda: switch.output(OFF_STATUS) and lamp.output(OFF_STATUS), within_s=3)
    assert share_high(cable, lamp, WHITE, 0.03) == 0

    def hold(level, seconds):
        switch.set_input(BUTTON, level)
        run(cable, seconds)

    hold(1, 0.04)
    hold(0, 0.04)
    hold(1, 0.4)  # the lamp fades up, and the press is not yet a long one
    assert share_high(cable, lamp, WHITE, 0.01) == pytest.approx(1, abs=1e-9)
    hold(1, 0.06)
    hold(0, 0.07)
    assert [each.hex for each in seen if each.kind == "implicit"] == ["000FF01D80", "000F501D80"]
    assert share_high(cable, lamp, WHITE, 0.02048) == pytest.approx(eye_curve(251), rel=0.002)
