"""Bytes to and from an adapter or a modem."""

import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import serial

from maxi_tools.errors import BusError
from maxi_tools.sim.bus import Bus
from maxi_tools.sim.server import HOST, plug_in_adapter

_WRITE_TIMEOUT_S = 20
_SIMULATED_USB_S = 0.001


class Stream(Protocol):
    name: str

    def now(self) -> float: ...
    def read(self, timeout_s: float) -> bytes: ...
    def write(self, content: bytes) -> None: ...
    def close(self) -> None: ...


class _RealTimeStream:
    def __init__(self, name: str) -> None:
        self.name = name
        self._opened = time.monotonic()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            raise BusError(f"cannot use {self.name}: {error}") from None

    def now(self) -> float:
        return time.monotonic() - self._opened


class SerialStream(_RealTimeStream):
    def __init__(self, name: str, **settings: object) -> None:
        super().__init__(name)
        with self.guarded():
            self.port = serial.serial_for_url(
                name, timeout=0.005, write_timeout=_WRITE_TIMEOUT_S, exclusive=True, **settings
            )

    def read(self, timeout_s: float) -> bytes:
        # A change of the port's own timeout would set all its modes anew.
        end = self.now() + timeout_s
        content = b""
        with self.guarded():
            while not content and self.now() < end:
                content = self.port.read(1)
            while len(content) < 4096 and (waiting := self.port.in_waiting):
                content += self.port.read(waiting)
        return content

    def write(self, content: bytes) -> None:
        with self.guarded():
            self.port.write(content)

    def close(self) -> None:
        self.port.close()


class ServerStream(_RealTimeStream):
    """To an adapter in a running `maxi sim`."""

    def __init__(self, port: int) -> None:
        super().__init__(f"the simulator on port {port}")
        with self.guarded():
            if not 0 < port < 1 << 16:
                raise ValueError("a port is 1 to 65535")
            self._socket = socket.create_connection((HOST, port), _WRITE_TIMEOUT_S)
            # Or each telegram would wait 40 ms behind the acknowledgement that went before it.
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, timeout_s: float) -> bytes:
        with self.guarded():
            if not select.select([self._socket], [], [], timeout_s)[0]:
                return b""
            if not (content := self._socket.recv(4096)):
                raise OSError("it has closed the connection")
        return content

    def write(self, content: bytes) -> None:
        with self.guarded():
            self._socket.sendall(content)

    def close(self) -> None:
        self._socket.close()


class SimulatedStream:
    """The USB port of an adapter on a simulated bus, whose time passes while the port waits."""

    name = "the simulated adapter"

    def __init__(self, bus: Bus, logs: bool = True) -> None:
        """Unless it `logs`, the bus's own list of telegrams is kept from growing."""
        self._bus = bus
        self._logs = logs
        self._opened = bus.time
        self._adapter = plug_in_adapter(bus)

    def now(self) -> float:
        return self._bus.time - self._opened

    def read(self, timeout_s: float) -> bytes:
        end = self.now() + timeout_s
        while not (content := self._adapter.read_usb()) and self.now() < end:
            self._bus.run(_SIMULATED_USB_S)
        if not self._logs:
            self._bus.telegrams.clear()
        return content

    def write(self, content: bytes) -> None:
        self._adapter.write_usb(content)

    def close(self) -> None:
        self._adapter.unplug()
