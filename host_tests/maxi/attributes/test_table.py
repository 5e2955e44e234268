import json
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxi.attributes import factory, fields
from maxi.attributes.table import STORED, Attributes
from maxi.wire.signature import expand_type

FIELDS = {name: value for name, value in vars(fields).items() if isinstance(value, tuple)}
OBJECTS = ("ADDA", "BOOLEAN", "KEYPAD", "LAMP", "MODEM", "SLAVE")


def with_words(words):
    attributes = Attributes()
    for number, word in words.items():
        attributes.set_word(number, word)
    return attributes


@given(st.integers(0, 2**36 - 1), st.sampled_from(list(FIELDS.values())))
def test_bit_0_is_the_most_significant(word, field):
    number, first, width = field
    assert with_words({number: word})[field] == int(f"{word:036b}"[first : first + width], 2)


def test_no_two_fields_of_one_object_overlap_and_none_takes_the_parity_bit():
    bits = {
        name: {(n, first + k) for k in range(width)} for name, (n, first, width) in FIELDS.items()
    }
    owner = {name: name.partition("_")[0] for name in bits}
    owner = {name: each if each in OBJECTS else None for name, each in owner.items()}
    together = [(a, b) for a, b in combinations(bits, 2) if owner[a] == owner[b]]
    assert [(a, b) for a, b in together if bits[a] & bits[b]] == []
    assert all(1 <= bit < 36 for taken in bits.values() for _, bit in taken)


def test_the_printed_example_of_attribute_12_is_a_modem_that_publishes_time():
    attributes = with_words({12: 0xFC0FFFFC0})  # §6a.3.6
    assert expand_type(attributes[fields.PUBLISHER_TYPE]) == 0x00C
    assert expand_type(attributes[fields.SUBSCRIBER_TYPE]) == 0x0FF
    assert (attributes[fields.OBJECT], attributes[fields.EXTRA_BLOCKS]) == (127, 0)


@pytest.mark.parametrize(
    ("word", "identifier"),
    [(0xFFFFFFFFF, None), (0x0000FFFFF, "0000"), (0x832FFFFFF, "032f"), (0x0FEA3094F, "0fea3094")],
)
def test_an_identifier_is_read_without_its_parity_and_filling(word, identifier):
    found = with_words({4: word}).identifier(4)
    assert (found and found.hex()) == identifier


@pytest.mark.parametrize(
    ("own", "vendor", "speed"), [(15, 15, 0b1011), (15, 6, 6), (2, 6, 2), (14, 6, 14), (0, 6, 6)]
)
def test_the_speed_comes_from_password_2_then_password_3_then_is_9600(own, vendor, speed):
    words = {18: 0xFFFFFFF0F | own << 4, 19: 0xFFFFFFF0F | vendor << 4}
    assert with_words(words).speed() == speed


def test_format_1_of_the_flashed_attributes_stays_readable():
    words = dict.fromkeys(map(str, STORED), "FFFFFFFFF") | {"4": "000FFFFFF", "18": "FFFFFFF6F"}
    document = {"format": 1, "attributes": words, "options": {"pull_up": [0]}}
    [(_, attributes, options)] = factory.from_document(json.loads(json.dumps(document)))
    assert (attributes.identifier(4), attributes.speed()) == (b"\x00\x0f", 6)
    assert {"format": 1} | factory.describe(
        {n: attributes.word(n) for n in STORED}, options
    ) == document
    with pytest.raises(ValueError, match="format"):
        factory.from_document(document | {"format": 3})
