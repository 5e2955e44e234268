"""The line holds a second telegram behind the first, and plays it without the CPU."""

from itertools import pairwise

import pytest

from host_tests.reference import line_bits, message, quick, symbols_t, write
from host_tests.rig import Rig
from maxi.link import sender
from maxi_tools.notation import speeds

SHORT, NEXT = message(quick(1), "F"), message(quick(2), "5")


def pauses(station):
    """The T before each start bit but the first."""
    gaps = (later[0] - earlier[0] for earlier, later in pairwise(station.pulses))
    return [gap for gap in gaps if gap > 15]


def queue(station, *texts):
    """Queue them and stall. Gives a list that fills with what became of each."""
    outcomes = []
    for text in texts:
        station.send(text, done=lambda sent, text=text: outcomes.append((text, sent)))
    station.stalled = True
    return outcomes


def test_two_telegrams_go_out_19t_apart_while_the_cpu_stalls(every_speed):
    station = every_speed.station()
    outcomes = queue(station, SHORT, NEXT)
    every_speed.run(600, step_t=600)
    assert pauses(station) == [pytest.approx(19.3, abs=0.3 + 1e-6)]
    station.step()
    station.step()
    assert (station.heard, station.priorities) == ([SHORT, NEXT], [0, 1])
    assert outcomes == [(SHORT, True), (NEXT, True)]


def test_a_cpu_that_looks_once_in_each_telegram_keeps_the_line_full(rig):
    # Twice as many symbols as the PIO's buffer has, with a poll and the longest that can follow.
    longest = write("0FEA3094", 2, "123456789")
    texts = [SHORT, longest, quick(3), longest, longest, NEXT, *[longest] * 5]
    station = rig.station()
    queue(station, texts[0])
    rig.run(20)
    pulses = 0
    for playing, text in pairwise(texts):
        queue(station, text)
        pulses += 2 + 4 * len(playing)
        while len(station.pulses) < pulses + 3:
            assert rig.now_t < 10_000
            rig.run(20, step_t=20)
        station.step()
    rig.run(800, step_t=800)
    station.step()
    assert (station.heard, station.losses()) == (texts, {})
    assert pauses(station) == [pytest.approx(19.3, abs=0.3 + 1e-6)] * (len(texts) - 1)


@pytest.mark.parametrize("loser", ["identifier", "data", "swallowed"])
def test_a_loss_in_the_first_drops_the_second_and_both_then_go_in_order(kind, loser):
    rival = {"identifier": message(quick(700), "F"), "data": message(quick(1), "0")}.get(loser)
    winner, first = sorted([SHORT, rival], key=line_bits) if rival else (SHORT + "1234", SHORT)
    rig = Rig(kind)
    station, other = rig.station(), rig.station()
    rig.play([], rest_t=5)
    other.send(winner)
    outcomes = queue(station, first, NEXT)
    rig.run(700, step_t=100)
    assert (other.heard[-1:], outcomes) == ([winner], [])
    station.stalled = False
    rig.run(600, step_t=20)
    assert other.heard[-3:] == [winner, first, NEXT]
    assert (outcomes, station.losses()) == ([(first, True), (NEXT, True)], {"lost_arbitration": 1})


def test_a_loss_in_the_second_does_not_send_the_first_again(kind):
    rig = Rig(kind)
    station, other = rig.station(), rig.station()
    outcomes = queue(station, SHORT, NEXT)
    rig.run(50)
    rival = message(quick(700), "F")
    other.send(rival)  # with high priority, against the low one of a node that has had its turn
    rig.run(600, step_t=100)
    station.stalled = False
    rig.run(300, step_t=20)
    assert other.heard == [SHORT, rival, NEXT]
    assert (outcomes, station.losses()) == ([(SHORT, True), (NEXT, True)], {"lost_arbitration": 1})


@pytest.mark.parametrize("whole", [0, 1])
def test_a_short_circuit_stops_the_line_and_what_was_not_whole_goes_after_the_pause(kind, whole):
    rig = Rig(kind, "1.2k")
    station = rig.station()
    outcomes = queue(station, SHORT, NEXT)
    rig.run(100 + whole * sum(symbols_t(SHORT)), step_t=100)
    rig.cable.shorted = True
    rig.run(30)
    rig.cable.shorted = False
    pulses = len(station.pulses)
    rig.run(300, step_t=300)
    assert len(station.pulses) == pulses
    station.stalled = False
    rig.run(1e9 / rig.t_ns + 700, step_t=100)
    assert [each for each in station.heard if each in (SHORT, NEXT)] == [SHORT, NEXT]
    assert (outcomes, station.link.counters.short_circuit) == ([(SHORT, True), (NEXT, True)], 1)


@pytest.mark.parametrize("whole", [0, 1])
def test_a_change_of_speed_sends_again_only_what_was_not_whole(kind, whole):
    rig = Rig(kind, "2M")
    station, listener = rig.station(), rig.station()
    outcomes = queue(station, SHORT, NEXT)
    rig.run(100 + whole * sum(symbols_t(SHORT)), step_t=100)
    for each in rig.stations:
        each.link.set_speed(speeds.parse("4M"))
    station.stalled = False
    rig.run(600, step_t=20)
    assert [each for each in listener.heard if each in (SHORT, NEXT)] == [SHORT, NEXT]
    assert outcomes == [(SHORT, True), (NEXT, True)]


def test_long_telegrams_keep_their_places_among_short_ones(kind):
    long = message(quick(3), "5A" * 60 + "0")
    rig = Rig(kind, "4M")
    station = rig.station()
    for text in (SHORT, long, NEXT):
        station.send(text)
    rig.run(4000, step_t=100)
    assert (station.heard, station.losses()) == ([SHORT, long, NEXT], {})


@pytest.mark.parametrize(("flags", "heard"), [(sender.ANSWER, 0), (0, 1)])
def test_only_an_answer_is_given_up_after_16_losses_in_its_data(kind, flags, heard):
    winner, loser = sorted([SHORT, message(quick(1), "0")], key=line_bits)
    rig = Rig(kind, "4M")
    station, other = rig.station(), rig.station()
    for each in (station, other):
        each.link.sender.priority = sender.ALWAYS_HIGH
    rig.play([], rest_t=5)
    station.send(loser, flags=flags)
    other.send(winner)
    for sent in range(1, 16):
        other.send(winner)
        while other.link.counters.sent < sent:
            assert rig.now_t < 10_000
            rig.run(40, step_t=40)
    station.send(NEXT)
    rig.run(900, step_t=40)
    assert [each for each in other.heard if each != "?"] == [winner] * 16 + [loser] * heard + [NEXT]
    assert station.link.counters.lost_arbitration == 16
    assert station.link.counters.answer_dropped == 1 - heard


def test_an_answer_that_a_short_circuit_takes_from_behind_an_event_leaves_no_trace(kind):
    rig = Rig(kind, "1.2k")
    station = rig.station()
    rig.cable.shorted = True
    station.send(SHORT)
    station.send(NEXT, flags=sender.ANSWER)
    rig.run(30)
    rig.cable.shorted = False
    while not station.link.counters.sent:
        assert rig.now_t < 1e9 / rig.t_ns + 400
        rig.run(50, step_t=50)
    assert (station.heard, station.losses()) == ([SHORT], {"short_circuit": 1, "answer_dropped": 1})
