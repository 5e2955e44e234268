"""§1.7.1, and the limits of §1.9."""

from itertools import accumulate

import pytest

from host_tests.reference import TEMPORARY_OFF, message, quick, symbols_t
from host_tests.rig import FAST, LONGEST_LINE_T, SAMPLE_T, SLOW, Rig
from maxi.link.symbols import POSITIONS, RING_WORDS

COLOUR = "000FFF800040601D80"  # its last 16 bits have short 1-bits


@pytest.mark.parametrize(("own_t", "peer_t"), [(FAST, SLOW), (SLOW, FAST)])
def test_hears_a_peer_at_the_far_end_with_the_opposite_clock_error(every_speed, own_t, peer_t):
    station = every_speed.station(LONGEST_LINE_T, own_t)
    every_speed.play_telegram(TEMPORARY_OFF, peer_t, rest_t=19 * peer_t, priority=1)
    every_speed.play_telegram(COLOUR, peer_t)
    assert station.heard == [TEMPORARY_OFF, COLOUR]
    assert station.priorities == [1, 0]


def test_hold_follows_the_line_1t_after_its_edge(rig):
    station = rig.station()
    for level in (1, 0):
        rig.toggle_at(0)
        rig.run(1 - SAMPLE_T / 2)
        assert station.hold() != level
        rig.run(2.5 * SAMPLE_T)
        assert station.hold() == level
        rig.run(5)


@pytest.mark.parametrize("level", [0, 1])
def test_a_pulse_that_is_not_steady_for_1t_is_not_accepted(rig, level):
    station = rig.station()
    if level:
        rig.play([])
    for width_t in (0.1, 0.3, 0.6, 0.8):
        rig.toggle_at(0, width_t)
        for _ in range(8):
            rig.run(0.51)
            assert station.hold() == level


def test_the_receiver_is_deaf_from_1t_to_2t(rig):
    station = rig.station()
    rig.toggle_at(0, 1.2)
    rig.run(2.9)
    assert station.hold() == 1
    rig.run(0.45)
    assert station.hold() == 0


@pytest.mark.parametrize("after_edge_t", [0.3, 0.55, 0.8, 1.5, 2.3, 2.7])
def test_a_glitch_under_t_6_after_every_edge_changes_nothing(rig, after_edge_t):
    station = rig.station(t=SLOW)
    symbols = [FAST * each for each in symbols_t(TEMPORARY_OFF)]
    for edge_t in [0, *accumulate(symbols)]:
        rig.toggle_at(edge_t + FAST * after_edge_t, edge_t + FAST * after_edge_t + 0.16)
    rig.play(symbols)
    assert station.heard == [TEMPORARY_OFF]


@pytest.mark.parametrize(("dropout_t", "accepted"), [(0.16, True), (0.4, False)])
def test_only_a_dropout_over_t_6_restarts_the_acceptance(rig, dropout_t, accepted):
    station = rig.station()
    for level in (1, 0):
        rig.toggle_at(0, 0.6, 0.6 + dropout_t)
        rig.run(1.5)
        assert (station.hold() == level) == accepted
        rig.run(5)


def test_a_train_of_spikes_under_t_6_is_never_a_pulse(rig):
    station = rig.station()
    for period_t in (0.4, 0.44, 0.5, 0.75):
        for n in range(20):
            rig.toggle_at(n * period_t, n * period_t + 0.15)
        for _ in range(int(25 * period_t)):
            rig.run(1)
            assert station.hold() == 0


@pytest.mark.parametrize(("bit", "limit_t"), [(20, 7), (60, 5)])
def test_the_limit_is_7t_and_from_data_bit_40_it_is_5t(rig, bit, limit_t):
    station = rig.station()
    for length_t in (limit_t - SAMPLE_T, limit_t + 0.001):
        symbols = symbols_t(COLOUR)
        is_one = symbols[1 + bit] > 3
        symbols[1 + bit] = length_t
        rig.play(symbols)
        assert (station.heard[-1] == COLOUR) == (is_one == (length_t > limit_t))


@pytest.mark.parametrize(
    ("text", "header"),
    [("0FEA3094" + "A5" * 9, 4), ("7FFF000F" + "A5" * 9, 4), ("FFFF0FEA3094" + "A5" * 9, 6)],
)
def test_short_ones_count_from_the_end_of_a_longer_header(kind, text, header):
    rig = Rig(kind)
    listener, sender = rig.station(), rig.station()
    rig.play_telegram(text, header=header)
    sender.send(text)
    rig.run(900)
    assert listener.heard == [text, text]


@pytest.mark.parametrize(("accepted_t", "whole"), [(15 - SAMPLE_T, True), (15.01, False)])
def test_a_telegram_ends_if_no_pulse_is_accepted_by_15t(rig, accepted_t, whole):
    station = rig.station()
    symbols = symbols_t(TEMPORARY_OFF)
    symbols[symbols.index(9, 20)] = accepted_t - 1
    rig.play(symbols)
    assert (station.heard == [TEMPORARY_OFF]) == whole


@pytest.mark.parametrize(("accepted_t", "second"), [(15.1, "?"), (15.85, "?"), (16.01, COLOUR)])
def test_only_a_pulse_accepted_after_16t_is_a_start_bit(rig, accepted_t, second):
    station = rig.station()
    rig.play([*symbols_t(TEMPORARY_OFF), accepted_t - 1, *symbols_t(COLOUR)])
    assert station.heard == [TEMPORARY_OFF, second]
    assert station.losses() == ({"no_start_bit": 1} if second == "?" else {})


def test_a_station_that_powers_up_in_a_telegram_takes_the_next(rig):
    rig.toggle_at(0, *accumulate(symbols_t(COLOUR)))
    rig.run(100)
    station = rig.station()
    rig.run(400)
    rig.play_telegram(TEMPORARY_OFF)
    assert station.heard == ["?", TEMPORARY_OFF]


def test_telegrams_wait_in_the_ring_while_the_cpu_stalls(rig):
    station = rig.station()
    station.stalled = True
    sent = [message(quick(number), "F") for number in range(1, 12)]
    for text in sent:
        rig.play_telegram(text, rest_t=19)
    station.step()
    assert station.heard == sent


def test_dma_goes_on_past_the_end_of_the_ring_and_of_its_count():
    rig = Rig("pio")
    station = rig.station()
    # Skip to where 2**27 words have all but passed.
    fill = station.engine.mcu.dma.channels[0]
    skipped = fill._trans_count - 3
    fill._trans_count = 3
    fill._write_addr += 2 * (skipped % RING_WORDS)
    station.step()
    station.heard.clear()
    rig.play_telegram(COLOUR)
    rig.play_telegram(TEMPORARY_OFF)
    assert station.heard == [COLOUR, TEMPORARY_OFF]
    assert POSITIONS - 20 < station.line.countdown[0] < POSITIONS
