import queue
import time
from contextlib import contextmanager

import pytest

from maxi_tools import connections
from maxi_tools.connections.live import LiveBus
from maxi_tools.errors import BusError, MaxiError

ON = bytes.fromhex("000FF01D80")


class Socket:
    """Where an adapter is plugged in, or not."""

    def __init__(self, path):
        path.write_text('format = 1\n[nodes.lamp]\nobject = "lamp"\nid = "Q0101"\n')
        self._bus = f"sim:{path}"
        self.is_plugged = True

    def check(self):
        if not self.is_plugged:
            raise BusError("unplugged")

    @contextmanager
    def open(self):
        self.check()
        with connections.connect(self._bus) as connection:
            read = connection._read
            connection._read = lambda timeout_s: self.check() or read(timeout_s)
            yield connection


@pytest.fixture
def socket(tmp_path):
    return Socket(tmp_path / "bus.toml")


def test_telegrams_are_heard_even_while_a_job_discards_them(socket):
    heard = []
    with LiveBus(socket.open, heard.append) as bus:
        bus.submit(lambda connection: (connection.send(ON), connection.pause(0.01))).result(10)
    assert ON.hex().upper() in [each.hex for each in heard]


def test_a_simulation_does_not_run_ahead_of_the_pc(socket):
    with LiveBus(socket.open, print) as bus:
        before_s, began_s = time.monotonic(), bus.submit(lambda each: each.now()).result(10)
        bus.submit(lambda connection: connection.pause(0.3))
        passed_s = bus.submit(lambda each: each.now()).result(10) - began_s
        assert 0.3 <= passed_s < time.monotonic() - before_s + 0.06


def test_a_lost_bus_fails_its_jobs_and_is_opened_again(socket):
    states = queue.SimpleQueue()
    with LiveBus(socket.open, print, states.put) as bus:
        assert states.get(timeout=10) is None
        socket.is_plugged = False
        assert str(states.get(timeout=10)) == "unplugged"
        with pytest.raises(BusError, match="unplugged"):
            bus.send(ON).result(10)
        socket.is_plugged = True
        assert states.get(timeout=10) is None
        bus.send(ON).result(10)
    with pytest.raises(BusError, match="closed"):
        bus.send(ON).result(10)


def test_the_first_opening_must_succeed():
    with pytest.raises(MaxiError, match="not known"), LiveBus(lambda: connections.connect("x"), id):
        pass
