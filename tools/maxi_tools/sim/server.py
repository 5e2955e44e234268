"""`maxi sim`: a bus file running in real time, where each program that connects gets an adapter."""

import os
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from maxi_tools.errors import BusError, MaxiError
from maxi_tools.files import devices
from maxi_tools.files.busfiles import BusFile
from maxi_tools.files.devices.values import integer
from maxi_tools.notation.identifiers import ADAPTER_ID
from maxi_tools.notation.speeds import name as speed_name
from maxi_tools.sim.board import Flash
from maxi_tools.sim.bus import Bus
from maxi_tools.sim.node import Node

HOST = "127.0.0.1"
DEFAULT_PORT = 16161

_TICK_S = 0.002
_LONGEST_STEP_S = 0.05  # a bus too big for real time runs slow, and still answers
_MOST_CLIENTS = 16


def usual_port() -> int:
    """For `maxi sim` and `--bus sim` alike."""
    try:
        return integer(os.environ.get("MAXI_SIM_PORT", DEFAULT_PORT), 1, 65535)
    except MaxiError as error:
        raise MaxiError(f"MAXI_SIM_PORT: {error}") from None


def build(described: BusFile) -> tuple[Bus, dict[str, Node]]:
    bus = Bus(speed_name(described.speed))
    nodes = {each.node: bus.power_up(each.device, each.position_m) for each in described.nodes}
    bus.run(0.1)
    return bus, nodes


def plug_in_adapter(bus: Bus, flash: Flash | None = None) -> Node:
    keys = {"object": "modem", "host": "usb", "id": ADAPTER_ID, "speed": bus.speed}
    return bus.power_up(devices.from_keys(keys, "the adapter"), flash=flash)


class Server:
    def __init__(self, bus: Bus, port: int) -> None:
        self._bus = bus
        self._adapters: dict[socket.socket, Node] = {}
        self._flash = Flash()  # so that a speed or a password outlasts a connection
        self._last_s = time.monotonic()
        try:
            self._listener = socket.create_server((HOST, port))
        except OSError as error:
            raise BusError(
                f"cannot listen on port {port}: {error.strerror}; try --port 0"
            ) from None
        self.port: int = self._listener.getsockname()[1]

    def run(self, between_steps: Callable[[], bool]) -> None:
        """Until `between_steps` is false."""
        try:
            while between_steps():
                self._step()
        finally:
            for each in (self._listener, *self._adapters):
                each.close()

    def _step(self) -> None:
        for ready in select.select([self._listener, *self._adapters], [], [], _TICK_S)[0]:
            if ready is self._listener:
                self._accept()
            else:
                self._receive(ready)
        now_s = time.monotonic()
        self._bus.run(min(now_s - self._last_s, _LONGEST_STEP_S))
        self._last_s = now_s
        self._bus.telegrams.clear()
        for client, adapter in self._adapters.items():
            with suppress(OSError):  # the next read finds that it has gone
                client.sendall(adapter.read_usb())

    def _accept(self) -> None:
        client, _ = self._listener.accept()
        if len(self._adapters) == _MOST_CLIENTS:
            client.close()
            return
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._adapters[client] = plug_in_adapter(self._bus, self._flash)

    def _receive(self, client: socket.socket) -> None:
        content = b""
        with suppress(OSError):
            content = client.recv(4096)
        if content:
            self._adapters[client].write_usb(content)
        else:
            self._adapters.pop(client).unplug()
            client.close()
