"""The ways in which a PC reaches a bus."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from maxi.wire.timing import DEFAULT_SPEED
from maxi_tools.build import flash
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.modem import SerialModem
from maxi_tools.connections.streams import SerialStream, ServerStream, SimulatedStream
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.files import busfiles
from maxi_tools.sim import server

FORMS = "usb, usb:PORT, modem:PORT, sim, sim:NUMBER or sim:BUS.toml"


@contextmanager
def connect(bus: str, speed: int | None = None) -> Iterator[Connection]:
    """An adapter keeps its own speed unless one is given, and a modem is taken to have 9.6k."""
    with closing(_open(bus, speed)) as connection:
        if speed and speed != connection.speed:
            connection.set_speed(speed)
        yield connection


def _open(bus: str, speed: int | None) -> Connection:
    kind, _, place = bus.strip().partition(":")
    kind = kind.lower()
    if kind == "usb":
        return Adapter(SerialStream(place or _only_pico()))
    if kind == "modem" and place:
        return SerialModem(place, speed or DEFAULT_SPEED)
    if kind == "sim" and (not place or place.isdecimal()):
        try:
            return Adapter(ServerStream(int(place or server.usual_port())))
        except BusError:
            raise BusError(
                f"no simulator at --bus {bus}; start one with maxi sim BUS.toml"
            ) from None
    if kind == "sim":
        return Adapter(SimulatedStream(server.build(busfiles.load(Path(place)))[0], logs=False))
    raise MaxiError(f"--bus {bus!r} is not known; use {FORMS}")


def _only_pico() -> str:
    ports = flash.pico_ports()
    if not ports:
        raise BusError(f"no USB adapter found; plug one in, or give --bus as one of {FORMS}")
    if len(ports) > 1:
        raise MaxiError(f"several Picos found; choose one, like --bus usb:{ports[0]}")
    return ports[0]
