"""§2.7: a poll is completed inside its own telegram, with the CPU stopped."""

from itertools import accumulate

import pytest

from host_tests.reference import TEMPORARY_OFF, TIME, message, quick, symbols_t
from host_tests.rig import FAST, LONGEST_LINE_T, SLOW, Rig

LONG_ID = "0FEA3094"


def offer(station, identifier, data):
    """Returns the global answer in hex."""
    text = message(identifier, data, TIME)
    station.link.answers.withdraw()
    parts = int(text[-5:], 16), int(data[-1], 16), bytearray.fromhex(data[:-1])
    assert station.link.answers.offer(bytes.fromhex(identifier), *parts, [len(data) // 2] * 2)
    return text


def as_local(text):
    return f"{int(text[0], 16) | 8:X}{text[1:]}"


@pytest.mark.parametrize(("poller_t", "publisher_t"), [(FAST, SLOW), (SLOW, FAST)])
def test_polls_back_to_back_are_answered_from_the_far_end(every_speed, poller_t, publisher_t):
    rig = every_speed
    poller, publisher = rig.station(t=poller_t), rig.station(LONGEST_LINE_T, publisher_t)
    answer = offer(publisher, quick(1), "5")
    publisher.stalled = True
    rig.run(1)
    for text in ("000F", "800F", "0017", "000F", TEMPORARY_OFF, "800F"):
        poller.send(text)
    rig.run(1750, step_t=1)
    local = as_local(answer)
    assert poller.heard == [answer, local, "0017", answer, TEMPORARY_OFF, local]
    assert set(poller.priorities) == {0, 1}


@pytest.mark.parametrize("data", ["0", "F", "64000", "FFFFFFFFF", "123456789"])
def test_every_length_of_value_is_answered_under_a_long_identifier(rig, data):
    publisher = rig.station()
    answer = offer(publisher, LONG_ID, data)
    rig.run(1)
    rig.play_telegram(LONG_ID, header=4, rest_t=500)
    assert publisher.heard == [answer]


def test_no_other_identifier_is_answered_and_the_next_poll_still_is(rig):
    publisher = rig.station(t=SLOW)
    answer = offer(publisher, LONG_ID, "5")
    rig.run(1)
    for bit in (1, 6, 15, 30, 31):
        rig.play_telegram(f"{0x0FEA3094 ^ 1 << 31 - bit:08X}", FAST, rest_t=19 * FAST)
        assert publisher.pulses == []
        rig.play_telegram(LONG_ID, FAST, rest_t=220)
        assert publisher.heard[-1] == answer
        publisher.pulses.clear()


def test_an_answer_does_not_use_up_the_nodes_turn(rig):
    publisher = rig.station()
    offer(publisher, quick(1), "5")
    rig.run(1)
    rig.play_telegram("000F", rest_t=200)
    publisher.send(TEMPORARY_OFF)
    rig.run(300)
    assert publisher.priorities == [0, 0]


@pytest.mark.parametrize("offered", [True, False])
def test_the_answerers_do_not_disturb_the_nodes_own_telegrams(rig, offered):
    publisher, listener = rig.station(), rig.station()
    answer = offer(publisher, quick(1), "5")
    if not offered:
        publisher.link.answers.withdraw()
    texts = [
        answer if offered else message(quick(1), "A", TIME),
        message(quick(3), "F"),
        TEMPORARY_OFF,
    ]
    for text in texts:
        publisher.send(text)
    rig.run(1000)
    assert (listener.heard, publisher.losses()) == (texts, {})
    assert all(abs(off - on - 2) < 0.13 for on, off, _ in publisher.pulses)


def test_a_node_that_has_just_lost_to_the_poll_answers_it(rig):
    poller, publisher = rig.station(), rig.station(LONGEST_LINE_T)
    answer = offer(publisher, quick(1), "5")
    rig.run(1)
    rig.play_telegram("0017", rest_t=5)
    publisher.send(TEMPORARY_OFF)
    poller.send("000F")
    rig.run(650)
    assert poller.heard == ["0017", answer, TEMPORARY_OFF]


@pytest.mark.parametrize("speed", ["250k", "4M"])
def test_a_value_that_changes_at_any_moment_is_never_torn_or_stale(kind, speed):
    rig = Rig(kind, speed)
    publisher = rig.station()
    poll = symbols_t("000F")
    for change_t in range(1, 420, 11):
        old = offer(publisher, quick(1), "FFFFFFFFF")
        rig.run(1)
        rig.toggle_at(0, *accumulate(poll))
        rig.run(change_t)
        publisher.link.answers.withdraw()
        publisher.link.answers.offer(b"\x00\x0f", 0x00C80, 0, bytearray(4), (4, 4))
        rig.run(520 - change_t)
        new = message(quick(1), "000000000", TIME)
        # Unanswered is allowed: the node then answers separately.
        in_time = change_t < sum(poll[:-5])
        assert publisher.heard.pop() in ((new, "000F") if in_time else (old, new, "000F"))
        assert publisher.heard == []


def test_a_new_identifier_takes_the_old_ones_place(rig):
    publisher = rig.station()
    offer(publisher, LONG_ID, "123456789")
    rig.run(1)
    answer = offer(publisher, quick(2), "5")
    rig.run(1)
    rig.play_telegram(LONG_ID)
    rig.play_telegram(quick(2), rest_t=250)
    assert publisher.heard == [LONG_ID, answer]
