import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.reference import TEMPORARY_OFF, message, quick, symbols_t
from host_tests.rig import Rig
from maxi.link.link import ANY_SIGNATURE, NOT_SHARED

Q1 = bytes.fromhex("000F")
ON = "000FF01D80"


class Listener:
    def __init__(self):
        self.rig = Rig("sim")
        self.station = self.rig.station()
        self.link = self.station.link
        self.seen = []

    def __call__(self, found):
        self.seen.append(vars(found) | {"data": found.data[: found.size].hex().upper()})

    def hear(self, text, *names, header=2):
        """What the listener gets of a telegram: a tuple of these fields for each delivery."""
        self.seen.clear()
        self.rig.play_telegram(text, header=header)
        return [tuple(each[name] for name in names) for each in self.seen]


@pytest.fixture
def listener():
    return Listener()


@pytest.mark.parametrize(
    ("identifier", "signature", "text", "data", "nibble"),
    [
        ("000F", 0x01D80, ON, "", 15),
        ("7DFF", 0x01D86, TEMPORARY_OFF, "", 1),
        ("0FEA3094", 0x07036, "0FEA30946400007036", "6400", 0),
        ("0000", 0x00C80, "000012345678C00C80", "12345678", 12),
        ("0004", 0x00CED, "000400000000000CED", "00000000", 0),
        ("3FF83FFF", 0x0FFFF, "3FF83FFF50FFFF", "", 5),
    ],
)
def test_each_kind_of_identifier_can_be_subscribed_to(
    listener, identifier, signature, text, data, nibble
):
    listener.link.subscribe(bytes.fromhex(identifier), signature, listener)
    assert listener.hear(text, "data", "nibble", header=len(identifier) // 2) == [(data, nibble)]


def test_the_local_bit_does_not_matter_to_a_subscriber(listener):
    listener.link.subscribe(Q1, 0x01D80, listener)
    assert listener.hear("800FF01D80", "nibble") == [(15,)]


@given(st.integers(1, 31))
def test_an_identifier_that_differs_in_one_bit_is_foreign(bit):
    listener = Listener()
    listener.link.subscribe(bytes.fromhex("0FEA3094"), 0x07036, listener)
    assert listener.hear(f"{0x0FEA3094 ^ 1 << 31 - bit:08X}007036") == []
    assert listener.link.receiver.foreign() == 1
    assert listener.station.losses() == {}


def test_each_listener_gets_only_its_own(listener):
    """Also beyond the 24 that the filter can tell apart."""
    got, link = [], listener.link
    added = [
        link.subscribe(bytes.fromhex(quick(n)), ANY_SIGNATURE, lambda _, n=n: got.append(n))
        for n in range(1, 61)
    ]
    link.listen_for_polls(bytes.fromhex(quick(61)), lambda _: got.append("poll"))
    for number in (24, 25, 1, 9, 49, 60, 61, 62, 1 | 25 << 4):
        listener.hear(message(quick(number), "F"))
    listener.hear(quick(13))
    listener.hear(quick(61))
    assert got == [24, 25, 1, 9, 49, 60, "poll"]

    link.forget(added[:24])
    got.clear()
    for number in (1, 24, 25, 60):
        listener.hear(message(quick(number), "F"))
    assert got == [25, 60]


def test_a_telegram_on_its_way_finds_its_listener_when_another_is_forgotten(listener):
    got, link = [], listener.link
    first, *_ = [
        link.subscribe(bytes.fromhex(quick(n)), ANY_SIGNATURE, lambda _, n=n: got.append(n))
        for n in (1, 2, 3)
    ]
    scheduler = listener.rig.cable.scheduler
    scheduler.at(scheduler.now + 180 * listener.rig.t_ns, link.forget, [first])
    listener.hear(message(quick(2), "F"))
    assert got == [2]


def test_a_password_reaches_the_listener_that_checks_it(listener):
    listener.link.listen_for_network(listener)
    assert listener.hear("0002FFFFFFF6F0BDC0", "attribute", "signature") == [(2, 0x0BDC0)]
    assert listener.hear(ON) == []


def test_explicit_reads_and_writes_come_with_their_attribute(listener):
    listener.link.listen_for_explicit(Q1, 63, listener)
    fields = ("first_bit", "attribute", "poll", "data", "signature")
    write = "7FFF000F000000000FFFFF"
    assert listener.hear(write, *fields, header=4) == [(0, 14, False, "00000000", 0xFFFFF)]
    assert listener.hear("FFF8800F", *fields) == [(1, 1, True, "", 0)]
    assert listener.hear("FFF0800F") == []  # base 62
    assert listener.hear("FFF88017") == []  # Q0002
    assert listener.hear(ON) == []


def test_a_poll_is_no_message_and_a_message_no_poll(listener):
    polls = []
    listener.link.subscribe(Q1, 0x01D80, listener)
    listener.link.listen_for_polls(Q1, lambda found: polls.append(found.first_bit))
    assert listener.hear("800F") == []
    assert len(listener.hear(ON)) == 1
    assert (polls, listener.station.losses()) == ([1], {})


@pytest.mark.parametrize(
    ("delay", "data"), [(0, "0B0C0D0E"), (5, "10111213"), (7, "121314"), (9, "14")]
)
def test_the_reception_delay_picks_a_share_of_a_common_telegram(listener, delay, data):
    listener.link.subscribe(Q1, 0x01D80, listener, delay)
    common = message("000F", bytes(range(11, 21)).hex() + "6")
    assert listener.hear(common, "data", "nibble") == [(data, 6)]
    assert listener.hear(ON, "data", "nibble") == [("", 15)]


def test_the_longest_delay_still_finds_32_bits_in_the_longest_telegram(listener):
    listener.link.subscribe(Q1, 0x01D80, listener, 1022)
    longest = message("000F", "00" * 1022 + "A1B2C3D4E5F6" + "0")
    assert listener.hear(longest, "data") == [("A1B2C3D4",)]


@pytest.mark.parametrize(
    ("text", "delay", "cause"),
    [
        ("000FF01D81", 0, "bad_signature"),
        ("000FF00C80", 0, "bad_signature"),
        ("000FF01D", 0, "bad_length"),
        ("000F00F01D80", 0, "bad_length"),
        ("000F80", 0, "bad_length"),
        ("00", 0, "bad_length"),
        (message("000F", "00" * 6 + "F"), NOT_SHARED, "bad_length"),
        (message("000F", "00" * 4 + "F"), 4, "beyond_delay"),
        pytest.param(message("000F", "00" * 1030 + "F"), 0, "too_long", id="1030 bytes"),
        pytest.param(message("000F", "00" * 1200 + "F"), 0, "too_long", id="1200 bytes"),
    ],
)
def test_a_faulty_telegram_is_counted_by_cause_and_spares_the_next(listener, text, delay, cause):
    listener.link.subscribe(Q1, 0x01D80, listener, delay)
    assert listener.hear(text) == []
    assert listener.station.losses() == {cause: 1}
    assert len(listener.hear(ON)) == 1


@pytest.mark.parametrize("change", [-3, -1, 1, 7])
def test_a_telegram_that_is_not_whole_bytes_has_a_bad_length(listener, change):
    listener.link.subscribe(Q1, 0x01D80, listener)
    listener.rig.play((symbols_t(ON) + [3] * 8)[: 41 + change])
    assert (listener.seen, listener.station.losses()) == ([], {"bad_length": 1})


@given(st.sets(st.integers(1, 40), min_size=1, max_size=7))
def test_up_to_7_wrong_bits_are_never_delivered(places):
    listener = Listener()
    listener.link.subscribe(Q1, 0x01D80, listener)
    listener.rig.play([12 - t if n in places else t for n, t in enumerate(symbols_t(ON))])
    assert listener.seen == []


def test_an_overrun_is_counted_and_the_newest_telegrams_survive_whole(listener):
    listener.link.subscribe(Q1, 0x01D80, listener, 0)
    listener.station.stalled = True
    for number in range(1100):
        listener.rig.toggle_at(0)
        for length_t in symbols_t(message("000F", f"{number:04X}0")):
            listener.rig.run(length_t, step_t=20)
            listener.rig.toggle_at(0)
        listener.rig.run(19, step_t=20)
    while listener.link.step():
        pass
    numbers = [int(each["data"], 16) for each in listener.seen]
    assert listener.station.losses() == {"overrun": 1}
    assert len(numbers) > 850
    assert numbers == list(range(1100 - len(numbers), 1100))
