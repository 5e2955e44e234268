"""A blind's two pins on an emulated Pico, beside a lamp and a relay that start on."""

import pytest

from host_tests.chips import boot, commission, heard, read
from host_tests.reference import explicit, message, quick, write
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

UP, DOWN, RELAY, LAMP = 8, 9, 10, 11
BLIND = {"object": "blind", "id": "Q0001", "travel_time": 10, "dead_time": "100 ms"}
OBJECTS = {
    "blind": BLIND | {"pins": {"output_0": UP, "output_1": DOWN}, "invert_outputs": [0, 1]},
    "relay": {"object": "boolean", "subscribe": "Q0002", "power_on": "on", "id": "Q0004"}
    | {"pins": {"output_0": RELAY}},
    "lamp": {"object": "lamp", "id": "Q0003", "power_on": "last", "dimming": "none"}
    | {"pins": {"output_3": LAMP}},
}


def test_active_low_relays_are_never_on_together(stock_uf2):
    bus = Bus("250k")
    chip = boot(bus._cable, stock_uf2, {"speed": "250k", "objects": OBJECTS})
    edges = []
    for gpio in (UP, DOWN):
        chip.watchers[gpio] = lambda ns, level, gpio=gpio: edges.append((gpio, level, ns))
    heard(bus, explicit(1, quick(2), 2, base=0), within_s=4)
    assert [chip.levels[gpio] for gpio in (UP, DOWN, RELAY, LAMP)] == [1, 1, 1, 0]
    assert all(level for _, level, _ in edges)
    edges.clear()

    for telegram in (message(quick(2), "0"), message(quick(3), "F"), message(quick(1), "F")):
        bus.send(telegram)
    chip.run_until(lambda: edges, within_s=0.2)
    bus.send(message(quick(1), "0"))
    bus.run(0.12)
    assert read(bus, quick(1), 2)[-1] == "5"
    assert (chip.levels[RELAY], chip.levels[LAMP]) == (0, 1)
    commission(bus, quick(1), {"object": "boolean"}, [12])
    bus.send(write(quick(1), 2, "00000000F"))
    read(bus, quick(1), 3)
    assert [each[:2] for each in edges] == [(UP, 0), (UP, 1), (DOWN, 0), (DOWN, 1)]
    assert 99e6 < edges[2][2] - edges[1][2] < 110e6
