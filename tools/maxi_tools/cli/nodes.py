"""The commands that find, read and change single objects."""

import re
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

from maxi.attributes import fields, words
from maxi.wire.identifier import DEFAULT_BASE
from maxi_tools.cli.options import AsJson, BusName, BusSpeed, NodeName, master_on, remark, report
from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files.devices import readback
from maxi_tools.files.textfiles import refuse_unknown_keys
from maxi_tools.installation import plan, survey
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master
from maxi_tools.notation import identifiers, speeds

app = typer.Typer()

_FULL_LIGHT, _NO_LIGHT = 0xFFFFFFFF1, 0x000000001


@app.command()
def scan(
    bus: BusName = "usb",
    speed: BusSpeed = None,
    limit: Annotated[float, typer.Option(min=1, help="Seconds after which to give up.")] = 120,
    as_json: AsJson = False,
) -> None:
    """List every object of every node, with its errors."""
    with master_on(bus, speed) as master:
        nodes = [node for node in survey.scan(master, limit) if not node.is_own]
        speed = speeds.name(master.connection.speed)
    table = Table("Serial", "Id", "Object", "Errors", box=None, pad_edge=False)
    for node in nodes:
        row = node.summary()
        notes = row["errors"] + ([f"DUPLICATE {node.duplicate}"] if node.duplicate else [])
        base = "" if row["base"] in (None, DEFAULT_BASE) else f"@{row['base']}"
        table.add_row(row["address"], f"{row['id'] or '-'}{base}", row["object"], ", ".join(notes))
        if as_json:
            report(True, row, "")
    if not nodes:
        raise NodeError(f"no node answers at {speed}; check the line, or try another --speed")
    if not as_json:
        Console(markup=False, emoji=False, highlight=False).print(table)
    if any(node.duplicate or not node.words for node in nodes):
        raise NodeError("some nodes have duplicates, or did not answer in time")


@app.command()
def get(
    node: NodeName,
    keys: Annotated[list[str] | None, typer.Argument(help="By default, all of them.")] = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Read a node's settings by the keys of a device file, and its state."""
    with master_on(bus, speed) as master:
        address = survey.find(master, node)
        # Not attribute 1: a read of it would end any forcing.
        found = master.read_all(address, (0, 2, 3, *survey.SETTINGS))
    hours = [words.get(found[fields.HOUR_COUNTER], each) for each in (fields.HOURS, fields.MINUTES)]
    known = readback.to_keys(found) | {
        "serial": identifiers.spell(address.identifier),
        "address": str(address),
        "hours": "{}:{:02}".format(*hours),
        "consumed": f"{found[fields.CONSUMED_VALUE]:09X}",
        "errors": survey.error_names(found[fields.ERROR_WORD]),
    }
    wanted = dict.fromkeys(key.lower() for key in keys or known)
    refuse_unknown_keys(wanted, known, node)
    lines = [f"{key} = {plan.show(known[key])}" for key in wanted]
    report(as_json, {key: known[key] for key in wanted}, "\n".join(lines))


@app.command("set")
def set_keys(
    node: NodeName,
    settings: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...")],
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Change and save some of a node's settings. The value none gives a key its default."""
    keys: dict[str, object] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise MaxiError(f"{setting!r} has no value; write it like group=3")
        listed = re.findall(r"[^\s\[\]\"',;]+", value)
        keys[key.strip().lower()] = listed if value.strip().startswith("[") else value
    with master_on(bus, speed) as master:
        address = survey.find(master, node)
        found = master.read_all(address, survey.SETTINGS)
        change = plan.Change(node, address, readback.with_keys(found, keys, node), found)
        if change.moves:
            plan.refuse_twins([change], survey.scan(master))
        summary = change.summary()
        plan.carry_out(master, [change], lambda: None)
    report(as_json, summary, "\n".join(summary["differences"]) or "Nothing to change.")


@app.command()
def identify(
    node: NodeName,
    seconds: Annotated[int, typer.Option(min=1, max=3600)] = 10,
    light: Annotated[bool, typer.Option("--light", help="Blink a lamp's light too.")] = False,
    bus: BusName = "usb",
    speed: BusSpeed = None,
) -> None:
    """Make a node's status LED flash in pairs, to find it."""
    with master_on(bus, speed) as master:
        address = survey.find(master, node)
        found = master.read_all(address, (fields.CONSUMED_VALUE, fields.OBJECT_SPECIFICATION))
        if light and readback.object_name(found) != "lamp":
            raise MaxiError(
                f"{node} is not a lamp, and its outputs may move something; omit --light"
            )
        if light:
            master.refuse_if_locked(address)
        remark(f"{identifiers.spell(address.identifier)} flashes for {seconds} s.")
        try:
            _flash(master, address, seconds, light)
        except KeyboardInterrupt:
            remark("Stopped.")
        if light:
            master.write(address, fields.CONSUMED_VALUE, found[fields.CONSUMED_VALUE])


def _flash(master: Master, address: Address, seconds: int, light: bool) -> None:
    for level in (_FULL_LIGHT, _NO_LIGHT) * seconds:
        master.read(address, fields.SERIAL_NUMBER)
        if light:
            master.write(address, fields.CONSUMED_VALUE, level)
        master.connection.pause(0.5)
