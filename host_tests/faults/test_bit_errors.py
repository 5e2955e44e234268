"""Wrong bits on the line, in Boolean telegrams (Max-i 16.1 §2.8 and annex B)."""

from collections import defaultdict
from itertools import combinations
from math import comb

import pytest

from host_tests.faults.coding import flip, garble, identifier_of, scramble
from host_tests.faults.port import FedLink, FedNode, device, words
from host_tests.reference import LAMPCTRL, PATTERN, TIME, id_check, message, quick, symbols_t
from host_tests.rig import Rig

TELEGRAMS = {
    "short": (quick(1), TIME),
    "long": ("0FEA3094", TIME),
    "group": ("7D03", TIME),
    "lamp": ("7DFF", LAMPCTRL),
}
TYPES = (TIME, PATTERN, LAMPCTRL)


@pytest.fixture(params=TELEGRAMS)
def sound(request):
    identifier, data_type = TELEGRAMS[request.param]
    return message(identifier, "F", data_type)


def up_to_3(text):
    return [places for n in (1, 2, 3) for places in combinations(range(4 * len(text)), n)]


def type_of(text):
    return int(text[-5:-2], 16)


def signature(identifier, data_type):
    return int(message(identifier, "0", data_type)[-5:], 16)


def can_be_subscribed(identifier):
    return identifier is not None and identifier[:4] > "0007"


def subscriber(identifier, sound):
    """A whole node that takes this identifier with the data type of `sound`."""
    kind = "lamp" if type_of(sound) == LAMPCTRL else "boolean"
    keys = {"dimming": "none"} if kind == "lamp" else {}
    if identifier[:2] != "7D":
        keys["subscribe"] = f"raw:{identifier}"
    elif identifier != "7DFF":
        keys["group"] = int(identifier[2:], 16)
    node = FedNode(device(object=kind, **keys))
    node.sent.clear()
    node.changes.clear()
    return node


def assert_ignored(node, sound, places):
    """The count shows a telegram that was taken although the outputs had its value already."""
    received = node.counters.received
    node.feed(words(flip(scramble(sound), places)))
    if node.counters.received > received:
        # The attribute service takes explicit and network messages, and checks them itself.
        assert not can_be_subscribed(identifier_of(garble(sound, places))), places
    assert (node.changes, node.sent, node.storage.read()) == ([], [], None), places


def assert_still_obeys(node, identifier, sound):
    node.hear(message(identifier, "7" if type_of(sound) == TIME else "F", type_of(sound)))
    assert node.output(3) == 1


def by_name(sound, errors):
    """The errors that make the telegram name each other identifier."""
    named = defaultdict(list)
    for places in errors:
        named[identifier_of(garble(sound, places))].append(places)
    for nobody in (None, identifier_of(sound)):
        named.pop(nobody, None)
    return named


def is_flawless(text, data_type):
    return int(text[-5:], 16) == signature(identifier_of(text), data_type)


def test_these_tests_feed_the_ring_as_the_pio_programs_do():
    rig = Rig("pio")
    line, text = rig.station().line, "000FFF800040601D80"
    for priority in (0, 1):
        first = -line.countdown[0] % len(line.ring)
        rig.play_telegram(text, priority=priority)
        assert list(line.ring[first : -line.countdown[0] % len(line.ring)]) == words(
            scramble(text), priority
        )


def test_the_addressed_node_acts_on_no_error_of_1_to_3_bits(sound, tally):
    node = subscriber(identifier_of(sound), sound)
    for places in up_to_3(sound):
        assert_ignored(node, sound, places)
        tally["errors"] += 1
    assert tally["errors"] == sum(comb(4 * len(sound), n) for n in (1, 2, 3))
    assert_still_obeys(node, identifier_of(sound), sound)


def test_the_addressed_node_acts_on_no_error_of_4_to_7_bits(sound, random, amount, tally):
    identifier, bits = identifier_of(sound), 4 * len(sound)
    node = subscriber(identifier, sound)
    for _ in range(amount(1500, 250_000)):
        # Half of them spare the identifier, or few would come as far as the signature.
        first = random.choice((0, 4 * len(identifier)))
        places = random.sample(range(first, bits), random.randint(4, 7))
        damaged = garble(sound, places)
        if identifier_of(damaged) == "7DFF" != identifier and is_flawless(damaged, TIME):
            continue  # it is the node that the telegram now names, too
        assert_ignored(node, sound, places)
        tally["errors"] += 1
    assert_still_obeys(node, identifier, sound)


def test_no_error_of_1_to_3_bits_passes_for_another_identifier_of_any_boolean_type(sound, tally):
    """On the link alone, which is quick enough to try them all in every run."""
    named, line, taken = by_name(sound, up_to_3(sound)), scramble(sound), []
    subscriptions = [
        (identifier, data_type)
        for identifier, errors in named.items()
        for data_type in TYPES
        if any(data_type in (type_of(sound), type_of(garble(sound, each))) for each in errors)
    ]
    for at in range(0, len(subscriptions), 24):
        fed, share = FedLink(), subscriptions[at : at + 24]
        for identifier, data_type in share:
            signed_as = signature(identifier, data_type)
            fed.link.subscribe(bytes.fromhex(identifier), signed_as, taken.append, 0)
        for identifier, _ in share:
            for places in named[identifier]:
                fed.feed(words(flip(line, places)))
                assert not taken, places
        assert set(fed.counts()) <= {"bad_signature", "bad_length"}  # so none was foreign
    tally.update(identifiers=len(named), errors=sum(map(len, named.values())))


