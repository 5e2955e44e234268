"""The `maxi` command."""

import io
import sys

import typer

from maxi_tools.cli import files, installation, nodes, simulation, traffic, waveforms
from maxi_tools.errors import MaxiError

app = typer.Typer(
    help="Tools for Max-i 16.1 nodes on the Raspberry Pi Pico.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for part in (files, nodes, traffic, installation, simulation, waveforms):
    app.add_typer(part.app)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a unit may be beyond its code page
    try:
        app()
    except MaxiError as error:
        print(f"maxi: {error}", file=sys.stderr)
        sys.exit(error.status)
