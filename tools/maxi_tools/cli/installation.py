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
from maxi_tools.installation import backups, network, pairing, plan, survey
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master
from maxi_tools.notation import identifiers, speeds

app = typer.Typer()

Description = Annotated[Path, typer.Argument(help="A bus file, a backup or a device file.")]


@app.command()
def apply(
    file: Description,
    node: Annotated[
        str | None, typer.Option(help="Only this node, or one object, like room.fan.")
    ] = None,
    to: Annotated[str | None, typer.Option(help="The node or object that is to become it.")] = None,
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
    if to and len(busfiles.by_node(entries)) != 1:
        raise MaxiError("--to needs one node to give it; choose that with --node")
    with master_on(bus, speed) as master:
        _remark_on_speed(master, described)
        objects = survey.scan(master)
        matches = pairing.pair(described.entries, pairing.ids_of(objects))
        if to:
            matches |= _given(master, entries, to, objects)
        elif replace:
            matches |= _replacement(master, entries, matches, objects, described)
        entries = pairing.without_used_spares(entries, matches)
        changes = plan.compare(master, entries, matches)
        plan.refuse_twins(changes, objects)
        for change in changes:
            change.rewrite = rewrite
            _report_change(as_json, change)
        for name, keys in plan.only_by_flashing(entries).items():
            remark(f"{name}: only maxi flash can set {', '.join(keys)}.")
        writes = sum(len(change.attributes) for change in changes)
        if writes and not dry_run:
            if not yes and sys.stdin.isatty():
                typer.confirm("Write this?", abort=True, err=True)
            _write(master, changes, writes)
    if misfit := next((change.misfit for change in changes if change.misfit), None):
        raise NodeError(f"nothing was written to a node with other objects: {misfit}")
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
        objects = survey.scan(master)
        matches = pairing.pair(described.entries, pairing.ids_of(objects))
        entries = pairing.without_used_spares(described.entries, matches)
        changes = plan.compare(master, entries, matches)
    for change in changes:
        _report_change(as_json, change)
    for name, keys in plan.only_by_flashing(entries).items():
        remark(f"{name}: only maxi flash can set {', '.join(keys)}, so that is not verified.")
    paired = {each.address for each in matches.values()}
    extras = [each for each in objects if not each.is_adapter and each.address not in paired]
    extras = [] if described.is_one_device else extras
    for extra in extras:
        where = {"serial": identifiers.spell(extra.serial), "address": str(extra)}
        record: object = {"name": None, **where, "state": "extra", "differences": []}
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
    lacking = plan.only_by_flashing(entries)
    if file and lacking and output.resolve() == file.resolve():
        raise MaxiError(f"{file} has keys that a backup cannot hold; choose another name")
    with master_on(bus, speed) as master:
        saved = backups.collect(master, entries, remark)
        write_whole(output, busfiles.to_text(master.connection.speed, saved).encode())
    for name, names in lacking.items():
        remark(
            f"{name}: the backup lacks {', '.join(names)}, which only maxi flash can set; "
            f"keep {file} too."
        )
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
    choices = busfiles.by_node(described.entries) | {e.name: [e] for e in described.entries}
    if described.is_one_device:  # its node is named only after the file
        choices = {e.object.name: [e] for e in described.entries if e.object.name} | choices
    refuse_unknown_keys({name.lower(): 0}, choices, str(file))
    return choices[name.lower()]


def _given(
    master: Master, chosen: list[Entry], to: str, objects: list[survey.Found]
) -> pairing.Matches:
    target = survey.find(master, to)
    names_object = "@" in to or not identifiers.is_serial(identifiers.parse(to))
    matches = pairing.assign(chosen, target, names_object, pairing.ids_of(objects))
    # Where the PC's modem is one object of a room, the room as a whole may still be given.
    others = {each.address for each in objects if not each.is_own}
    is_on_others = any(each.address in others for each in matches.values())
    if target.identifier == master.connection.serial and not is_on_others:
        raise MaxiError(f"{to} is the adapter itself")
    return matches


def _replacement(
    master: Master,
    chosen: list[Entry],
    matches: pairing.Matches,
    objects: list[survey.Found],
    described: BusFile,
) -> pairing.Matches:
    missing = busfiles.by_node(each for each in chosen if matches[each.name] == pairing.Match())
    if not missing:
        return {}
    if not (master.connection.serial or any(each.is_adapter for each in objects)):
        raise MaxiError(
            f"the modem may be the blank node; use --to, or give it id {identifiers.ADAPTER_ID}"
        )
    node = next(iter(missing.values()))
    count = len(node[0].device.objects)
    blank = pairing.spares(described.entries, objects, count)
    if len(missing) != 1 or len(blank) != 1:
        spare = "blank one" if count == 1 else f"with {count} objects that have no id"
        raise NodeError(
            f"--replace needs one missing node and one {spare}, and found {len(missing)} and "
            f"{len(blank)}; choose with --node and --to"
        )
    return pairing.assign(node, Address(blank[0]), False, pairing.ids_of(objects))


def _remark_on_speed(master: Master, described: BusFile) -> None:
    if described.speed != master.connection.speed:
        found, wanted = speeds.name(master.connection.speed), speeds.name(described.speed)
        remark(f"The bus runs at {found}, and the file says {wanted}; maxi speed changes it.")


def _report_change(as_json: bool, change: plan.Change) -> None:
    row = change.summary()
    heading = f"{row['name']}: {row['state']}" + (f" ({row['address']})" if row["address"] else "")
    report(as_json, row, "\n  ".join([heading, *row["differences"]]))


def _write(master: Master, changes: list[plan.Change], writes: int) -> None:
    plan.ask_for_passwords(master, changes)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Writing", total=writes)
        plan.carry_out(master, changes, lambda: progress.advance(task))
    remark(f"Saved and read back {writes} attributes.")
