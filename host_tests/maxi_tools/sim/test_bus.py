import re

import pytest

from host_tests.reference import SPEEDS_T_NS
from maxi_tools import sources
from maxi_tools.sim import Bus, MaxiError

EXAMPLES = sources.ROOT / "examples"


def crowd(seed):
    bus = Bus(seed=seed)
    nodes = [bus.add(object="boolean", id=f"Q{n}", position_m=30 * n) for n in range(1, 11)]
    for node in nodes:
        node.set_input(0, True)
    bus.run(0.1)
    return bus.telegrams


def test_a_seed_repeats_a_run_and_another_seed_does_not():
    assert crowd(1) == crowd(1) != crowd(2)


def test_ten_nodes_that_speak_at_once_all_get_through():
    assert sorted((each.id, each.ok) for each in crowd(3)) == [
        (f"Q{n:04}", True) for n in range(1, 11)
    ]


@pytest.mark.parametrize(("speed", "t_ns"), SPEEDS_T_NS.items())
def test_a_switch_reaches_a_lamp_over_the_longest_line_with_the_worst_clocks(speed, t_ns):
    bus = Bus(speed)
    switch = bus.add(EXAMPLES / "wall-switch.toml", speed=speed, clock_error=-0.06)
    far = {"position_m": 0.88 * t_ns / 5, "clock_error": 0.06}
    lamp = bus.add(EXAMPLES / "dimmer.toml", speed=speed, **far)
    switch.press()
    bus.run(0.6)
    assert lamp.output(3) == 1


def test_a_node_at_another_speed_hears_nothing():
    bus = Bus("250k")
    lamp = bus.add(object="lamp", id="Q0001", speed="125k")
    bus.run(0.01)
    bus.send("000FF01D80")
    bus.run(0.01)
    assert (lamp.level, lamp.counters["received"]) == (0, 0)


def test_an_unplugged_node_hears_nothing_until_its_power_is_back():
    bus = Bus()
    lamp = bus.add(object="lamp", id="Q0001")
    levels = []
    for change in (lamp.unplug, lamp.unplug, lamp.power_cycle):
        change()
        bus.run(0.001)
        bus.send("000FF01D80")
        bus.run(0.01)
        levels.append(lamp.level)
    assert levels == [0, 0, 255]


def test_foreign_telegrams_are_counted_though_they_do_not_wake_a_node():
    bus = Bus()
    lamp = bus.add(object="lamp", id="Q0002")
    for _ in range(5):
        bus.send("000FF01D80")
        bus.run(0.01)
    assert (lamp.counters["foreign"], lamp.counters["received"]) == (5, 0)


def test_send_queues_any_number_of_telegrams_in_order():
    bus = Bus()
    texts = [f"000F{n:04X}001D80" for n in range(40)]
    for text in texts:
        bus.send(text)
    bus.run(0.1)
    assert [each.hex for each in bus.telegrams] == texts


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        (lambda bus: bus.add(EXAMPLES / "relay.toml"), "runs at 250k and the bus at 1M"),
        (lambda bus: bus.add(object="lamp", colour=1), "unknown key 'colour'"),
        (lambda bus: bus.add(object="lamp", clock_error=6), "like 0.06"),
        (lambda bus: bus.add(object="lamp", position_m=-1), "0 or more"),
        (lambda bus: bus.add(object="lamp").press(8), "no input 8"),
        (lambda bus: bus.add(object="lamp").output(-1), "no output -1"),
        (lambda bus: bus.add(object="boolean").level, "only a lamp"),
        (lambda bus: bus.add(object="lamp").press_key(0, 0), "only a keypad"),
        (lambda bus: bus.add(object="keypad").press_key(4, 0), "no row 4"),
        (lambda bus: bus.publish("Q0001", "SFIX:7", 200), "not a value of SFIX:7"),
        (lambda bus: bus.send("000F00"), "has 3 bytes"),
        (lambda bus: bus.run(-1), "0 or more"),
    ],
)
def test_a_mistake_is_explained(mistake, complaint):
    with pytest.raises(MaxiError, match=complaint):
        mistake(Bus("1M"))


def test_the_example_in_the_manual_passes(monkeypatch):
    monkeypatch.chdir(sources.ROOT)
    page = (sources.ROOT / "docs" / "simulator.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    [test] = [value for name, value in names.items() if name.startswith("test_")]
    test()
