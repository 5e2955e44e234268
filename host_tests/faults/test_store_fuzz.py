"""The attribute store against any content, and against any traffic."""

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from host_tests.faults.model import SLOTS, field, store_file, with_field
from host_tests.faults.port import SERIAL, FedNode, Memory, device
from host_tests.reference import LAMPCTRL, PATTERN, TIME, explicit, message, quick, set_bits, write
from maxi_tools import sources

EXAMPLES = sorted((sources.ROOT / "examples").glob("*.toml"))
PASSWORDS = {"password_1": 111_111, "password_2": 222_222, "password_3": 333_333}
KEYS = {"id": "Q0101", "subscribe": "Q0001", "group": 3} | PASSWORDS
DEVICES = {
    # A `FedNode` has no buses, and a sensor has no attributes.
    **{path.stem: device(path, **PASSWORDS) for path in EXAMPLES if not device(path).sensors},
    **{kind: device(object=kind, **KEYS) for kind in ("boolean", "spi", "modem")},
}
DATA_TYPES = (TIME, TIME, LAMPCTRL, LAMPCTRL, PATTERN, 0x00E, 0x070)
SAVE_HOURS = "0004" + "000000000" + "00CED"

any_device = st.sampled_from(sorted(DEVICES))
# Hypothesis favours small numbers, and is slow to draw many. Traffic must be varied and plenty.
any_random = st.randoms(use_true_random=True)
fewer = settings(max_examples=settings().max_examples // 3)


def read(node, number):
    poll = explicit(1, SERIAL, number)
    [answer] = [each for each in node.hear(poll) if each.startswith(poll)]
    return int(answer[len(poll) : -5], 16)


def identifier_in(word):
    text = f"{field(word, 1, 31):08X}"
    return text[:4] if int(text[3], 16) & 7 == 7 or text[:2] == "7D" else text


def traffic(random, flashed):
    """A telegram that the node listens to, with any data, and signed with all but a password."""
    own, subscribed = identifier_in(flashed.words[4]), identifier_in(flashed.words[6])
    number, reads = random.randrange(20), random.random() < 0.3
    network = f"{number - 16 if number > 16 else number % 8:04X}"
    attribute = explicit(int(reads), random.choice((SERIAL, own)), number % 16)
    header = random.choice((own, subscribed, SERIAL, "7D03", "7DFF", network, attribute, attribute))
    size = random.choice((None, 0, 0, 2, 4, 4, 4, 6))
    if size is None:
        return header
    # To write what an attribute holds already is to save it.
    word = random.choice((flashed.words.get(number, 0), random.getrandbits(52)))
    data = f"{word:013X}"[-2 * size - 1 :]
    secrets = [field(flashed.words[each], 4, 20) for each in (17, 18, 19)]
    fitting = int(message(header[:8], "0", random.choice(DATA_TYPES))[-5:], 16)
    guess = random.choice((0, 0xFFFFF, random.choice(secrets) ^ 1 << random.randrange(20)))
    signature = random.choice((fitting, fitting, guess))
    return f"{header}{data}{0 if signature in secrets else signature:05X}"


def play(node, random, flashed):
    """Each telegram comes twice, as a save does."""
    for _ in range(30):
        note(text := traffic(random, flashed))
        node.hear(text)
        node.hear(text)
        node.wait(random.choice((0, 0, 2000, 20_000)))


@fewer
@given(any_device, any_random)
def test_no_traffic_without_a_password_changes_a_setting_or_the_store(name, random):
    flashed = DEVICES[name]
    for _ in range(3):  # the first wrong guess locks a node, so it starts afresh
        node = FedNode(flashed)
        play(node, random, flashed)
        assert node.storage.versions == [None]
        assert [read(node, n) for n in range(4, 16)] == [flashed.words[n] for n in range(4, 16)]


@pytest.mark.parametrize("number", [*range(16), 17, 18, 19])
def test_a_password_with_one_wrong_bit_or_another_attributes_changes_nothing(number):
    flashed = DEVICES["boolean"]
    guard = 0 if number in (0, 1, 2, 3, 17) else 1 if number in (*range(4, 10), 18) else 2
    secrets = [0xFFFFF - each for each in PASSWORDS.values()]
    right = secrets.pop(guard)
    header = f"{number - 16:04X}" if number > 16 else explicit(0, SERIAL, number)
    node = FedNode(flashed)
    word = flashed.words.get(number, 0)
    for wrong in [*secrets, 0xFFFFF, *(right ^ 1 << bit for bit in range(20))]:
        node.hear(f"{header}{word:09X}{wrong:05X}")
        node.wait(301_000_000)  # for the lockout
    assert (node.counters.write_refused, node.storage.versions) == (23, [None])
    node.hear(f"{header}{word:09X}{right:05X}")
    assert node.counters.write_refused == 23


def test_limit_the_save_hours_message_needs_no_password_but_saves_only_the_nodes_own_count():
    saved = {14: 0x123456789}
    node = FedNode(DEVICES["boolean"], Memory(store_file(saved)))
    node.hear(message(quick(1), "F", TIME))
    node.wait(150_000_000)
    for _ in range(10):
        node.hear("0004" + "123456789" + "00CED")
    assert node.storage.versions[1:] == [store_file(saved | {0: with_field(0, 26, 6, 2) % 2**35})]


def settings_near(random, flashed):
    """Words of even parity, which a node has to run with: its own or another's, a bit changed."""
    changed = {}
    for number in random.sample(range(4, 13), random.randint(1, 9)):
        word = random.choice((flashed, flashed, random.choice([*DEVICES.values()]))).words[number]
        for _ in range(random.randint(0, 3)):
            first = random.randint(1, 35)
            width = random.randint(1, min(36 - first, 23))
            word = with_field(word, first, width, random.choice((0, random.getrandbits(width))))
        changed[number] = word
    note({number: f"{word:09X}" for number, word in changed.items()})
    return changed


@given(any_device, any_random)
def test_a_node_starts_and_stays_within_reach_whatever_was_saved(name, random):
    flashed = DEVICES[name]
    saved = settings_near(random, flashed)
    node = FedNode(flashed, Memory(store_file(saved | {0: random.getrandbits(36)})))
    node.move_inputs(random.getrandbits(8))
    play(node, random, flashed)
    node.move_inputs(random.getrandbits(8))
    node.wait(100_000)
    assert {number: read(node, number) for number in saved} == saved


@fewer
@given(any_device, any_random)
def test_a_node_stays_within_reach_whatever_is_written_with_the_password(name, random):
    flashed = DEVICES[name]
    node = FedNode(flashed)
    live = {number: random.getrandbits(36) for number in range(4)}
    writes = [*settings_near(random, flashed).items(), *live.items()]
    for number, word in random.sample(writes, len(writes)):
        password = PASSWORDS[f"password_{1 + (number >= 4) + (number >= 10)}"]
        node.hear(write(SERIAL, number, f"{word:09X}", password))
        node.move_inputs(random.getrandbits(8))
        node.wait(20_000)
    assert node.counters.write_refused == 0
    assert read(node, 13) == flashed.words[13]


@st.composite
def spoilt(draw, content):
    """Bytes changed, put in, taken out, or moved to another place."""
    start = draw(st.integers(0, len(content)))
    end = draw(st.sampled_from((start, start + 1, start + 9, len(content))))
    source = draw(st.integers(0, len(content)))
    piece = st.binary(max_size=9) | st.just(content[source:][: end - start])
    moved = st.integers(0, len(SLOTS) - 1).map(lambda slot: content[4 + 9 * slot :][:9])
    return content[:start] + draw(piece | moved) + content[end:]


SAVED = {6: 0x0017FFFFF, 14: 0x123456789, 15: 0x0FEDCBA98}
WHOLE = store_file(SAVED)


@fewer
@given((spoilt(WHOLE) | st.binary(max_size=200)).filter(lambda content: content != WHOLE))
def test_a_damaged_store_is_reported_and_gives_no_false_setting_and_no_output(content):
    flashed = DEVICES["boolean"]
    node = FedNode(flashed, Memory(content))
    assert 28 in set_bits(f"{read(node, 3):09X}")
    for number in range(4, 16):
        word = read(node, number)
        assert word == (flashed.words | SAVED)[number] or word.bit_count() % 2
    for number in (1, 2):
        node.hear(message(quick(number), "F", TIME))
    node.hear(SAVE_HOURS)
    assert (node.changes, node.storage.versions) == ([], [content])
