"""Values that are no objects."""

import pytest

from host_tests.reference import id_check, quick
from maxi.values import Value
from maxi_tools.notation import datatypes


def value_of(bus, data_type, bits):
    node = bus.add(object="adda", id="Q3000")
    bus.run(0.01)
    node._processor.wake()
    signature = datatypes.signature_of(data_type) | id_check(quick(1))
    return Value(node._pico.firmware.outbox(), bytes.fromhex(quick(1)), signature, bits)


@pytest.mark.parametrize(
    ("data_type", "bits", "number", "data"),
    [
        ("TIME", 4, 9, "9"),
        ("SFIX:7", 20, 100, "64000"),  # layer 7f
        ("SFIX:7", 20, -128, "80000"),
        ("SFIX:19", 20, -1, "FFFFF"),
        ("URAW", 20, 0.75, "C0000"),
        ("UFIX:32", 36, 0xFEDCBA98, "FEDCBA980"),
        ("UFIX:24", 20, 32, "00002"),
    ],
)
def test_a_number_is_left_aligned_in_its_bits(bus, take, data_type, bits, number, data):
    value_of(bus, data_type, bits).set(number)
    bus.run(0.01)
    assert take() == [data]


@pytest.mark.parametrize(
    ("data_type", "bits", "number"), [("TIME", 4, 16), ("SFIX:7", 20, 128), ("URAW", 20, -0.1)]
)
def test_a_number_beyond_its_type_is_refused(bus, data_type, bits, number):
    with pytest.raises(ValueError, match="range"):
        value_of(bus, data_type, bits).set(number)
