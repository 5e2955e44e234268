import pytest

from maxi_tools.sim import Bus


@pytest.fixture
def bus():
    return Bus("250k")


@pytest.fixture
def send(bus):
    def send(*telegrams):
        for text in telegrams:
            bus.send(text)
        bus.run(0.002 * len(telegrams))

    return send


@pytest.fixture
def take(bus):
    """The data of the telegrams since the last call."""

    def take():
        found = [telegram.data for telegram in bus.telegrams]
        bus.telegrams.clear()
        return found

    return take
