import pytest

from host_tests.reference import TEMPORARY_OFF, line_bits, message, quick
from host_tests.rig import FAST, SLOW, Rig
from maxi.link import sender


@pytest.fixture(params=["pio", "sim"])
def rig(request):
    return Rig(request.param)


def by_rank(*numbers):
    return sorted((message(quick(number), "F") for number in numbers), key=line_bits)


def test_a_node_that_has_sent_has_low_priority_until_anyone_uses_it(rig):
    station = rig.station()
    for heard_first in (None, None, 0, 1):
        if heard_first is not None:
            rig.play_telegram(TEMPORARY_OFF, priority=heard_first)
        station.send("000FF01D80")
        rig.run(300)
    assert station.priorities == [0, 1, 0, 1, 1, 0]


def test_a_node_that_learns_late_of_its_success_still_sees_that_a_new_round_has_begun(rig):
    station = rig.station()
    station.send("000FF01D80")
    station.stalled = True
    rig.run(300)
    rig.play_telegram(TEMPORARY_OFF, priority=1)
    station.stalled = False
    station.send("000FF01D80")
    rig.run(300)
    assert station.priorities == [0, 1, 0]


def test_a_babbler_with_the_best_identifier_cannot_starve_the_others(rig):
    texts = by_rank(1, 2, 3)
    stations = [rig.station(0.4 * n, t) for n, t in enumerate((FAST, 1, SLOW))]
    rig.play([], rest_t=5)
    for station, text in zip(stations, texts, strict=True):
        for _ in range(4):
            station.send(text)
    rig.run(12 * 300, step_t=1)
    assert stations[2].heard == texts * 4


def test_a_loser_in_the_data_has_had_its_turn_and_a_loser_in_the_identifier_has_not(rig):
    same_id = sorted([message(quick(1), "F"), message(quick(1), "0")], key=line_bits)
    texts = [*same_id, message(quick(700), "F")]
    stations = [rig.station() for _ in texts]
    rig.play([], rest_t=5)
    for station, text in zip(stations, texts, strict=True):
        station.send(text)
    rig.run(1000)
    assert stations[0].heard == [texts[0], texts[2], texts[1]]
    assert stations[0].priorities == [0, 0, 1]


@pytest.mark.parametrize(("mode", "bit"), [(sender.ALWAYS_HIGH, 0), (sender.ALWAYS_LOW, 1)])
def test_a_fixed_priority_never_changes(rig, mode, bit):
    station = rig.station()
    station.link.sender.priority = mode
    for _ in range(3):
        station.send(TEMPORARY_OFF)
    rig.run(900)
    assert station.priorities == [bit] * 3


def test_a_full_queue_keeps_the_two_telegrams_that_the_line_holds_and_the_newest(rig):
    station = rig.station()
    texts = [message(quick(1), f"{nibble:X}") for nibble in range(11)]
    for text in texts:
        station.send(text)
    rig.run(11 * 320)
    assert station.heard == texts[:2] + texts[5:]
    assert station.losses() == {"queue_full": 3}


def test_a_flood_of_answers_does_not_push_an_event_out(rig):
    station = rig.station()
    for text in (TEMPORARY_OFF, "000FF01D80"):
        station.send(text)
    for _ in range(20):
        station.send("0017", flags=sender.ANSWER)
    rig.run(600)
    assert station.heard[:2] == [TEMPORARY_OFF, "000FF01D80"]


def test_a_short_circuit_drops_and_blocks_answers_but_only_delays_events():
    rig = Rig("sim", "1.2k")
    station = rig.station()
    rig.cable.shorted = True
    station.send("000FF01D80", flags=sender.ANSWER)
    station.send(TEMPORARY_OFF)
    rig.run(100)
    rig.cable.shorted = False
    station.send("000F001D80", flags=sender.ANSWER)
    rig.run(3000)
    assert station.heard == [TEMPORARY_OFF]
    assert station.losses() == {"short_circuit": 1, "answer_dropped": 2}


def test_a_message_is_put_together_from_its_parts(rig):
    station = rig.station()
    station.link.sender.send_message(bytes.fromhex("7FFF000F"), 0xFFFFF, 0, bytes(4), 4, 0, None)
    rig.run(600)
    assert station.heard == ["7FFF000F000000000FFFFF"]


@pytest.mark.parametrize("text", ["", "00", "000F00", "000FF01D", "0FEA", "FFFF", "00" * 1039])
def test_a_telegram_of_a_wrong_length_is_not_sent(text):
    with pytest.raises(ValueError, match="neither a poll"):
        Rig("sim").station().send(text)
