"""The smoothing filter against Fig. 6b.23."""

from itertools import pairwise

import pytest

from host_tests.reference import message, quick

# By code: steps a second, then the milliseconds to 50, 63, 75 and 100 %.
FIGURE = {
    0: (10_000, 0.4, 0.54, 0.7, 2.5),
    1: (2000, 2, 2.7, 3.5, 12.5),
    2: (1000, 4, 5.4, 7, 25),
    3: (500, 8, 10.8, 14, 50),
    4: (250, 16, 21.6, 28, 100),
    5: (125, 32, 43.2, 56, 200),
    6: (62.5, 64, 86.4, 112, 400),
    7: (31.3, 128, 173, 224, 800),
    8: (15.6, 256, 346, 448, 1600),
    9: (7.8, 512, 692, 880, 3200),
    10: (4, 1000, 1350, 1750, 6300),
    11: (2, 2000, 2700, 3500, 12_500),
    12: (1, 4000, 5400, 7000, 25_000),
}


def fade(bus, lamp, telegram, seconds):
    """Each step's time in ms after the telegram has arrived, and its share."""
    before = lamp.level
    bus.send(telegram)
    while lamp.level == before:
        bus.run(5e-6)
    start, steps = bus.time, [(0, lamp.output(3))]
    for _ in range(1000):
        bus.run(seconds / 1000)
        if lamp.output(3) != steps[-1][1]:
            steps.append((1000 * (bus.time - start), lamp.output(3)))
    return steps


def linear_lamp(bus, **keys):
    return bus.add(object="lamp", id="Q0001", dimming="linear", clock_error=0, **keys)


@pytest.mark.parametrize("code", FIGURE)
def test_a_full_step_takes_the_times_of_the_figure_in_steps_under_an_eighth(bus, code):
    rate, *times_ms, whole_ms = FIGURE[code]
    lamp = linear_lamp(bus, smoothing=f"{times_ms[1]} ms")
    steps = fade(bus, lamp, message(quick(1), "F"), whole_ms / 1000)
    assert steps[-1][1] == 1
    assert max(after - before for (_, before), (_, after) in pairwise(steps)) < 0.125
    assert steps[10][0] == pytest.approx(10_000 / rate, rel=0.03)
    for share, time_ms in zip((0.5, 0.63, 0.75), times_ms, strict=True):
        reached_ms = next(ms for ms, now in steps if now >= share - 0.02)
        assert reached_ms == pytest.approx(time_ms, abs=1000 / rate)


@pytest.mark.parametrize(
    ("identifier", "data", "code"),
    [(quick(1), "00FF0", 6), (quick(1), "00FF2", 2), ("7DFF", "00FFC", 12)],
)
def test_a_long_message_chooses_the_filter_and_0_is_the_programmed_one(bus, identifier, data, code):
    lamp = linear_lamp(bus, group_type="light")
    steps = fade(bus, lamp, message(identifier, data), FIGURE[code][-1] / 1000)
    assert steps[10][0] == pytest.approx(10_000 / FIGURE[code][0], rel=0.03)


def test_a_slow_step_moves_one_level_at_a_time_at_the_692_ms_rate(bus, send):
    lamp = linear_lamp(bus)
    send(message(quick(1), "C"))
    bus.run(1)
    steps = fade(bus, lamp, message("7DFF", "B"), 1)
    assert [share * 256 for _, share in steps] == [146, 147, 148, 149, 150]
    assert steps[1][0] == pytest.approx(128, rel=0.03)


def test_a_colour_keeps_its_hue_while_it_fades_out(bus, send):
    lamp = linear_lamp(bus, colours="rgbw")
    send(message(quick(1), "CC330000" + "1"))
    bus.run(0.1)
    send(message(quick(1), "0"))
    bus.run(0.087)
    assert lamp.output(0) / 0.8 == pytest.approx(lamp.output(1) / 0.2, abs=0.1)
    assert 0.3 < lamp.output(0) / 0.8 < 0.45