def test_the_node_that_is_now_named_acts_on_no_error_of_1_to_3_bits(sound, random, amount, tally):
    named = [each for each in by_name(sound, up_to_3(sound)).items() if can_be_subscribed(each[0])]
    fitting = [each for each in named if len(each[0]) + 6 <= len(sound)]  # others fail on length
    for identifier, errors in amount(random.sample(fitting, 25), named):
        node = subscriber(identifier, sound)
        for places in errors:
            assert_ignored(node, sound, places)
        assert_still_obeys(node, identifier, sound)
        tally.update(nodes=1, errors=len(errors))


def test_the_node_that_is_now_named_acts_on_no_error_of_4_to_7_bits_that_the_code_can_show(
    sound, random, amount, tally
):
    header, bits = 4 * len(identifier_of(sound)), 4 * len(sound)
    for _ in range(amount(15, 1000)):
        front = random.sample(range(header), random.randint(1, 6))
        counts = [random.randint(max(4 - len(front), 0), 7 - len(front)) for _ in range(50)]
        errors = [front + random.sample(range(header, bits), n) for n in counts]
        # An identifier that has turned long takes in bits of the tail, so there may be several.
        identifier, its_errors = next(iter(by_name(sound, errors).items()), (None, []))
        if can_be_subscribed(identifier):
            node = subscriber(identifier, sound)
            for places in its_errors:
                if is_flawless(garble(sound, places), type_of(sound)):
                    tally["that the code hides"] += 1
                else:
                    assert_ignored(node, sound, places)
                    tally["errors"] += 1
            tally["nodes"] += 1
    assert tally["errors"]


@pytest.mark.parametrize("length", [5, 7])
def test_whatever_the_identifier_no_error_of_1_to_3_bits_changes_it_and_keeps_the_type(length):
    """What an error does to the plain bits does not depend on the telegram."""
    zeros = "00" * length
    for places in up_to_3(zeros):
        change = int(garble(zeros, places), 16)
        assert change < 1 << 7 or change >> 7 & 0x1FFF, places


@pytest.mark.parametrize(
    ("sound", "places", "named", "data_type"),
    [
        (message("0B9A5136", "F", TIME), (5, 27, 37), quick(496), LAMPCTRL),  # IH92CV9
        (message("1C60CB17", "0", TIME), (7, 29, 39, 45), quick(940), TIME),  # CE227W8
    ],
)
def test_limit_a_few_long_identifiers_can_read_as_a_short_one_with_20_bits_of_data(
    sound, places, named, data_type
):
    damaged = garble(sound, places)
    assert damaged == message(named, damaged[4:-5], data_type)
    node = subscriber(named, damaged)
    node.feed(words(flip(scramble(sound), places)))
    assert node.changes


def undetected(sound, from_type, to_type):
    """All errors of up to 6 bits after which the signature fits, by the standard's rules alone.

    Signature and ID check are linear, so two halves of an error must cancel each other.
    """
    digits, zeros = len(identifier_of(sound)), "0" * len(sound)
    traces = [garble(zeros, [place]) for place in range(4 * len(sound))]
    effects = [int(trace[-5:], 16) ^ id_check(trace[:digits]) for trace in traces]
    halves = defaultdict(list)
    for places in [(), *up_to_3(sound)]:
        effect = 0
        for place in places:
            effect ^= effects[place]
        halves[effect].append(frozenset(places))
    errors = {
        one ^ other
        for effect, ones in halves.items()
        for one in ones
        for other in halves.get(effect ^ (from_type ^ to_type) << 8, ())
    }
    return errors - {frozenset()}


@pytest.mark.parametrize(("kind", "count"), [("short", 5), ("long", 63)])
def test_limit_the_code_hides_a_change_to_an_identifier_of_the_same_length_from_6_bits_on(
    kind, count
):
    sound = message(TELEGRAMS[kind][0], "F", TIME)
    errors = undetected(sound, TIME, TIME)
    assert [len(places) for places in errors] == [6] * count
    assert all(garble(sound, places)[1:-6] != sound[1:-6] for places in errors)


@pytest.mark.parametrize(
    ("places", "damaged"),
    [
        ((4, 14, 24, 25, 30, 32), message("0837", "0", TIME)),  # Q0001 reads as Q0262
        ((31, 37, 38, 39), message(quick(1), "F", PATTERN)),
    ],
)
def test_limit_an_error_that_the_code_hides_gives_a_flawless_telegram(places, damaged):
    rig = Rig("pio")
    station, lengths = rig.station(), symbols_t(message(quick(1), "F", TIME))
    rig.play([12 - t if n - 1 in places else t for n, t in enumerate(lengths)])
    assert station.heard == [damaged]
