"""Faults of the signal, on the real PIO programs and on the simulator's line alike."""

from collections import Counter
from itertools import accumulate, pairwise

import pytest

from host_tests.faults.coding import scramble
from host_tests.reference import SPEEDS_T_NS, message, quick, symbols_t
from host_tests.rig import FAST, SLOW, Rig, Station

SUBSCRIBED, OWN = quick(1), quick(2)
ANSWER, EVENT = message(OWN, "6"), message(quick(3), "9")
DAMAGE = {"foreign", "bad_length", "bad_signature", "no_start_bit"}


class Victim:
    """A station that subscribes to one value, and answers polls for another."""

    def __init__(self, rig, t):
        self.rig = rig
        self.station = Station(rig, 0, t)
        rig.stations.append(self.station)
        self.taken = []
        signature = int(message(SUBSCRIBED, "0")[-5:], 16)
        self.station.link.subscribe(bytes.fromhex(SUBSCRIBED), signature, self._take)
        assert self.station.line.offer(0, bytearray(scramble(ANSWER)), 5, 2)
        self._counted = Counter()

    def _take(self, found):
        self.taken.append(message(SUBSCRIBED, f"{found.nibble:X}"))

    def news(self):
        """What it has taken, and the losses that it has counted, since the last call."""
        counted = Counter(self.station.losses(), foreign=self.station.link.receiver.foreign())
        news = self.taken[:], counted - self._counted
        self._counted, self.taken[:] = counted, []
        return news

    def run_until_heard(self, text):
        self.station.heard.clear()
        for _ in range(200):
            if text in self.station.heard:
                return
            self.rig.run(10)
        raise AssertionError(f"{text} did not come, but {self.station.heard}")

    def wait_out_a_pause(self):
        """§1.7.2: a second, after a short circuit."""
        second_t = 1e9 / self.rig.t_ns
        while self.station.link.sender.is_suspended():
            self.rig.run(second_t / 50, step_t=second_t)

    def assert_recovered(self):
        """It takes the very next telegram, answers a poll inside its frame, and can send."""
        rig, text = self.rig, message(SUBSCRIBED, "A")
        self.news()
        rig.play_telegram(text)
        assert self.news() == ([text], {})
        rig.play_telegram(OWN, rest_t=0)
        self.run_until_heard(ANSWER)
        self.station.send(EVENT)
        self.run_until_heard(EVENT)
        rig.run(10)
        assert self.news() == ([], {"foreign": 2})
        # The driver was never left on. The simulator's stays on while noise hides its pulse.
        limit_t, pulses = 4 if rig.kind == "pio" else 15, self.station.pulses
        assert [(on, off) for on, off, _ in pulses if not off or off - on > limit_t] == []
        pulses.clear()


@pytest.fixture(params=["pio", "sim"])
def kind(request):
    return request.param


@pytest.fixture
def trials(kind, random, amount, tally):
    """Gives a victim, a telegram for it and that telegram's edges, and checks the recovery."""

    def trials(speeds=("250k", "2M", "4M")):
        count = amount(2, 60) if kind == "pio" else amount(25, 1500)
        for number in range(count):
            if number % 10 == 0:
                rig = Rig(kind, random.choice(speeds))
                victim = Victim(rig, random.uniform(FAST, SLOW))
            rig.run(25 + random.random())
            text = message(SUBSCRIBED, f"{random.randrange(16):X}")
            lengths = symbols_t(text, priority=random.randrange(2))
            yield victim, text, [0, *accumulate(lengths)]
            victim.assert_recovered()
            tally["faults"] += 1

    return trials


def play(victim, edges_t):
    victim.rig.toggle_at(*sorted(edges_t))
    victim.rig.run(max(edges_t) + 25)
    return victim.news()


def assert_whole_or_counted(news, text):
    taken, counted = news
    assert taken == [text] or (not taken and counted)
    assert set(counted) <= DAMAGE


def noise(random, start_t, length_t):
    edges_t = [start_t]
    while edges_t[-1] < start_t + length_t:
        edges_t.append(edges_t[-1] + random.expovariate(1 / random.choice((0.3, 2, 6))))
    return edges_t


def test_glitches_under_t_6_do_no_harm(trials, random):
    for victim, text, edges_t in trials():
        symbols = random.sample(list(pairwise(edges_t)), 30)
        starts_t = [random.uniform(edge_t + 0.3, next_t - 0.5) for edge_t, next_t in symbols]
        ends_t = [each + random.uniform(0.01, 0.15) for each in starts_t]
        assert play(victim, edges_t + starts_t + ends_t) == ([text], {})


def test_wider_glitches_leave_a_telegram_whole_or_have_it_counted(trials, random):
    for victim, text, edges_t in trials():
        starts_t = [random.uniform(0, edges_t[-1] + 20) for _ in range(random.randint(1, 3))]
        ends_t = [each + random.uniform(0.17, 3) for each in starts_t]
        assert_whole_or_counted(play(victim, edges_t + starts_t + ends_t), text)


def test_a_telegram_with_lost_edges_is_counted_and_not_taken(trials, random):
    for victim, _, edges_t in trials():
        at = random.randrange(len(edges_t))
        del edges_t[at : at + random.randint(1, 2)]
        taken, counted = play(victim, edges_t)
        assert not taken
        assert set() < set(counted) <= DAMAGE


def test_a_telegram_with_extra_edges_is_counted_and_not_taken(trials, random):
    for victim, _, edges_t in trials():
        # Only the 9T of a 1-bit and the silence at the end have room for whole pulses.
        rooms_t = [each for each in edges_t if each + 3 not in edges_t]
        start_t = random.choice(rooms_t)
        extra_t = [start_t + 3, start_t + 6][: random.randint(1, 2)]
        taken, counted = play(victim, edges_t + extra_t)
        assert not taken
        assert set() < set(counted) <= DAMAGE


