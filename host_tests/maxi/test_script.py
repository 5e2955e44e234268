"""A user's own code beside the object."""

import pytest

from host_tests.reference import TIME, message, quick, write
from maxi_tools.errors import MaxiError

ECHO = """
def setup(node):
    node.subscribe("given", lambda value: node.publish("taken", value))
"""


@pytest.fixture
def add(bus, tmp_path):
    def add(code, **values):
        (tmp_path / "logic.py").write_text(code)
        return bus.add(object="lamp", id="Q0009", script=tmp_path / "logic.py", values=values)

    return add


@pytest.mark.parametrize(
    ("data_type", "value", "bits"),
    [("SFIX:7", -21.5, 20), ("SFIX:-3", 0.0625, 36), ("UFIX:20", 999_999, 20), ("URAW", 0.75, 20)],
)
def test_numbers_pass_in_their_own_unit(bus, add, data_type, value, bits):
    add(ECHO, given=f"Q0001 {data_type}", taken="Q0002 SFIX:21" if value > 9 else "Q0002 SFIX:7")
    bus.publish("Q0001", data_type, value, bits)
    bus.run(0.01)
    assert (bus.telegrams[1].id, bus.telegrams[1].value) == (
        "Q0002",
        pytest.approx(value, rel=1e-5),
    )


def test_it_goes_on_through_commissioning_and_reaches_its_own_object(bus, add, send):
    lamp = add(ECHO, given="Q0001 TIME", taken="Q0009 LAMPCTRL")
    send(write(quick(9), 14, "000000003"), message(quick(1), "F", TIME))
    bus.run(0.01)
    assert lamp.level == 255


def test_every(bus, add):
    add('def setup(node): node.every(90, lambda: node.publish("beat", 8))', beat="Q0001 TIME")
    bus.run(200)
    assert [round(each.time) for each in bus.telegrams] == [90, 180]


def test_an_exception_fails_the_test_and_on_a_pico_is_error_bit_30(bus, add, send, errors):
    lamp = add(ECHO, given="Q0001 SFIX:9", taken="Q0002 SFIX:7")
    bus.publish("Q0001", "SFIX:9", 300)
    with pytest.raises(ValueError, match="out of its data type's range"):
        bus.run(0.01)
    lamp._processor.wake()
    send(message(quick(9), "F"))
    assert (lamp.level, errors(quick(9))) == (255, {30})


def test_an_exit_is_an_error_like_any_other(bus, add, send, errors):
    code = 'import sys\ndef setup(node): node.subscribe("given", lambda on: on and sys.exit())'
    lamp = add(code, given="Q0001 BOOL")
    bus.publish("Q0001", "BOOL", False)
    bus.run(0.01)
    bus.publish("Q0001", "BOOL", True)
    with pytest.raises(RuntimeError, match="a script cannot exit"):
        bus.run(0.01)
    lamp._processor.wake()
    send(message(quick(9), "F"))
    assert (lamp.level, errors(quick(9))) == (255, {30})


def test_a_name_that_the_device_file_lacks_is_named(add):
    with pytest.raises(ValueError, match="no value 'given'"):
        add(ECHO)


@pytest.mark.parametrize("value", ["Q0001", "Q0001 INT", 7])
def test_a_bad_value_is_refused(add, value):
    with pytest.raises(MaxiError, match="values: "):
        add(ECHO, given=value)
