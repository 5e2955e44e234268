"""§2.8.2 and §6a.3.4."""

import pytest

from host_tests.reference import quick, set_bits, word, write, write_network

NODE = quick(1)
PASSWORDS = {"password_1": 111, "password_2": 222, "password_3": 999999}
VALUE = "00000000F"


@pytest.fixture
def node(bus):
    return bus.add(object="boolean", id="Q0001", **PASSWORDS)


def password_word(password):
    return word(f"111 {0xFFFFF - password:020b} 1111 1111 1111")


def test_a_password_is_stored_inverted():
    assert write(NODE, 14, VALUE, 999999).endswith("0BDC0")


@pytest.mark.parametrize("attribute", range(16))
def test_each_attribute_takes_one_password_and_none_outranks_another(bus, node, send, attribute):
    accepted = []
    for password in (0, *PASSWORDS.values()):
        node.power_cycle()
        bus.run(0.01)
        send(write(NODE, attribute, VALUE, password))
        accepted += [] if node.counters["write_refused"] else [password]
    assert accepted == [111 if attribute < 4 else 222 if attribute < 10 else 999999]


def test_a_password_is_changed_with_itself_and_cannot_be_read(bus, node, send, ask, read):
    send(write_network(3, password_word(5), 999999), write_network(3, password_word(5), 5))
    node.power_cycle()
    assert ask("0003") == []
    send(write(NODE, 14, VALUE, 5))
    assert read(NODE, 14) == VALUE


def test_for_5_minutes_after_a_wrong_guess_a_right_one_looks_the_same(bus, node, ask, read):
    first, wrong, right = (ask(write(NODE, 14, VALUE, guess))[1:] for guess in (1, 2, 999999))
    assert [set_bits(each.data) for each in first] == [{15}]
    assert [each.hex for each in first] == [each.hex for each in wrong] == [right[0].hex]
    assert read(NODE, 14) == "FFFFFFFFF"


def test_each_try_restarts_the_lockout(bus, node, send, read, errors):
    send(write(NODE, 14, VALUE, 1))
    for _ in range(2):
        bus.run(299)
        send(write(NODE, 14, VALUE, 999999))
    assert (read(NODE, 14), errors(NODE)) == ("FFFFFFFFF", {15})
    bus.run(301)
    send(write(NODE, 14, VALUE, 999999))
    assert (read(NODE, 14), errors(NODE)) == (VALUE, set())


def test_only_nodes_with_line_hold_report_a_wrong_network_password(bus, node, ask, errors):
    bus.add(object="boolean", id="Q0002", line_hold=True, **PASSWORDS)
    assert [each.id for each in ask(write_network(1, password_word(5)))[1:]] == ["Q0002"]
    assert errors(NODE) == {15}


def test_a_password_with_a_parity_error_is_the_default(node, send, read, errors):
    send(write_network(3, f"{int(password_word(5), 16) ^ 1 << 35:09X}", 999999))
    send(write(NODE, 14, VALUE))
    assert (read(NODE, 14), errors(NODE)) == (VALUE, {22})


def test_the_lockout_covers_every_attribute_and_the_network_too(bus, node, send, read):
    send(write(NODE, 14, VALUE, 1))
    send(write(NODE, 2, VALUE, 111), write_network(3, password_word(5), 999999))
    assert node.output(0) == 0
    bus.run(301)
    send(write(NODE, 14, VALUE, 999999))
    assert read(NODE, 14) == VALUE
