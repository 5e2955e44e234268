"""What the commands have in common: their options, their passwords and how they report."""

import getpass
import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import typer

from maxi_tools import connections
from maxi_tools.cli.distribution import how_to_add
from maxi_tools.connections.live import Opener
from maxi_tools.errors import MaxiError
from maxi_tools.files import busfiles
from maxi_tools.files.devices import values
from maxi_tools.installation.master import Master
from maxi_tools.installation.traffic import Names
from maxi_tools.notation import speeds

BusName = Annotated[str, typer.Option(envvar="MAXI_BUS", help=connections.FORMS)]
BusSpeed = Annotated[
    str | None, typer.Option(envvar="MAXI_SPEED", help="The bus's, if not the adapter's own.")
]
AsJson = Annotated[bool, typer.Option("--json", help="One object a line.")]
NodeName = Annotated[str, typer.Argument(help="Its id, ID@BASE, or serial:NUMBER.")]
NamesFile = Annotated[
    Path | None, typer.Option("--file", help="A bus file, for names, units and data types.")
]


@contextmanager
def master_on(bus: str, speed: str | None) -> Iterator[Master]:
    with opener(bus, speed)() as connection:
        yield Master(connection, cache(_password))


def opener(bus: str, speed: str | None) -> Opener:
    """For a `LiveBus`."""
    return partial(connections.connect, bus, speeds.parse(speed) if speed else None)


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Round the imports of a part that is optional."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MaxiError(f"{error.name} is not installed; {how_to_add(name)}") from None


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C ends the block in good order, and so does a service manager's SIGTERM."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)


def names_in(file: Path | None) -> Names:
    return Names(busfiles.load(file) if file else None)


def report(as_json: bool, record: object, text: str) -> None:
    print(json.dumps(record) if as_json else text, flush=True)


def remark(text: str) -> None:
    """Apart from the report, so that it never gets into JSON."""
    print(text, file=sys.stderr, flush=True)


def secret(variable: str, prompt: str) -> int | None:
    """From the environment, or else typed unseen. None if there is nobody to ask."""
    text = os.environ.get(variable)
    if text is None and sys.stdin.isatty():
        text = getpass.getpass(prompt)
    try:
        return values.integer(text, 0, 999_999) if text else None
    except MaxiError:
        raise MaxiError(f"a password is a whole number from 0 to 999999 ({variable})") from None


def _password(number: int) -> int:
    return secret(f"MAXI_PASSWORD_{number}", f"Password {number} (Enter if none is set): ") or 0
