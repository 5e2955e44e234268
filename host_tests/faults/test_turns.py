"""Every node gets its turn on a saturated bus (Max-i 16.1 §1.10)."""

from itertools import pairwise

import pytest

from host_tests.reference import SPEEDS_T_NS, message, quick
from host_tests.rig import Rig
from maxi_tools.sim import Bus

NODES = 50
TELEGRAM_T = 300  # rather more than a short one takes

# It fills its queue faster than any line can empty it.
BABBLE = """
def setup(node):
    def babble():
        for _ in range(8):
            node.publish("noise", 15)

    babble()
    node.every({period_s}, babble)
"""


def saturate(speed, random, folder, count, rounds, **babbler_keys):
    """The telegrams of `count` nodes and of a babbler, which has the best identifier."""
    bus, t_s = Bus(speed, seed=random.getrandbits(32)), SPEEDS_T_NS[speed] / 1e9
    names = [f"Q{number:04}" for number in [1, *random.sample(range(8, 4000), count)]]
    for name in names:
        script = folder / f"{name}.py"
        period_s = max(0.001, TELEGRAM_T * t_s * (1 if name == names[0] else 4))
        script.write_text(BABBLE.format(period_s=period_s))
        bus.add(
            object="boolean",
            id=f"HX{names.index(name) + 1}A",
            script=str(script),
            values={"noise": f"{name} TIME"},
            position_m=random.uniform(0, 0.8 * SPEEDS_T_NS[speed] / 5),  # §1.9: 0.88T of line
            clock_error=random.uniform(-0.05, 0.05),
            **(babbler_keys if name == names[0] else {}),
        )
    while len(bus.telegrams) < rounds * len(names):
        assert bus.time < 0.01 + 2 * rounds * len(names) * TELEGRAM_T * t_s
        bus.run(TELEGRAM_T * t_s)
    assert all(each.ok for each in bus.telegrams)
    return names, [each.id for each in bus.telegrams]


def longest_wait(name, order):
    """The most telegrams in a row that were another node's."""
    turns = [-1, *(at for at, each in enumerate(order) if each == name), len(order)]
    return max(later - earlier - 1 for earlier, later in pairwise(turns))


@pytest.mark.parametrize("speed", ["250k", "1.2k", "1M", "4M"])
def test_of_50_nodes_that_send_flat_out_beside_a_babbler_each_gets_its_turn(
    speed, random, tmp_path, amount, tally
):
    count = amount(NODES if speed == "250k" else 5, NODES)
    names, order = saturate(speed, random, tmp_path, count, rounds=amount(3, 30))
    waits = [longest_wait(name, order) for name in names]
    assert max(waits) <= count
    assert order.count(names[0]) <= 1.1 * len(order) / len(names) + 1
    tally.update({"telegrams": len(order), "at most between a node's turns": max(waits)})


def test_limit_a_babbler_with_fixed_high_priority_takes_the_whole_bus(random, tmp_path):
    """§1.10 allows that for time and emergency telegrams. At 9.6k it is ready for every start."""
    names, order = saturate("9.6k", random, tmp_path, 3, rounds=10, priority="high")
    assert set(order[len(names) :]) == {names[0]}


@pytest.mark.parametrize("late_t", [100, 400])
def test_no_node_starves_although_its_processor_is_late(late_t, random, amount, tally):
    """A retry waits for Python, so a node misses start bits. 400T is longer than a telegram."""
    rig, count = Rig("sim"), amount(8, NODES + 1)
    texts = [message(quick(number), "F") for number in random.sample(range(1, 4000), count)]
    listener, scheduler = rig.station(), rig.cable.scheduler

    def keep_busy(link, plain):
        while link.sender.has_room():
            link.sender.send(plain, len(plain))
        link.step()
        pause_ns = late_t * rig.t_ns * random.uniform(0.7, 1.3)
        scheduler.at(scheduler.now + pause_ns, keep_busy, link, plain)

    for text in texts:
        station = rig.station()
        station.stalled = True
        keep_busy(station.link, bytes.fromhex(text))
    while len(listener.heard) < 30 * count:
        rig.run(10 * TELEGRAM_T, step_t=1e6)
    assert set(listener.heard) == set(texts)
    fewest = min(map(listener.heard.count, texts))
    assert fewest >= 30 / 5
    longest = max(longest_wait(text, listener.heard) for text in texts)
    tally.update({"turns at least, of 30": fewest, "at most between a node's turns": longest})
