import weakref

import pytest

from maxi.clock import Clock


def run(clock, start_us, until_us):
    """Sleep exactly as long as the clock allows, on a count that wraps like `ticks_us`."""
    now_us = start_us
    while now_us + clock.idle_us() <= start_us + until_us:
        now_us += clock.idle_us()
        yield now_us - start_us
        clock.advance(now_us % (1 << 30))


@pytest.mark.parametrize("start_us", [0, (1 << 29) - 500, (1 << 30) - 500])
@pytest.mark.parametrize("delay_ms", [1, 450, 60_000, 25 * 60_000 + 7, 30 * 86_400_000])
def test_a_timer_fires_once_and_on_time_across_any_wrap(start_us, delay_ms):
    clock = Clock(start_us)
    times, fired = [], []
    clock.timer(lambda: fired.append(times[-1])).start_ms(delay_ms)
    for time_us in run(clock, start_us, delay_ms * 1000 + 600_000_000):
        times.append(time_us)
    assert fired == [delay_ms * 1000]


def test_a_stopped_timer_is_silent_and_a_restarted_one_counts_anew():
    clock = Clock(0)
    fired = []
    first, second = clock.timer(lambda: fired.append(1)), clock.timer(lambda: fired.append(2))
    first.start_ms(10)
    second.start_ms(10)
    clock.advance(9_000)
    first.stop()
    second.start_ms(10)
    clock.advance(18_999)
    assert fired == []
    clock.advance(19_000)
    assert fired == [2]


def test_an_action_may_start_a_timer_that_was_made_before_its_own():
    clock = Clock(0)
    fired = []
    earlier = clock.timer(lambda: fired.append("earlier"))
    clock.timer(lambda: earlier.start_us(5)).start_us(100)
    clock.advance(100)
    assert clock.idle_us() == 5
    clock.advance(105)
    assert fired == ["earlier"]


def test_a_closed_timer_cannot_be_started_and_leaves_its_slots_next_timer_alone():
    clock = Clock(0)
    fired = []
    closed = clock.timer(lambda: fired.append("closed"))
    closed.start_us(10)
    closed.close()
    size = len(clock.words)
    clock.timer(lambda: fired.append("next")).start_us(30)
    closed.start_us(20)
    clock.advance(29)
    closed.stop()
    assert (fired, len(clock.words)) == ([], size)
    clock.advance(30)
    assert fired == ["next"]


def test_a_closed_timer_lets_go_of_its_owner():
    class Owner:
        def act(self): ...

    clock, owner = Clock(0), Owner()
    clock.timer(owner.act).close()
    owner = weakref.ref(owner)
    assert owner() is None


def test_timers_that_are_due_together_run_in_the_order_they_were_started():
    clock = Clock(0)
    fired = []
    timers = [clock.timer(lambda number=number: fired.append(number)) for number in range(3)]
    for number in (1, 2, 0):
        timers[number].start_us(5)
    clock.advance(5)
    assert fired == [1, 2, 0]


@pytest.mark.parametrize("start_us", [0, (1 << 29) - 250])
def test_a_beat_keeps_its_phase_and_counts_the_beats_that_it_skips(start_us):
    clock = Clock(start_us)
    beats = []
    timer = clock.timer(lambda: beats.append(timer.beat_us(100)))
    timer.start_us(100)
    waits = []
    for now_us in (130, 199, 200, 675, 800):
        clock.advance(start_us + now_us)
        waits.append(clock.idle_us())
    assert beats == [1, 1, 4, 2]
    assert waits == [70, 1, 100, 25, 100]
