import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests import reference
from maxi.wire.identifier import header_length
from maxi_tools.errors import MaxiError
from maxi_tools.notation import identifiers


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        ("Q0001", "0 000000000001 111"),
        ("Q3999", "0 111110011111 111"),
        ("group:3", "0 1111101 00000011"),
        ("network:4", "0 000000000000 100"),
        ("HX127AT4", "0 0001111111 01 01000 11000 0100 10100"),
        ("HX127T2", "0 0001111111 00 01000 11000 0010 10100"),
        ("M5A", "0 0000000101 00 01101 11011 0000 00001"),
        ("serial:3FF83FFF", "0 0 11111111111 00000 1111111 111111 1"),
    ],
)
def test_spellings_stand_for_the_bits_of_figure_2_3(text, bits):
    identifier = identifiers.parse(text)
    assert reference.bits(identifier.hex()) == [int(bit) for bit in bits.replace(" ", "")]
    assert identifiers.spell(identifier) == text
    assert identifiers.parse(f" {text.lower()} ") == identifier


def test_a_railway_identifier_is_mvb_address_letter_and_vehicle():
    assert int.from_bytes(identifiers.parse("rail:120/C0042")) == 120 << 19 | 3 << 14 | 42


def test_a_serial_number_from_a_label_loses_its_revision():
    assert identifiers.parse("serial:03214CCB3") == bytes.fromhex("03200CCB")


@given(st.binary(min_size=4, max_size=4).filter(lambda raw: raw[0] < 0x7E))
def test_any_identifier_has_a_spelling_that_reads_back(raw):
    identifier = raw[: header_length(raw)]
    assert identifiers.parse(identifiers.spell(identifier)) == identifier
    assert identifiers.id_check(identifier) == reference.id_check(identifier.hex())


@pytest.mark.parametrize(
    ("text", "check"),
    [
        ("network:0", 0),
        ("network:4", 0x6D),
        ("network:5", 0x22),
        ("network:6", 0x03),
        ("network:7", 0x4C),
        ("group:255", 0x06),
    ],
)
def test_id_checks_match_the_printed_ones(text, check):
    assert identifiers.id_check(identifiers.parse(text)) == check


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Q0000", "1 to 3999"),
        ("Q4000", "1 to 3999"),
        ("HX1000T1", "1 to 999"),
        ("HX1T16", "0 to 15"),
        ("group:256", "0 to 255"),
        ("network:8", "0 to 7"),
        ("raw:7E00", "below 7E"),
        ("raw:0FEA", "4 bytes"),
        ("serial:00003FFF", "2 bytes"),
        ("serial:0FEA3094", "13-17"),
        ("kitchen", "like Q0001"),
        ("", "like Q0001"),
    ],
)
def test_a_wrong_identifier_is_told_what_would_do(text, advice):
    with pytest.raises(MaxiError, match=advice):
        identifiers.parse(text)
