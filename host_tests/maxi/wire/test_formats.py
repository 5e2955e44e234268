import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests import reference
from maxi.wire import identifier, signature, telegram
from maxi.wire.scrambler import scramble


def scrambled(plain):
    line = bytearray(len(plain))
    scramble(plain, line, len(plain))
    return line.hex()


@given(st.binary(max_size=60))
def test_the_scrambler_multiplies_by_the_polynomial(plain):
    assert reference.bits(scrambled(plain)) == reference.line_bits(plain.hex())


def test_the_first_6_bits_pass_unchanged_and_a_run_of_ones_turns_to_zeros():
    line = reference.bits(scrambled(b"\xff" * 8))
    assert line[:6] == [1] * 6
    assert line[20:] == [0] * 44


@pytest.mark.parametrize(
    ("start", "length"),
    [
        ("000F", 2),  # bits 13-15 are 111
        ("800F", 2),
        ("0004", 2),  # network
        ("8004", 2),
        ("0008", 4),
        ("7D00", 2),  # group
        ("FD00", 2),
        ("0FEA", 4),
        ("7FFF000F", 4),  # explicit, with a short identifier
        ("7E00FD00", 4),
        ("FFFF8FEA", 6),
    ],
)
def test_an_identifier_is_short_in_three_cases_only(start, length):
    assert identifier.header_length(bytes.fromhex(start)) == length


def test_an_odd_attribute_sets_the_first_bit_of_the_identifier():
    serial = bytes.fromhex("3FF83FFF")  # §6a.3.12
    assert identifier.explicit_header(serial, 63, 12, True).hex() == "fffe3ff83fff"
    assert identifier.explicit_header(serial, 63, 13, False).hex() == "7ffebff83fff"


@given(st.integers(0, 63), st.integers(0, 15), st.booleans())
def test_the_attribute_address_is_base_and_number(base, number, read):
    header = identifier.explicit_header(b"\x00\x0f", base, number, read)
    assert f"{int.from_bytes(header):032b}" == f"{read:b}111111{base:06b}{number:04b}{15:015b}"
    assert identifier.attribute_address(header) == 16 * base + number


@pytest.mark.parametrize(
    ("stored", "expanded"),
    [
        (0b1100_0000_1, 0x00C),
        (0b1101_0001_1, 0x01D),
        (0b1111_1111_1, 0x0FF),
        (0b0000_0111_0, 0x070),
    ],
)
def test_attribute_12_holds_data_types_in_9_bits(stored, expanded):
    assert signature.expand_type(stored) == expanded


def test_a_message_has_an_odd_length_and_at_most_1028_data_bytes():
    lengths = [n for n in range(1100) if telegram.is_message(n, 4)]
    assert lengths == list(range(7, 4 + 1028 + 3 + 1, 2))
