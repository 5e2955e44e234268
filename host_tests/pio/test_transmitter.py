"""§1.7.2, §1.7.4, and the arbitration of §1.9."""

import random
from itertools import accumulate, pairwise

import pytest

from host_tests.reference import SPEEDS_T_NS, TEMPORARY_OFF, line_bits, message, quick, symbols_t
from host_tests.rig import BOARD, FAST, LONGEST_LINE_T, SAMPLE_T, SLOW, Rig
from maxi_tools.notation import speeds

COLOUR = "000FFF800040601D80"


def gaps(times):
    return [later - earlier for earlier, later in pairwise(times)]


def test_pulses_last_2t_and_symbols_3t_7t_or_9t(every_speed):
    station = every_speed.station()
    station.send(COLOUR)
    every_speed.run(480)
    longest_e = 2 * SAMPLE_T if every_speed.speed in ("2M", "4M") else SAMPLE_T
    sent = gaps([on for on, _, _ in station.pulses])
    for found, nominal in zip(sent, symbols_t(COLOUR), strict=True):
        assert -1e-6 <= found - nominal <= longest_e + 1e-6
    assert all(abs(off - on - 2) <= SAMPLE_T for on, off, _ in station.pulses)
    assert [level for _, _, level in station.pulses] == [1, 0] * 37
    assert station.heard == [COLOUR]
    assert station.link.counters.sent == 1


def test_the_start_bit_comes_19t_after_the_last_edge_of_a_busy_line(every_speed):
    station = every_speed.station()
    symbols = symbols_t(TEMPORARY_OFF)
    every_speed.toggle_at(0, *accumulate(symbols))
    last_edge_t = every_speed.now_t + sum(symbols)
    every_speed.run(10)
    station.send(COLOUR)
    every_speed.run(720)
    assert 19 - 1e-6 <= station.pulses[0][0] - last_edge_t <= 19.6
    assert station.heard == [TEMPORARY_OFF, COLOUR]


@pytest.mark.parametrize("start_t", [16.6, 17.5, 18.5])
def test_a_waiting_station_joins_another_start_bit(rig, start_t):
    station = rig.station(t=SLOW)
    rig.toggle_at(0, 3, 3 + start_t)  # the third edge is a start bit and no more
    rig.run(5)
    station.send(TEMPORARY_OFF)
    rig.run(320)
    assert station.heard[-1] == TEMPORARY_OFF
    assert len(rig.edges) == 2 + 42
    assert "lost_arbitration" not in station.losses()


@pytest.mark.parametrize("clocks", [(SLOW, FAST, 1), (FAST, SLOW, SLOW), (1, FAST, FAST)])
def test_of_three_that_collide_the_lowest_wins_undamaged_and_the_others_follow(every_speed, clocks):
    rig = every_speed
    texts = sorted([message(quick(n), "F") for n in (1, 2, 700)], key=line_bits)
    places = (0, LONGEST_LINE_T, 0.3)
    stations = [rig.station(place, t) for place, t in zip(places, clocks, strict=True)]
    rig.play([], rest_t=5)  # a busy line makes all wait for the same start
    for station, text in reversed(list(zip(stations, texts, strict=True))):
        station.send(text)
    rig.run(1000)
    for rank, station in enumerate(stations):
        assert station.heard == texts
        assert station.losses() == ({"lost_arbitration": rank} if rank else {})
        assert station.link.counters.sent == 1


@pytest.mark.parametrize("bit", [0, 15, 16, 39, 55, 56, 71])
def test_arbitration_is_decided_at_any_bit(kind, bit):
    rig = Rig(kind)
    other = f"{int(COLOUR, 16) ^ 1 << 71 - bit:018X}"
    if bit == 15:  # the identifier turns long, and the short 1-bits move
        other = "000E" + other[4:]
    first, second = sorted([COLOUR, other], key=line_bits)
    # From data bit 40 on, §1.9 leaves no room for the line's delay.
    winner, loser = rig.station(t=SLOW), rig.station(LONGEST_LINE_T if bit < 56 else 0, FAST)
    rig.play([], rest_t=5)
    loser.send(second)
    winner.send(first)
    rig.run(1100)
    assert winner.heard == loser.heard == [first, second]
    assert (winner.losses(), loser.losses()) == ({}, {"lost_arbitration": 1})


def test_equal_telegrams_merge_and_both_count_as_sent(rig):
    stations = rig.station(t=SLOW), rig.station(LONGEST_LINE_T, FAST)
    rig.play([], rest_t=5)
    for station in stations:
        station.send(COLOUR)
    rig.run(1000)
    for station in stations:
        assert (station.heard, station.link.counters.sent, station.losses()) == ([COLOUR], 1, {})


def test_a_message_that_a_longer_one_swallows_is_sent_again(rig):
    short, long = rig.station(), rig.station()
    rig.play([], rest_t=5)
    short.send(TEMPORARY_OFF)
    long.send(TEMPORARY_OFF + "1234")
    rig.run(750)
    assert short.heard == [TEMPORARY_OFF + "1234", TEMPORARY_OFF]


