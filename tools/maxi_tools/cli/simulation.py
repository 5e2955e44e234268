"""The commands that need no hardware."""

import runpy
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from maxi_tools import sources
from maxi_tools.files import busfiles
from maxi_tools.sim import console, server

app = typer.Typer()


@app.command()
def demo() -> None:
    """Run a small house on a simulated bus."""
    runpy.run_path(str(sources.EXAMPLES / "demo.py"))


@app.command()
def sim(
    file: Annotated[Path, typer.Argument(help="A bus file.")],
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="0 picks one.")] = None,
) -> None:
    """Run a bus file in real time, for other commands to reach with --bus sim."""
    bus, nodes = server.build(busfiles.load(file))
    running = server.Server(bus, server.usual_port() if port is None else port)
    place = "sim" if port is None else f"sim:{running.port}"
    print(f"{len(nodes)} nodes at {bus.speed}. Reach them with --bus {place}")
    print(f"Type {console.HELP}.", flush=True)
    with suppress(KeyboardInterrupt):
        running.run(console.Console(bus, nodes).attend)
