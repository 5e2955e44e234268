"""Layer 6b. Each signature is written out from Fig. 6b.1."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.reference import stamp
from maxi_tools.errors import MaxiError
from maxi_tools.notation import datatypes, telegrams


@pytest.mark.parametrize(
    ("name", "value", "signature", "data"),
    [
        ("SFIX:7", 100, 0x07000, "64000"),  # layer 7f
        ("SFIX:19", -3, 0x13000, "FFFFD"),  # §6b.5.3
        ("UFIX:20", 1_048_575, 0x14080, "FFFFF"),
        ("SFIX:-2", -0.25, 0xFE000, "80000"),
        ("UFIX:0", 2**-36, 0x00080, "000000001"),
        ("URAW", 0.75, 0x00E80, "C0000"),
        ("SRAW", -0.5, 0x00E00, "C0000"),
        ("UFIXBCD:3", 123.45, 0x03180, "12345"),
        ("SFIXBCD:5", -19999, 0x05100, "99999"),
        ("UBCD", 12.34, 0x00280, "21234"),
        ("FLOAT", -2.5, 0x00380, "C02000000"),
        ("FLOAT", 0.1, 0x00380, "3FB999999999999A0"),
        ("ASCII", "Max", 0x00B00, "4D6178000"),
        ("UNICODE", "Ω€", 0x00B80, "03A920AC0"),
        ("TIME", 0b1010, 0x00C80, "A"),
        ("TIME", {"state": 8, "display": "0042"}, 0x00C80, "00428"),
        (
            "TIME",
            {"state": 1, "day": 31, "time": "23:59:58.999"},
            0x00C80,
            stamp(31, 23, 59, 58, 999) + "1",
        ),
        ("PATTERN", "12345", 0x00D80, "12345"),
        ("PATTERN:16", "123456789", 0x10D80, "123456789"),
        ("LAMPCTRL", "temporary off", 0x01D80, "1"),
        ("LAMPCTRL", "level 146", 0x01D80, "C"),
        ("LAMPCTRL", {"levels": [255, 128, 0, 64], "filter": 6}, 0x01D80, "FF8000406"),
        ("LAMPCTRL", {"tilt": -0.1, "pan": 0.2, "seconds": 0.3}, 0x01D80, "FFF00103F"),
    ],
)
def test_both_ways(name, value, signature, data):
    assert datatypes.encode(name, value, 4 * len(data)) == (signature, data)
    assert datatypes.decode(signature, data) == (name, value)


def test_a_whole_telegram_is_composed():
    assert telegrams.compose("group:255", "LAMPCTRL", "temporary off") == "7DFF101D86"
    assert telegrams.compose("HX127AT4", "sfix:7", 100) == "0FEA30946400007036"


@given(st.integers(0, 2**20 - 1), st.binary(max_size=12), st.integers(0, 15))
def test_whatever_is_on_the_line_decodes_or_is_refused(signature, data, nibble):
    digits = (data + bytes(len(data) % 2)).hex().upper() + f"{nibble:X}"
    found = datatypes.decode(signature, digits)
    assert found is None or found[0].partition(":")[0].isupper()


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("INT", 1, "not a data type"),
        ("SFIX", 1, "needs a colon"),
        ("SFIX:7", 128, "-128 up to, but not, 128"),
        ("UFIX:7", -1, "0 up to"),
        ("SFIX:7", float("nan"), "not a value"),
        ("UFIXBCD:2", 100, "out of"),
        ("ASCII", "€", "not a value"),
        ("TIME", 16, "0 to 15"),
        ("PATTERN", "12", "1, 5, 9"),
        ("LAMPCTRL", "bright", "the commands are off"),
    ],
)
def test_a_value_that_a_type_cannot_hold_is_refused(name, value, complaint):
    with pytest.raises(MaxiError, match=complaint):
        datatypes.encode(name, value)
