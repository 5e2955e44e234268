"""Any symbols at all in the ring, and the PC's reading of any telegram."""

from hypothesis import given
from hypothesis import strategies as st

from host_tests.faults.coding import identifier_of, scramble
from host_tests.faults.port import FedLink, words
from host_tests.reference import LAMPCTRL, TIME, id_check, message, quick
from maxi.link.link import NOT_SHARED
from maxi_tools.notation import telegrams

# By identifier: the data type, and the reception delay.
SUBSCRIBED = {quick(1): (TIME, None), "0FEA3094": (LAMPCTRL, 0), "7D03": (LAMPCTRL, 3)}
SOUND = message(quick(1), "5", TIME)


def subscriber():
    fed, taken = FedLink(), []
    for identifier, (data_type, delay) in SUBSCRIBED.items():

        def take(found, identifier=identifier):
            taken.append((identifier, found.data[: found.size].hex().upper(), found.nibble))

        signature = int(message(identifier, "0", data_type)[-5:], 16)
        delay = NOT_SHARED if delay is None else delay
        fed.link.subscribe(bytes.fromhex(identifier), signature, take, delay)
    return fed, taken


def share_of(text):
    """What a subscriber must get of a whole number of bytes (§2.5, §2.6.1, §2.8.1), or None."""
    identifier = identifier_of(text) if len(text) >= 10 else None
    if identifier not in SUBSCRIBED or len(text) % 4 != 2 or len(text) < len(identifier) + 6:
        return None
    data_type, delay = SUBSCRIBED[identifier]
    data = text[len(identifier) : -6]
    if text[-5:] != message(identifier, "0", data_type)[-5:] or len(data) > 2 * 1028:
        return None
    if len(data) > 8 if delay is None else 0 < len(data) <= 2 * delay:
        return None
    return identifier, data[2 * (delay or 0) :][:8], int(text[-6], 16)


@st.composite
def near_misses(draw):
    """A sound message, or one with a single thing wrong: random bytes would all be foreign."""
    identifier = draw(st.sampled_from(sorted(SUBSCRIBED)))
    size = draw(st.sampled_from((0, 0, 0, 1, 2, 2, 3, 4, 4, 6, 8, 1026, 1028, 1030, 1040)))
    data = (draw(st.binary(min_size=8, max_size=8)) * 130)[:size].hex().upper()
    text = message(identifier, f"{data}{draw(st.integers(0, 15)):X}", SUBSCRIBED[identifier][0])
    wrong_bit = draw(st.none() | st.integers(-4 * len(identifier), 23))
    if wrong_bit is not None:  # counted from the end, and so below 0 in the identifier
        text = f"{int(text, 16) ^ 1 << wrong_bit % (4 * len(text)):0{len(text)}X}"
    return text


texts = near_misses() | st.binary(min_size=1, max_size=12).map(lambda each: each.hex().upper())


@given(
    st.lists(st.tuples(texts, st.sampled_from(("whole",) * 4 + ("ragged", "no start")))),
    st.integers(1, 40),
)
def test_exactly_the_sound_messages_are_taken_however_the_words_arrive(bursts, piece):
    fed, taken = subscriber()
    ring = []
    for text, form in bursts:
        start, *body, end = words(scramble(text))
        ring += [start] * (form != "no start") + body + [0b0110 if form == "ragged" else end]
    for at in range(0, len(ring), piece):
        fed.feed(ring[at : at + piece])
    shares = [share_of(text) for text, form in bursts if form == "whole"]
    assert taken == [each for each in shares if each]
    # Each of the others has one cause, unless it is a poll.
    polls = [each for each, form in bursts if form == "whole" and len(each) in (4, 8)]
    assert len(bursts) - len(polls) <= sum(fed.counts().values()) <= len(bursts)


def test_each_bit_of_identifier_and_signature_is_checked():
    fed, taken = subscriber()
    for identifier, (data_type, _) in SUBSCRIBED.items():
        text = message(identifier, "F", data_type)
        for bit in range(4 * len(text)):
            fed.feed(words(scramble(f"{int(text, 16) ^ 1 << bit:0{len(text)}X}")))
    # The local bit and the four data bits are free.
    assert [each[2] for each in taken] == [14, 13, 11, 7, 15] * len(SUBSCRIBED)


@given(
    st.lists(st.integers(0, 0xFFFF) | st.sampled_from(words(scramble(SOUND))), max_size=60),
    st.sampled_from((1, 1, 30, 400)),
)
def test_no_words_keep_it_from_taking_the_telegram_after_the_next_silence(rubbish, times):
    fed, taken = subscriber()
    fed.feed([*rubbish * times, 0])
    taken.clear()
    fed.feed(words(scramble(SOUND)))
    assert taken == [(quick(1), "", 5)]


@st.composite
def signed(draw):
    """With a fitting ID check, so that the PC goes on to decode the value."""
    identifier = draw(st.sampled_from((*sorted(SUBSCRIBED), "0000", "0004")))
    data = draw(st.binary(max_size=12))
    data_type = draw(st.integers(0, 0xFF)) << 5 | draw(st.integers(0, 0x1F))
    trailer = draw(st.integers(0, 15)) << 20 | data_type << 7 | id_check(identifier)
    return bytes.fromhex(identifier) + data[len(data) % 2 :] + trailer.to_bytes(3)


@given(signed() | st.binary(max_size=14))
def test_the_pc_can_print_any_telegram_and_says_why_one_is_bad(plain):
    seen = telegrams.describe(0, 0, plain)
    assert str(seen).isprintable()
    assert seen.ok != bool(seen.error)
    assert not seen.ok or seen.poll or len(plain) % 2