def test_a_poll_that_another_node_completes_counts_as_sent(rig):
    poller, publisher = rig.station(), rig.station()
    rig.play([], rest_t=5)
    poller.send("000F")
    publisher.send(COLOUR)
    rig.run(700)
    assert (poller.heard, poller.link.counters.sent) == ([COLOUR], 1)


def test_a_glitch_in_every_pause_does_not_stop_the_transmitter(rig):
    station = rig.station()
    record = station.tap.on_driver

    def glitch_after_pulse(level):
        record(level)
        if level is None:
            rig.toggle_at(0.4, 0.55)

    station.tap.on_driver = glitch_after_pulse
    station.send(TEMPORARY_OFF)
    rig.run(300)
    assert (station.heard, station.losses()) == ([TEMPORARY_OFF], {})


@pytest.mark.parametrize(("speed", "peer_t"), [("4M", FAST), ("250k", SLOW)])
def test_1028_data_bytes_pass_while_both_cpus_stall(kind, speed, peer_t):
    rig = Rig(kind, speed)
    text = "FFFF0FEA3094" + random.Random(1).randbytes(1028 + 3).hex().upper()
    sender, listener = rig.station(t=peer_t), rig.station(LONGEST_LINE_T, 2 - peer_t)
    sender.send(text)
    sender.stalled = listener.stalled = True
    rig.run(48_000, step_t=1000)
    assert sender.pulses[-1][1] is not None
    listener.step()
    assert listener.heard == [text]


@pytest.mark.parametrize("after_t", [0, 100])
def test_a_short_circuit_cuts_the_driver_off_after_the_self_hold_time(every_speed, after_t):
    station = every_speed.station()
    station.send(TEMPORARY_OFF)
    every_speed.run(after_t)
    every_speed.cable.shorted = True
    every_speed.run(200)
    on, off, _ = station.pulses[-1]
    assert off - on == pytest.approx(2 if every_speed.speed in ("2M", "4M") else 1, abs=0.01)
    assert station.losses()["short_circuit"] == 1


def test_a_short_circuit_is_retried_about_once_a_second_until_it_is_gone(kind):
    rig = Rig(kind, "9.6k")
    second_t = 1e9 / rig.t_ns
    station = rig.station()
    rig.cable.shorted = True
    station.send(TEMPORARY_OFF)
    rig.run(2.5 * second_t, step_t=50)
    retries = gaps([on for on, _, _ in station.pulses])
    assert len(retries) == 2
    assert all(0.75 <= each / second_t <= 1 for each in retries)
    rig.cable.shorted = False
    rig.run(second_t, step_t=50)
    assert station.heard == [TEMPORARY_OFF]


@pytest.mark.parametrize("keeps_line_low", [False, True])
def test_a_station_with_line_hold_pulls_an_idle_high_line_low(rig, keeps_line_low):
    station = rig.station()
    station.link.sender.keeps_line_low = keeps_line_low
    rig.play([], rest_t=100)
    assert [level for _, _, level in station.pulses] == ([0] if keeps_line_low else [])
    assert rig.peer.level == (0 if keeps_line_low else 1)
    rig.play_telegram(TEMPORARY_OFF)
    assert (station.heard, station.losses()) == ([TEMPORARY_OFF], {})


def test_two_stations_with_line_hold_make_one_start_bit(rig):
    for station in (rig.station(t=SLOW), rig.station(LONGEST_LINE_T, FAST)):
        station.link.sender.keeps_line_low = True
    rig.play([], rest_t=200)
    assert len(rig.edges) == 2


@pytest.mark.parametrize("new", ["1.2k", "4M"])
def test_a_change_of_speed_in_a_telegram_sends_it_again_at_the_new_one(kind, new):
    rig = Rig(kind, "250k")
    station = rig.station()
    station.send(TEMPORARY_OFF)
    rig.run(50)
    station.line.set_speed(speeds.parse(new))
    rig.speed, rig.t_ns = new, SPEEDS_T_NS[new]
    station.stalled = True
    listener = rig.station()
    station.stalled = False
    rig.run(400)
    assert listener.heard[-1:] == station.heard[-1:] == [TEMPORARY_OFF]


@pytest.mark.parametrize("speed", ["250k", "4M"])
def test_close_turns_the_driver_off_in_a_pulse_and_frees_the_hardware(speed):
    rig = Rig("pio", speed)
    station = rig.station()
    station.send(TEMPORARY_OFF)
    station.stalled = True
    while not station.pulses:
        rig.run(0.25)
    station.line.close()
    rig.run(100)
    [(on, off, _)] = station.pulses
    assert off - on < 0.5
    assert not station.engine.levels[BOARD.line["tx_enable"]]
    assert station.engine.hardware.loaded == [[], []]
    assert len(station.engine.hardware.free_channels) == 12
