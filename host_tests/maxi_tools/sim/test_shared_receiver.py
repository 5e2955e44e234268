"""Listeners that sleep must get just what they would get from every edge."""

import random
from itertools import accumulate
from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from host_tests.reference import explicit, message, quick, symbols_t
from maxi.link.receiver import Receiver
from maxi.link.symbols import POSITIONS, RING_WORDS
from maxi_tools.notation import speeds
from maxi_tools.sim import Bus
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.listener import Listener
from maxi_tools.sim.scheduler import Scheduler

T_NS = 2000
SEEDS = st.integers(0, 2**32)
FEWER = settings(max_examples=settings().max_examples // 5)  # each is a whole run, twice


def with_and_without_sleeping(story, seed):
    """With news of foreign telegrams too, since a step for one can bring a reaction forward."""
    foresee = Listener.foresee_end
    with mock.patch.object(Listener, "foresee_end", new=lambda it, last, _: foresee(it, last, b"")):
        quickly = story(random.Random(seed))
    with mock.patch.object(Listener, "_sleep", return_value=None):
        return quickly, story(random.Random(seed))


def rough_line(chance):
    """Telegrams from two places, with symbols near the limits, and looks at any moment."""
    cable, log = Cable(), []
    scheduler = cable.scheduler
    length_ns = T_NS * chance.choice([0.01, 0.3, 0.88, 3])
    spread = chance.choice([50e-6, 0.01, 0.06])

    def station(number):
        def read():
            while found := receiver.poll():
                plain = bytes(receiver.telegram[: receiver.length()])
                log.append((number, scheduler.now, found, plain, receiver.priority()))
            log.append((number, scheduler.now, line.countdown[0]))

        place_ns, error = chance.uniform(0, length_ns), chance.uniform(-spread, spread)
        line = SimLine(cable, speeds.parse("250k"), place_ns, error, read)
        receiver = Receiver(line)
        receiver.filter.add(b"", b"")
        return [
            read,
            lambda: log.append((number, scheduler.now, line.idle, line.hold, line.tap.level)),
            lambda: line.tap._take(1 - line.tap.level),  # a glitch here and nowhere else
        ]

    stations = [station(number) for number in range(4)]
    peers = [Tap(cable, chance.uniform(0, length_ns), lambda _: None) for _ in range(2)]
    time_t = 0
    for _ in range(5):
        data = chance.randbytes(chance.choice([0, 4, 8])).hex() + "F"
        symbols = [19.0, *symbols_t(message(quick(chance.randrange(1, 4000)), data))]
        if chance.random() < 0.5:
            at = chance.choice([0, chance.randrange(len(symbols))])
            limit = chance.choice([0.3, 1, 2, 5, 7, 14, 15, 16])
            symbols[at] = limit * chance.uniform(0.9, 1.1)
        speakers, t = chance.sample(peers, chance.randint(1, 2)), chance.uniform(0.97, 1.03)
        times_t = list(accumulate((each * t for each in symbols), initial=time_t))[1:]
        for time_t in times_t:
            peer = chance.choice(speakers)
            scheduler.at(time_t * T_NS, lambda peer=peer: peer.drive(1 - peer.level))
        for action in chance.choices(range(3), (10, 10, 1), k=4):
            when_t = chance.choice([chance.choice(times_t), time_t + 14]) + chance.uniform(0, 6)
            scheduler.at(when_t * T_NS, chance.choice(stations)[action])
    scheduler.run_until((time_t + 40) * T_NS)
    return sorted(log, key=lambda entry: entry[:2])


def busy_installation(chance):
    """Collisions, polls with answers, long telegrams, short circuits and power cuts."""
    speed, t_ns = chance.choice([("250k", 2000), ("4M", 125), ("76.8k", 8000)])
    bus, spread = Bus(speed, seed=1), chance.choice([50e-6, 0.06])

    def add(**keys):
        place_m, error = chance.uniform(0, 0.88 * t_ns / 5), chance.uniform(-spread, spread)
        return bus.add(position_m=place_m, clock_error=error, **keys)

    contacts = [add(object="boolean", id=f"Q{n}", debounce="none") for n in range(1, 5)]
    nodes = [*contacts, add(object="lamp", id="Q9", line_hold=True, delay=8, colours="rgbw")]
    actions = [
        lambda: [each.set_input(0, chance.random() < 0.5) for each in contacts],
        lambda: chance.choice(contacts).set_input(1, chance.random() < 0.5),
        lambda: bus.send(quick(chance.randint(1, 5))),
        lambda: bus.send(explicit(1, quick(chance.randint(1, 4)), 4)),
        lambda: bus.send(message(quick(9), chance.randbytes(12).hex() + "0")),
        lambda: chance.choice(nodes).power_cycle(),
        lambda: setattr(bus, "shorted", chance.random() < 0.3),
    ]
    for action in chance.choices(actions, (4, 4, 4, 2, 2, 1, 1), k=10):
        bus.run(chance.uniform(0, 400) * t_ns / 1e9)
        action()
    bus.run(3000 * t_ns / 1e9)
    return bus.telegrams, [node.counters for node in nodes], nodes[-1].colour


@FEWER
@given(SEEDS)
def test_sleeping_changes_nothing_on_a_rough_line(seed):
    quickly, exactly = with_and_without_sleeping(rough_line, seed)
    assert quickly == exactly


@FEWER
@given(SEEDS)
def test_sleeping_changes_nothing_in_a_busy_installation(seed):
    quickly, exactly = with_and_without_sleeping(busy_installation, seed)
    assert quickly == exactly


def test_a_listener_costs_at_most_three_events_for_a_telegram_of_any_length():
    def events(listeners):
        bus = Bus()
        for number in range(listeners):
            bus.add(object="boolean", id=f"Q{number + 2}", position_m=number)
        text = message(quick(1), "A5" * 40 + "0")
        bus.send(text)
        bus.run(0.01)
        with mock.patch.object(Scheduler, "at", autospec=True, side_effect=Scheduler.at) as at:
            bus.send(text)
            bus.run(0.01)
        assert [each.hex for each in bus.telegrams] == [text, text]
        return at.call_count

    assert events(21) - events(1) <= 3 * 20


@FEWER
@given(SEEDS)
def test_a_refused_telegram_reaches_the_ring_on_time_without_news(seed):
    chance, cable, news = random.Random(seed), Cable(), []
    scheduler, speed = cable.scheduler, speeds.parse("250k")
    choosy = SimLine(cable, speed, 900, 40e-6, lambda: news.append(scheduler.now))
    choosy.accepts = lambda header: header[:2] == bytes.fromhex(quick(1))
    other, peer = SimLine(cable, speed, 900, 40e-6), Tap(cable, 0, lambda _: None)
    sent = [(chance.randint(1, 4), chance.random() < 0.2) for _ in range(8)]
    time_t, expected = 0, [0]
    for number, low in sent:
        for gap in (19, *symbols_t(message(quick(number), "F"), priority=low)):
            time_t += gap
            scheduler.at(time_t * T_NS, lambda: peer.drive(1 - peer.level))
        expected += [time_t] * (number == 1 or low)
        if chance.random() < 0.5:
            scheduler.run_until((time_t + chance.uniform(-20, 18)) * T_NS)
            assert (choosy.countdown[0], choosy.ring) == (other.countdown[0], other.ring)
            assert chance.random() < 0.5 or choosy.idle == other.idle
    scheduler.run_until((time_t + 20) * T_NS)
    assert (choosy.countdown[0], choosy.ring) == (other.countdown[0], other.ring)
    # One that was woken gets news that it could do without.
    heard = {round((time - 900) / T_NS) - 15 for time in news[1:]}
    assert heard >= set(expected[1:])


def test_refused_telegrams_give_news_only_often_enough_to_keep_the_ring_from_filling():
    cable, news = Cable(), []
    line = SimLine(cable, speeds.parse("250k"), on_news=lambda: news.append(line.countdown[0]))
    line.accepts = lambda _: False
    peer = Tap(cable, 0, lambda _: None)
    for time_t in accumulate(400 * [19, *symbols_t(message(quick(1), "F"))]):
        cable.scheduler.run_until(time_t * T_NS)
        peer.drive(1 - peer.level)
    # At power-up, and after each 147 telegrams of 7 words, which are an eighth of the ring.
    assert [POSITIONS - each for each in news] == [1, 1 + 147 * 7, 1 + 294 * 7]


def test_a_sleeping_listener_fills_its_ring_across_the_end_of_ring_and_count():
    cable, text = Cable(), message(quick(1), "123456789")
    line, peer = SimLine(cable, speeds.parse("250k")), Tap(cable, 0, lambda _: None)
    line.countdown[0] = 5
    for time_t in accumulate([19, *symbols_t(text)]):
        cable.scheduler.at(time_t * T_NS, lambda: peer.drive(1 - peer.level))
    cable.scheduler.run_until(1000 * T_NS)
    # Silence at power-up, start and priority, 9 bytes, and the end.
    assert line.countdown[0] == POSITIONS + 5 - 12
    used = [at for at, word in enumerate(line.ring) if word]
    assert used == [*range(6), *range(RING_WORDS - 4, RING_WORDS)]
