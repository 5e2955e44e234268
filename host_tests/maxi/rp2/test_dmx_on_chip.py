"""Tier 4: DMX512 at a pin becomes a common telegram on the line."""

from random import Random

import pytest

from host_tests.chips import boot, heard
from host_tests.dmx512 import BREAK, GATEWAY, GROUP_1, common, frame, play, slot, slots
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip


def test_a_dmx512_waveform_becomes_the_right_telegram(stock_uf2):
    bus = Bus("1M")
    chip = boot(bus._cable, stock_uf2, GATEWAY | {"speed": "1M"})
    play(bus, chip, [(1, 0)])
    chip.run_until(lambda: chip.mcu.pio[1].machines[3].enabled, within_s=3)
    lamp = bus.add(object="lamp", colours="rgbw", group=1, group_delay=5)
    bus.run(0.1)

    play(bus, chip, frame([99] * 10, start_code=0xCC) + frame(range(11, 21)) + BREAK)
    assert heard(bus, GROUP_1).hex == common(range(11, 21))
    bus.run(0.001)
    assert lamp.colour == (16, 17, 18, 19)

    play(bus, chip, frame([1, 2]) + slot(0, stop_bits=(0, 1)) + slots([0, 7, 7]))
    assert heard(bus, GROUP_1).hex == common([1, 2, *range(13, 21)])

    for seed, clock_error in enumerate((0.02, -0.02)):
        levels = Random(seed).randbytes(512)
        play(bus, chip, frame(levels), clock_error)
        assert heard(bus, GROUP_1).hex == common(levels)

    # Frames pile up during a flash erase, and an unplugged desk leaves the line low.
    chip.stall(True)
    play(bus, chip, [(0, 9000), *frame([3] * 10), *frame([4] * 10), *BREAK])
    chip.stall(False)
    assert heard(bus, GROUP_1).hex == common(bytes([4] * 10) + levels[10:])
