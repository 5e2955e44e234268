import pytest

from host_tests.reference import explicit, set_bits
from maxi_tools.sim import Bus


@pytest.fixture
def bus():
    return Bus("250k")


@pytest.fixture
def send(bus):
    """Send each telegram, and give the nodes a moment to act on it."""

    def send(*telegrams):
        for text in telegrams:
            known, deadline = len(bus.telegrams), bus.time + 1
            bus.send(text)
            while not any(each.hex.startswith(text) for each in bus.telegrams[known:]):
                assert bus.time < deadline, f"{text} did not get through"
                bus.run(0.0002)
            bus.run(0.0002)

    return send


@pytest.fixture
def ask(bus, send):
    """Poll, and return the answers."""

    def ask(poll, within=0.01):
        known = len(bus.telegrams)
        send(poll)
        bus.run(within)
        return [each for each in bus.telegrams[known:] if not each.poll]

    return ask


@pytest.fixture
def read(ask):
    """An attribute in hex, or None if nobody answers."""

    def read(identifier, attribute, base=63):
        poll = explicit(1, identifier, attribute, base)
        answers = [each.data for each in ask(poll) if each.hex.startswith(poll)]
        return answers[0] if answers else None

    return read


@pytest.fixture
def errors(read):
    """The bits that are set in a node's error word."""
    return lambda identifier: set_bits(read(identifier, 3))


@pytest.fixture
def take(bus):
    """The data of the telegrams since the last call."""

    def take():
        found = [telegram.data for telegram in bus.telegrams]
        bus.telegrams.clear()
        return found

    return take
