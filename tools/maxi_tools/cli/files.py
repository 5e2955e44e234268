"""The commands that make, check and flash device files, and test the flashed Pico."""

from pathlib import Path
from typing import Annotated

import typer

from maxi.attributes import factory
from maxi.attributes.fields import NETWORK
from maxi_tools.build import flash as flashing
from maxi_tools.build import image as images
from maxi_tools.build import scripts, stock
from maxi_tools.build import selftest as selftests
from maxi_tools.cli.options import AsJson, remark, report
from maxi_tools.errors import MaxiError, NodeError, located
from maxi_tools.files import boards, busfiles, devices, mismatches
from maxi_tools.files.devices import template
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.files.outfiles import refuse_existing, write_whole
from maxi_tools.notation import speeds

app = typer.Typer()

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
PicoPort = Annotated[str | None, typer.Option(help="The Pico's serial port.")]
StockImage = Annotated[
    Path | None,
    typer.Option(help="A stock MicroPython UF2. By default $MICROPYTHON_UF2, or a download."),
]


@app.command()
def new(
    device: DeviceFile,
    kind: Annotated[str, typer.Option("--object", help=", ".join(OBJECTS))] = "lamp",
    identifier: Annotated[str | None, typer.Option("--id")] = None,
    speed: str = "250k",
) -> None:
    """Write a device file with every key explained in it."""
    keys = {"object": kind, "speed": speed} | ({"id": identifier} if identifier else {})
    text = template.commented(keys)
    refuse_existing(device)
    write_whole(device, text.encode())
    print(f"Wrote {device}. Remove the # before a key to set it.")


@app.command()
def check(
    device: DeviceFile,
    board: Annotated[
        str | None, typer.Option(help="The board that it must fit. By default, a Pico.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check a device or bus file and its scripts, and print its attribute words."""
    described, chosen = busfiles.load(device), boards.load(board or "pico")
    for entry in described.nodes:
        script_files = scripts.files(entry.device, chosen if board else None)
        # A file that names no GPIO may be meant for a board file with other pins.
        if board or not all(each.has_board_pins for each in entry.device.needs):
            with located(
                str(device) if described.is_one_device else f"{device}: [nodes.{entry.node}]"
            ):
                images.check_fit(entry.device, chosen, script_files)
    for entry in described.entries:
        loaded, speed = entry.object, speeds.name(described.speed)
        name = entry.name
        if described.is_one_device:
            name = f"{device} [objects.{loaded.name}]" if loaded.name else str(device)
        options = loaded.options if entry.place else loaded.options | entry.device.options
        lines = [f"{name}: {loaded.kind} at {speed}"]
        for number, word in loaded.words.items():
            place = f"network {number - NETWORK}" if number >= NETWORK else f"attribute {number}"
            lines.append(f"{place:<12}  {word:09X}  {_ATTRIBUTE_NAMES[number]}")
        lines += [f"option {option} = {value}" for option, value in options.items()]
        record = {"name": name, "object": loaded.kind, "speed": speed, "format": devices.FORMAT}
        report(as_json, record | factory.describe(loaded.words, options), "\n".join(lines))
    for mismatch in mismatches.remarks(described):
        remark(f"{device}: {mismatch}")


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
    port: PicoPort = None,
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


@app.command()
def selftest(
    port: PicoPort = None,
    jumper: Annotated[
        bool, typer.Option("--jumper", help="No line interface: a wire joins GPIO 16 and 17.")
    ] = False,
    speed: Annotated[
        list[str] | None, typer.Option(help="Only this speed. Can be repeated.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check a flashed Pico's line pins, and have it hear its own telegrams. Take it off the bus."""
    codes = [speeds.parse(each) for each in speed or speeds.NAMES]
    for result in selftests.run(port or flashing.find_port(), codes, jumper):
        record = {"check": result.check, "ok": not result.fault, "fault": result.fault}
        report(as_json, record, f"{result.check:<7} {'FAILED' if result.fault else 'ok'}")
        if result.fault:
            raise NodeError(f"{result.check}: {result.fault}")
