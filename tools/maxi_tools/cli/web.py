"""`maxi web`."""

import asyncio
import os
import signal
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from maxi_tools import sources
from maxi_tools.cli.options import BusName, BusSpeed, NamesFile, extra, opener, secret
from maxi_tools.errors import MaxiError
from maxi_tools.files import busfiles
from maxi_tools.notation import speeds
from maxi_tools.web.access import TOKEN_VARIABLE, Access
from maxi_tools.web.backend import Backend, RealBackend, SimulatedBackend

app = typer.Typer()

_HOUSE = sources.EXAMPLES / "house" / "house.toml"
_PASSWORD_VARIABLE = "MAXI_PASSWORD_1"


@app.command()
def web(
    demo: Annotated[bool, typer.Option("--demo", help="Simulate the example house.")] = False,
    file: NamesFile = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other devices in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks one.")] = 16180,
    opens: Annotated[bool, typer.Option("--open", help="Open the page in a browser.")] = False,
) -> None:
    """Show and operate the bus in a browser, until Ctrl-C."""
    with extra("web"):
        from maxi_tools.web import server

    access = Access(host, os.environ.get(TOKEN_VARIABLE))
    simulated = _HOUSE if demo else _simulated_file(bus)
    if simulated and file:
        raise MaxiError(f"the names come from {simulated}; leave out --file")

    def make_backend() -> Backend:
        if simulated:
            described = busfiles.load(simulated)
            if speed and not demo and speeds.parse(speed) != described.speed:
                raise MaxiError(f"{simulated} has another speed than {speed}; leave out --speed")
            return SimulatedBackend(simulated.name, described)
        # There is no prompt: few who watch a bus will force an input.
        password = secret(_PASSWORD_VARIABLE, "") if _PASSWORD_VARIABLE in os.environ else 0
        described_or_not = busfiles.load(file) if file else None
        return RealBackend(bus, opener(bus, speed), described_or_not, password or 0)

    async def run() -> None:
        async with make_backend() as backend, server.serve(backend, access, port) as address:
            print(f"Open {address}", flush=True)
            if demo:
                print("The door's code is 1 2 3 4.", flush=True)
            if access.is_open_to_others:
                print("If a phone does not know the name, use this computer's IP address.")
                print("Whoever has the token can operate the bus. Nothing is encrypted.")
            print("Ctrl-C ends it.", flush=True)
            if opens:
                await asyncio.to_thread(webbrowser.open, address)
            running = asyncio.create_task(backend.run())
            with suppress(NotImplementedError):  # on Windows
                # Ended by a service manager, it must still release the inputs that it has forced.
                asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, running.cancel)
            await running

    with suppress(KeyboardInterrupt, asyncio.CancelledError):
        asyncio.run(run())


def _simulated_file(bus: str) -> Path | None:
    kind, _, place = bus.strip().partition(":")
    return Path(place) if kind.lower() == "sim" and place and not place.isdecimal() else None
