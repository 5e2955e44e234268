"""The commands that work on a whole bus: its file, its speed and its passwords."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from maxi_tools.cli.options import AsJson, BusName, BusSpeed, master_on, remark, report, secret
from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import BusFile, Entry
from maxi_tools.files.outfiles import refuse_existing, write_whole
from maxi_tools.files.textfiles import refuse_unknown_keys
from maxi_tools.installation import backups, network, plan, survey
from maxi_tools.installation.master import Master
from maxi_tools.notation import identifiers, speeds

app = typer.Typer()

Description = Annotated[Path, typer.Argument(help="A bus file, a backup or a device file.")]


@app.command()
def apply(
    file: Description,
    node: Annotated[str | None, typer.Option(help="Only this node of a bus file.")] = None,
    to: Annotated[str | None, typer.Option(help="The node that is to become it.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Make the one blank node the one that is missing.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the difference.")] = False,
    rewrite: Annotated[bool, typer.Option("--all", help="Write what is equal too.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Make nodes match their description."""
    described = busfiles.load(file)
    entries = _chosen(described, node, file)
    if to and len(entries) != 1:
        raise MaxiError("--to needs one node to give it; choose that with --node")
    with master_on(bus, speed) as master:
        _remark_on_speed(master, described)
        nodes = survey.scan(master)
        pairs = plan.pair(described.entries, nodes)
        serials = {
            each.name: found.serial if (found := pairs[each.name]) else None for each in entries
        }
        if to:
            serials[entries[0].name] = target = survey.find(master, to)
            if target == master.connection.serial:
                raise MaxiError(f"{to} is the adapter itself")
        elif replace:
            serials |= _replacement(master, serials, nodes, described.entries)
        entries = plan.without_used_spares(entries, serials)
        changes = [plan.compare(master, entry, serials[entry.name]) for entry in entries]
        plan.refuse_twins(changes, nodes)
        for entry, change in zip(entries, changes, strict=True):
            change.rewrite = rewrite
            _report_change(as_json, change)
            if names := plan.only_by_flashing(entry):
                remark(f"{entry.name}: only maxi flash can set {', '.join(names)}.")
        writes = sum(len(change.attributes) for change in changes)
        if writes and not dry_run:
            if not yes and sys.stdin.isatty():
                typer.confirm("Write this?", abort=True, err=True)
            _write(master, changes, writes)
    if any(change.state == "missing" for change in changes):
        raise NodeError("some nodes are missing; to use a blank one, add --replace or --to")


@app.command()
def verify(
    file: Description, bus: BusName = "usb", speed: BusSpeed = None, as_json: AsJson = False
) -> None:
    """Report nodes that are missing, swapped, changed or not in the file."""
    described = busfiles.load(file)
    with master_on(bus, speed) as master:
        _remark_on_speed(master, described)
        nodes = survey.scan(master)
        pairs = plan.pair(described.entries, nodes)
        serials = {name: found.serial if found else None for name, found in pairs.items()}
        entries = plan.without_used_spares(described.entries, serials)
        changes = [plan.compare(master, entry, serials[entry.name]) for entry in entries]
    for change in changes:
        _report_change(as_json, change)
    extras = [node for node in nodes if not node.is_adapter and node not in pairs.values()]
    extras = [] if described.is_one_device else extras
    for extra in extras:
        record: object = {"name": None, "serial": str(extra), "state": "extra", "differences": []}
        report(as_json, record, f"{extra}: not in the file")
    if extras or any(change.state != "ok" for change in changes):
        raise NodeError(f"the bus differs from {file}")


@app.command()
def backup(
    output: Annotated[Path, typer.Argument(help="The bus file to write.")],
    file: Annotated[Path | None, typer.Option(help="A bus file to take the names from.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier file.")] = False,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Save every node's settings in a file that apply takes. It holds no password."""
    entries = busfiles.load(file).entries if file else []
    refuse_existing(output, force)
    lacking = {each.name: names for each in entries if (names := plan.only_by_flashing(each))}
    if file and lacking and output.resolve() == file.resolve():
        raise MaxiError(f"{file} has keys that a backup cannot hold; choose another name")
    with master_on(bus, speed) as master:
        saved = backups.collect(master, entries, remark)
        write_whole(output, busfiles.to_text(master.connection.speed, saved).encode())
    for name, names in lacking.items():
        remark(f"{name}: the backup lacks {', '.join(names)}; keep {file} too.")
    report(
        as_json,
        {"file": str(output), "nodes": len(saved)},
        f"Saved {len(saved)} nodes in {output}.",
    )


@app.command("speed")
def change_speed(
    new: Annotated[str, typer.Argument(help=", ".join(speeds.NAMES))],
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Move every node to another speed. It is saved only if they all arrive."""
    code = speeds.parse(new)
    with master_on(bus, speed) as master:
        count = len(network.change_speed(master, code))
    new = speeds.name(code)
    report(as_json, {"speed": new, "nodes": count}, f"{count} nodes now run at {new}.")


@app.command()
def password(
    number: Annotated[int, typer.Argument(min=1, max=3)],
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Change a password in every node. The new one is typed, or is MAXI_NEW_PASSWORD."""
    new = secret("MAXI_NEW_PASSWORD", f"New password {number}: ")
    if new is None:
        raise MaxiError("give the new password at the prompt, or in MAXI_NEW_PASSWORD")
    if new != secret("MAXI_NEW_PASSWORD", "The same again: "):
        raise MaxiError("the two differ; nothing was changed")
    with master_on(bus, speed) as master:
        count = len(network.change_password(master, number, new))
    report(as_json, {"password": number, "nodes": count}, f"{count} nodes have the new password.")


def _chosen(described: BusFile, name: str | None, file: Path) -> list[Entry]:
    if name is None:
        return described.entries
    refuse_unknown_keys({name.lower(): 0}, [each.name for each in described.entries], str(file))
    return [each for each in described.entries if each.name == name.lower()]


def _replacement(
    master: Master,
    serials: dict[str, bytes | None],
    nodes: list[survey.Found],
    entries: list[Entry],
) -> dict[str, bytes]:
    """A node that the file itself describes as blank is a spare."""
    claimed = {each.serial for each in entries if each.object.kind != "blank"}
    missing = [name for name, serial in serials.items() if not serial]
    blank = [node for node in nodes if node.is_blank and node.serial not in claimed]
    if not missing:
        return {}
    if not (master.connection.serial or any(node.is_adapter for node in nodes)):
        raise MaxiError(
            f"the modem may be the blank node; use --to, or give it id {identifiers.ADAPTER_ID}"
        )
    if len(missing) != 1 or len(blank) != 1:
        raise NodeError(
            f"--replace needs one missing node and one blank one, and found {len(missing)} and "
            f"{len(blank)}; choose with --node and --to"
        )
    return {missing[0]: blank[0].serial}


def _remark_on_speed(master: Master, described: BusFile) -> None:
    if described.speed != master.connection.speed:
        found, wanted = speeds.name(master.connection.speed), speeds.name(described.speed)
        remark(f"The bus runs at {found}, and the file says {wanted}; maxi speed changes it.")


def _report_change(as_json: bool, change: plan.Change) -> None:
    row = change.summary()
    heading = f"{row['name']}: {row['state']}" + (f" ({row['serial']})" if row["serial"] else "")
    report(as_json, row, "\n  ".join([heading, *row["differences"]]))


def _write(master: Master, changes: list[plan.Change], writes: int) -> None:
    plan.ask_for_passwords(master, changes)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Writing", total=writes)
        plan.carry_out(master, changes, lambda: progress.advance(task))
    remark(f"Saved and read back {writes} attributes.")
