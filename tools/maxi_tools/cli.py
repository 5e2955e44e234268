"""The `maxi` command."""

import json
import sys
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from maxi.attributes.fields import NETWORK
from maxi.wire import timing
from maxi_tools import boards, captures, devices, speeds, stock, telegrams, waveform
from maxi_tools import flash as flashing
from maxi_tools import image as images
from maxi_tools.errors import MaxiError
from maxi_tools.outfiles import write_whole

app = typer.Typer(
    help="Tools for Max-i 16.1 nodes on the Raspberry Pi Pico.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_EDGES_FOR_SPEED = 2000
_USER_ERROR = 2

_ATTRIBUTE_NAMES = {
    4: "publisher ID",
    5: "publisher setup",
    6: "subscriber ID",
    7: "subscriber setup",
    8: "group",
    9: "I/O 1",
    10: "I/O 2",
    11: "I/O 3",
    12: "object and data types",
    13: "serial number",
    14: "vendor ID",
    15: "product code",
    NETWORK + 1: "password 1",
    NETWORK + 2: "password 2 and speed",
    NETWORK + 3: "password 3 and default speed",
}

DeviceFile = Annotated[Path, typer.Argument(metavar="DEVICE.toml", help="A device file.")]
BoardName = Annotated[str, typer.Option(help="A board's name, or the path of a board file.")]
StockImage = Annotated[
    Path | None,
    typer.Option(help="A stock MicroPython UF2. By default $MICROPYTHON_UF2, or a download."),
]


@app.command()
def encode(
    plain: Annotated[list[str], typer.Argument(metavar="HEX...", help="Unscrambled telegrams.")],
    speed: Annotated[str, typer.Option(help=", ".join(speeds.NAMES))],
    vcd: Annotated[Path, typer.Option(help="The file to write.")],
    priority: Annotated[int, typer.Option(min=0, max=1, help="The priority bit.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Allow a wrong length.")] = False,
) -> None:
    """Write the line's waveform for telegrams, back to back."""
    t_ns = timing.t_ns(speeds.parse(speed))
    parsed = [telegrams.parse_hex(text, check_length=not force) for text in plain]
    edges_ns = (time_t * t_ns for time_t in waveform.edge_times_t(parsed, priority))
    write_whole(vcd, captures.to_vcd(edges_ns, timing.START_T * t_ns))


@app.command()
def decode(
    capture: Annotated[Path, typer.Argument(help="A VCD file.")],
    speed: Annotated[str | None, typer.Option(help="By default, found from the capture.")] = None,
    signal: Annotated[str | None, typer.Option(help="The line's name, if not COM.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One object a line.")] = False,
) -> None:
    """List the telegrams in a capture of the line, damaged ones too."""
    code = None if speed is None else speeds.parse(speed)
    edges_ns = captures.read_edges(capture, signal)
    first = list(islice(edges_ns, _EDGES_FOR_SPEED))
    try:
        code = code or waveform.find_speed(first)
    except MaxiError as error:
        raise MaxiError(f"{capture}: {error}") from None
    count = 0
    for telegram in waveform.decode(chain(first, edges_ns), code):
        print(json.dumps(asdict(telegram)) if as_json else telegram)
        count += 1
    if not count:
        print(f"maxi: {capture} holds no telegram at {speeds.name(code)}", file=sys.stderr)


@app.command()
def check(device: DeviceFile) -> None:
    """Check a device file, and print the attribute words that it stands for."""
    loaded = devices.load(device)
    print(f"{device}: {loaded.object} at {speeds.name(loaded.speed())}")
    for number, word in loaded.words.items():
        place = f"network {number - NETWORK}" if number >= NETWORK else f"attribute {number}"
        print(f"{place:<12}  {word:09X}  {_ATTRIBUTE_NAMES[number]}")
    for name, value in loaded.options.items():
        print(f"option {name} = {value}")


@app.command()
def image(
    device: DeviceFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The UF2 file to write.")],
    board: BoardName = "pico",
    micropython: StockImage = None,
) -> None:
    """Build one file to drop on a Pico: MicroPython, the firmware and this device."""
    chosen = boards.load(board)
    files = images.node_files(devices.load(device), chosen)
    micropython = micropython or stock.locate(chosen)
    if output.resolve() in (device.resolve(), micropython.resolve()):
        raise MaxiError(f"{output} is one of the inputs; choose another name for the image")
    write_whole(output, images.build(files, chosen, micropython))
    print(f"Wrote {output}. Hold BOOTSEL, plug the Pico in, and copy the file to its drive.")


@app.command()
def flash(
    device: DeviceFile,
    board: BoardName = "pico",
    port: Annotated[str | None, typer.Option(help="The Pico's serial port.")] = None,
    drive: Annotated[Path | None, typer.Option(help="The Pico's BOOTSEL drive.")] = None,
    micropython: StockImage = None,
    forget: Annotated[
        bool, typer.Option("--forget", help="Drop what was commissioned over the bus.")
    ] = False,
) -> None:
    """Put the firmware and this device on the Pico that is plugged in."""
    chosen = boards.load(board)
    files = images.node_files(devices.load(device), chosen)
    if port and drive:
        raise MaxiError("give --port or --drive, not both")
    target = port or drive or flashing.find_pico()
    if isinstance(target, str):
        flashing.to_port(target, files, forget)
    elif flashing.is_bootsel_drive(target):
        flashing.to_drive(target, images.build(files, chosen, micropython or stock.locate(chosen)))
    else:
        raise MaxiError(f"{target} is not a Pico's BOOTSEL drive: it has no INFO_UF2.TXT")
    print(f"Flashed {device} to {target}.")


def main() -> None:
    try:
        app()
    except MaxiError as error:
        print(f"maxi: {error}", file=sys.stderr)
        sys.exit(_USER_ERROR)
