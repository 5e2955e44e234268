"""Objects that share the modulator, the PWM slices and the pins of one emulated Pico."""

from itertools import pairwise

import pytest

from host_tests.chips import boot, commission, heard, mean, read, record_gpios
from host_tests.reference import TIME, eye_curve, message, quick
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

SLOT_NS = 1250
LAMP = {"object": "lamp", "smoothing": "0.54 ms"}
OBJECTS = {
    "low": LAMP | {"id": "Q0001", "pins": {"output_3": 0}},
    "high": LAMP | {"id": "Q0002", "pins": {"output_3": 15}, "invert_outputs": [3]},
    "slow": LAMP | {"id": "Q0003", "pins": {"output_3": 6}, "pwm": "500 Hz"},
    "far": LAMP | {"id": "Q0004", "pins": {"output_3": 26}},
    "relay": {
        "object": "boolean",
        "id": "Q0005",
        "subscribe": "Q0006",
        "pins": {"output_0": 9, "output_1": 4, "input_1": 27},
    },
}


def test_objects_dim_switch_and_change_without_disturbing_one_another(stock_uf2):
    bus = Bus("1M")
    chip = boot(bus._cable, stock_uf2, {"speed": "1M", "objects": OBJECTS})
    chip.set_input(27, 1)
    assert heard(bus, quick(5), within_s=3).value == 0b0100
    for number, level in ((1, 100), (2, 180), (3, 150), (4, 60)):
        bus.send(message(quick(number), f"{level:02X}" * 2 + "0"))
    bus.send(message(quick(6), "4", TIME))
    read(bus, quick(5), 3)
    bus.run(0.01)

    low, high, slow, far = record_gpios(bus._cable, chip, (0, 15, 6, 26), 2**14 * SLOT_NS / 1e9)
    assert [mean(low), 1 - mean(high)] == pytest.approx([eye_curve(100), eye_curve(180)], rel=0.01)
    assert {round(ns) for level, ns in low[1:-1] if level} == {SLOT_NS}
    for stretches, period_ns, level in ((slow, 2_000_000, 150), (far, 500_000, 60)):
        one_period = stretches[2:4]
        assert sum(ns for _, ns in one_period) == pytest.approx(period_ns, rel=0.01)
        assert mean(one_period) == pytest.approx(eye_curve(level), rel=0.03)
    assert (chip.levels[9], chip.levels[4]) == (0, 1)

    # The second lamp becomes a relay, and so leaves the modulator.
    changes = []
    chip.watchers[0] = lambda time_ns, level: changes.append(time_ns) if level else None
    chip.watchers[4] = lambda *_: pytest.fail("the relay moved")
    commission(bus, quick(2), {"object": "boolean"}, (12, 11))
    gaps = [later - earlier for earlier, later in pairwise(changes)]
    assert len(gaps) > 100
    assert max(gaps) <= 16 * SLOT_NS + 1  # its duty is just above 1/16
    assert record_gpios(bus._cable, chip, [15], 0.001) == [[(1, pytest.approx(1e6))]]
