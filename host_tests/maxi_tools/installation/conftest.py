import pytest

from maxi_tools import connections
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.sim import Bus


@pytest.fixture
def bus(monkeypatch):
    """A bus in virtual time, which every command reaches through an adapter of its own."""
    bus = Bus("250k")
    bus.run(0.01)
    monkeypatch.setattr(connections, "_open", lambda *_: Adapter(SimulatedStream(bus)))
    return bus