def test_a_telegram_that_is_cut_off_has_a_bad_length(trials, random):
    for victim, _, edges_t in trials():
        bits = random.randrange(40)
        is_a_poll = bits == 16
        assert play(victim, edges_t[: 2 + bits]) == ([], {} if is_a_poll else {"bad_length": 1})


def test_a_burst_of_noise_is_not_taken_and_is_counted(trials, random):
    for victim, _, _ in trials():
        taken, counted = play(victim, noise(random, 0, 150))
        assert not taken
        assert set() < set(counted) <= DAMAGE


def test_noise_in_a_nodes_own_telegram_does_not_stop_it(trials, random):
    for victim, text, edges_t in trials(("9.6k", "250k", "4M")):
        station = victim.station
        sent = station.link.counters.sent
        station.send(text)
        taken, _ = play(victim, noise(random, random.uniform(0, edges_t[-1]), 30))
        victim.wait_out_a_pause()
        victim.rig.run(400)
        assert station.link.counters.sent == sent + 1
        assert set(taken + victim.news()[0]) <= {text}


def test_a_telegram_at_a_wrong_speed_is_not_taken(trials, random, tally):
    for victim, _, edges_t in trials(("250k",)):
        ratio = random.choice([1 / 16, 1 / 8, 1 / 4, 1 / 2, 2, 4, 8])
        taken, counted = play(victim, [ratio * each for each in edges_t])
        assert not taken
        assert set(counted) <= DAMAGE
        # Further off, all pulses are too narrow, or each is a lone start bit.
        assert counted or not 1 / 4 <= ratio <= 4


@pytest.mark.parametrize("own", ["1.2k", "250k", "4M"])
def test_no_speed_passes_for_another(own):
    victim, text = Victim(Rig("sim", own), 1), message(SUBSCRIBED, "F")
    victim.rig.run(25)
    for other, t_ns in SPEEDS_T_NS.items():
        for length_t in symbols_t(text):
            victim.rig.toggle_at(0)
            victim.rig.run(length_t * t_ns / SPEEDS_T_NS[own], step_t=1e6)
        assert play(victim, [0])[0] == [text] * (other == own)
        victim.assert_recovered()


@pytest.mark.parametrize(
    ("identifier", "cause"), [(SUBSCRIBED, "too_long"), (quick(9), "foreign")], ids=["own", "other"]
)
def test_an_endless_telegram_is_counted_once_and_not_disturbed(kind, identifier, cause, amount):
    victim = Victim(Rig(kind, "4M"), 1)
    rig, station = victim.rig, victim.station
    # The ring holds 8,192 bytes. The PIO programs are slow to emulate.
    size = amount(20, 1100) if kind == "pio" else amount(1100, 20_000)
    cause = "bad_length" if size < 1028 and cause == "too_long" else cause
    lengths_t = symbols_t(identifier + "00" * size)
    rig.run(25)
    rig.toggle_at(0, *accumulate(lengths_t))
    rig.run(50)
    station.send(EVENT)
    rig.run(sum(lengths_t) - 50, step_t=100)
    assert station.pulses == []
    victim.run_until_heard(EVENT)
    assert victim.news() == ([], Counter([cause, "foreign"]))
    rig.run(10)
    victim.assert_recovered()


def test_a_line_that_sticks_in_a_telegram_loses_only_that_one(trials, random):
    for victim, _, edges_t in trials():
        rig = victim.rig
        rig.toggle_at(*edges_t)
        rig.run(stuck_t := random.uniform(edges_t[18] + 7.1, edges_t[-1] - 0.1) + 2)
        rig.cable.shorted = True
        rig.run(edges_t[-1] - stuck_t + random.uniform(25, 100))
        rig.cable.shorted = False
        if stuck_t < edges_t[-1]:
            assert victim.news() == ([], {"bad_length": 1})


def test_a_short_circuit_in_a_nodes_own_telegram_is_counted_and_the_telegram_sent_later(
    trials, random
):
    for victim, text, edges_t in trials(("9.6k", "250k", "4M")):
        rig, station = victim.rig, victim.station
        station.send(text)
        rig.run(random.uniform(0, 0.8 * edges_t[-1]))
        rig.cable.shorted = True
        rig.run(50)
        taken, counted = victim.news()
        assert (taken, counted["short_circuit"]) == ([], 1)
        rig.cable.shorted = False
        victim.wait_out_a_pause()
        victim.run_until_heard(text)
        rig.run(10)
        assert victim.news() == ([text], {})


def test_a_short_circuit_in_an_answer_does_not_stop_the_next(trials, random):
    for victim, _, _ in trials():
        rig = victim.rig
        rig.play_telegram(OWN, rest_t=random.uniform(0, 100))
        rig.cable.shorted = True
        rig.run(40)
        rig.cable.shorted = False


def test_a_node_that_is_plugged_in_during_a_telegram_counts_it_and_takes_the_next(
    kind, random, amount, tally
):
    for _ in range(amount(2, 60) if kind == "pio" else amount(25, 1500)):
        rig = Rig(kind, random.choice(("250k", "2M", "4M")))
        edges_t = [0, *accumulate(symbols_t(message(SUBSCRIBED, "F")))]
        rig.toggle_at(*edges_t)
        rig.run(random.uniform(0, edges_t[-2]))
        victim = Victim(rig, random.uniform(FAST, SLOW))
        rig.run(edges_t[-1] + 19 - rig.now_t)
        assert victim.news() == ([], {"no_start_bit": 1})
        victim.assert_recovered()
        tally["faults"] += 1
