"""The margins of §1.9.1-§1.9.7, at every speed.

A margin is proved by making the section's worst case, worsening it by the whole margin that the
section states, and finding the telegram undamaged.
"""

from bisect import bisect
from itertools import accumulate, pairwise

import pytest

from host_tests.reference import TEMPORARY_OFF, symbols_t
from host_tests.rig import FAST, LONGEST_LINE_T, SAMPLE_T, SLOW

COLOUR = "000FFF800040601D80"
MOSTLY_ZEROS = "0000000C80"

# The standard rounds its margins, and a limit is met from one side.
ROUNDING_T = 0.002

# A slow node at the far end takes over: two crossings of the line, and its own sampling.
INCIDENT_T = 2 * LONGEST_LINE_T + SAMPLE_T * SLOW
REFLECTED_T = 2 * LONGEST_LINE_T / 2 + 0.4 + SAMPLE_T * SLOW


@pytest.mark.parametrize(("detection_delay_t", "margin_t"), [(0, 0.58), (0.4, 0.18)])
def test_1_9_1_a_slow_driver_is_off_before_a_fast_one_drives_again(
    every_speed, detection_delay_t, margin_t
):
    rig = every_speed
    slow = rig.station(detection_delay_t, SLOW)
    rig.play([], rest_t=5)
    slow.send(MOSTLY_ZEROS)
    rig.run(19 * FAST - 5)
    symbols = [FAST * each for each in symbols_t(MOSTLY_ZEROS)]
    fast_edges = [rig.now_t + each for each in (0, *accumulate(symbols), 1e9)]
    rig.play(symbols)
    assert (slow.heard, slow.losses()) == ([MOSTLY_ZEROS], {})
    assert len(slow.pulses) > 20
    margins = [fast_edges[bisect(fast_edges, on)] - off for on, off, _ in slow.pulses]
    assert min(margins) >= margin_t - 0.015


def test_1_9_2_a_slow_station_takes_over_no_later_than_the_standard_allows_for(every_speed):
    rig = every_speed
    slow = rig.station(LONGEST_LINE_T, SLOW)
    for attempt in range(4):  # at different phases of its clock
        rig.play([], rest_t=5)
        slow.send(MOSTLY_ZEROS)
        rig.run(19 * FAST - 5 + attempt / 59)
        rig.edges.clear()
        slow.link.sender.priority = 0
        rig.play([3 * FAST] * 3, rest_t=300)
        handover_t = [later - earlier for earlier, later in pairwise(rig.edges)][3]
        assert handover_t > 3 * SLOW + 2 * LONGEST_LINE_T - ROUNDING_T
        assert 7 * FAST - handover_t >= 1.39
    assert slow.heard == [MOSTLY_ZEROS] * 4


@pytest.mark.parametrize(
    ("own_t", "zero_t", "long_one_t", "short_one_t"),
    [
        pytest.param(FAST, 3 * SLOW + INCIDENT_T + 1.39, 9, 7, id="1.9.2"),
        pytest.param(FAST, 3 * SLOW + REFLECTED_T + 1.87, 9, 7, id="1.9.3"),
        pytest.param(SLOW, 3, 9 * FAST - 1.04, 7 * FAST - 1.28, id="1.9.4"),
        pytest.param(FAST, 3, 9 * SLOW + INCIDENT_T + 1.61, 7, id="1.9.5"),
        pytest.param(FAST, 3, 9 * SLOW + REFLECTED_T + 2.09, 7, id="1.9.6"),
    ],
)
def test_bits_are_decoded_with_the_whole_margin_used_up(
    every_speed, own_t, zero_t, long_one_t, short_one_t
):
    station = every_speed.station(t=own_t)
    early = {3: zero_t, 9: long_one_t + ROUNDING_T}
    late = {3: 3 * SLOW, 7: short_one_t + ROUNDING_T}
    symbols = symbols_t(COLOUR)
    every_speed.play([early[each] for each in symbols[:57]] + [late[each] for each in symbols[57:]])
    assert station.heard == [COLOUR]


def test_1_9_7_a_slow_station_is_reset_for_a_start_bit_that_is_2t_early(every_speed):
    station = every_speed.station(t=SLOW)
    for _ in range(3):
        start_t = 19 * FAST - (4 - 34 * 0.06) + ROUNDING_T
        every_speed.play_telegram(TEMPORARY_OFF, FAST, rest_t=start_t)
    every_speed.run(10)
    assert station.heard == [TEMPORARY_OFF] * 3
