from itertools import groupby

import pytest

from host_tests.reference import quick, write
from maxi import status


def flashes(condition, busy):
    """The lengths, in ticks, of the light's flashes in 2 seconds."""
    light = status.StatusLight()
    ticks = [light.tick(condition, busy * tick) for tick in range(15 + 16 * 11)]
    return [len(list(run)) for lit, run in groupby(ticks[-16:]) if lit]


@pytest.mark.parametrize(
    ("condition", "busy", "lengths"),
    [
        (status.RUNNING, True, [16]),
        (status.RUNNING, False, [1]),
        (status.UNPROGRAMMED, False, [4, 4]),
        (status.FAULT, True, [1] * 8),
    ],
)
def test_each_condition_has_its_own_pattern(condition, busy, lengths):
    assert flashes(condition, busy) == lengths


def test_a_node_knows_its_condition(bus, send):
    blank, lamp = bus.add(object="blank"), bus.add(object="lamp", id="Q0001")
    assert blank._pico.firmware.condition() == status.UNPROGRAMMED
    assert lamp._pico.firmware.condition() == status.RUNNING
    send(write(quick(1), 9, "7FFFFFFFF"))
    assert lamp._pico.firmware.condition() == status.FAULT


def test_a_short_circuit_is_a_fault_and_is_in_the_next_error_word_only(bus, errors):
    lamp = bus.add(object="lamp", id="Q0001")
    bus.shorted = True
    lamp.press()
    assert lamp._pico.firmware.condition() == status.FAULT
    bus.shorted = False
    bus.run(1.5)
    assert (len(bus.telegrams), errors(quick(1)), errors(quick(1))) == (1, {16}, set())
