"""The `maxi` command."""

import io
import sys
from typing import Annotated

import typer

from maxi_tools.cli import (
    distribution,
    dmx,
    examples,
    files,
    installation,
    mqtt,
    nodes,
    simulation,
    traffic,
    waveforms,
    web,
)
from maxi_tools.errors import MaxiError
from maxi_tools.sim import script_errors

app = typer.Typer(
    help="Tools for Max-i 16.1 nodes on the Raspberry Pi Pico.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for part in (examples, files, nodes, traffic, installation, simulation, web, waveforms):
    app.add_typer(part.app)

bridge = typer.Typer(help="Join the bus to another system.", no_args_is_help=True)
for part in (mqtt, dmx):
    bridge.add_typer(part.app)
app.add_typer(bridge, name="bridge")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maxi {distribution.version()}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a unit may be beyond its code page
    try:
        app()
    except Exception as error:
        if script_errors.is_from_script(error):
            sys.exit(f"maxi: a script has failed.\n{script_errors.describe(error)}")
        if not isinstance(error, MaxiError):
            raise
        print(f"maxi: {error}", file=sys.stderr)
        sys.exit(error.status)
