"""The commands that send and watch telegrams."""

import math
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from maxi.wire.identifier import is_process_value
from maxi_tools.cli.options import (
    AsJson,
    BusName,
    BusSpeed,
    NamesFile,
    master_on,
    names_in,
    remark,
    report,
)
from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files import logs
from maxi_tools.files.devices.values import pick
from maxi_tools.installation.watch import Watch
from maxi_tools.notation import human_values, identifiers, telegrams

app = typer.Typer()

_KINDS = {kind: kind for kind in ("implicit", "group", "network", "read", "write")}

Target = Annotated[str, typer.Argument(metavar="ID", help="Or a name in --file, like room.fan.")]


@app.command(context_settings={"ignore_unknown_options": True})  # a value may be negative
def send(
    target: Target,
    value: Annotated[str, typer.Argument(help="Like on, off, 40%, stop, '#ff8000', 0100 or 21.5.")],
    data_type: Annotated[str | None, typer.Option("--type", help="By default, a lamp's.")] = None,
    bits: Annotated[int | None, typer.Option(help="20, 36, or more.")] = None,
    file: NamesFile = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Publish a value."""
    names = names_in(file)
    identifier = names.identifier(target)
    if not data_type:
        data_type, bits = names.data_type(identifier), bits or names.bits(identifier)
    if names.is_blind(identifier):
        value = human_values.for_blind(value)
    plain = human_values.to_telegram(identifier, value, data_type, bits)
    with master_on(bus, speed) as master:
        master.connection.send(plain)
    sent = telegrams.describe(0, 0, plain)
    report(as_json, names.record(sent), f"Sent {identifier} {sent.meaning()}")


@app.command()
def poll(
    target: Target,
    file: NamesFile = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Ask for a published value."""
    names = names_in(file)
    identifier = identifiers.parse(names.identifier(target))
    if not is_process_value(identifier):
        raise MaxiError(f"{target} has no value to poll; maxi scan lists the nodes")
    with master_on(bus, speed) as master:
        answer = master.poll(identifier)
    if not answer:
        raise NodeError(
            f"{target} does not answer: it is missing, has no valid value, or is a lamp or a blind"
        )
    record = names.record(answer)
    report(as_json, record, " ".join(filter(None, [answer.id, answer.meaning(), record["unit"]])))


@app.command("time")
def set_time(
    at: Annotated[datetime | None, typer.Option(help="By default, the PC's local time.")] = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Set the clock of every node."""
    with master_on(bus, speed) as master:
        at = at or datetime.now()
        value = {"state": 0, "day": at.day, "time": at.time().isoformat("milliseconds")}
        master.connection.send(bytes.fromhex(telegrams.compose("network:0", "TIME", value)))
    report(as_json, value, f"Set the nodes to day {at.day}, {value['time']}.")


@app.command()
def monitor(
    ids: Annotated[list[str] | None, typer.Option("--id", help="Only these.")] = None,
    kinds: Annotated[list[str] | None, typer.Option("--kind", help=", ".join(_KINDS))] = None,
    changes: Annotated[bool, typer.Option("--changes", help="Leave out repeats.")] = False,
    load: Annotated[bool, typer.Option("--load", help="Show the load each second.")] = False,
    log: Annotated[Path | None, typer.Option(help="A new file for what is shown.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="Stop after this long.")] = math.inf,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many.")] = None,
    passwords: Annotated[bool, typer.Option("--passwords", help="Do not hide them.")] = False,
    file: NamesFile = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Show the telegrams on the bus, until Ctrl-C."""
    names = names_in(file)
    watch = Watch(
        ids={each for name in ids or () for each in names.identifiers(name)},
        kinds={pick(each, _KINDS) for each in kinds or ()},
        changes_only=changes,
        shows_passwords=passwords,
        on_lost=lambda lost: remark(f"{lost} telegrams were lost on the way to the PC."),
    )
    if load:
        watch.on_load = lambda time, share: report(
            as_json, {"time": time, "load": share}, f"{time:11.6f}  load {share:.1%}"
        )
    with master_on(bus, speed) as master, ExitStack() as stack, suppress(KeyboardInterrupt):
        write = stack.enter_context(logs.writer(log, master.connection.speed)) if log else None
        for telegram in islice(watch.run(master.connection, seconds), count):
            record = names.record(telegram)
            if write:
                write(record)
            report(as_json, record, names.line(telegram))


@app.command()
def replay(
    log: Annotated[Path, typer.Argument(help="From maxi monitor --log.")],
    bus: BusName = "usb",
    speed: BusSpeed = None,
    as_json: AsJson = False,
) -> None:
    """Send a log's telegrams again, with their timing."""
    total = sum(1 for _ in logs.read(log))  # a mistake shows before anything is sent
    sent, offset = 0, None
    with master_on(bus, speed) as master:
        connection = master.connection
        for time, plain in logs.read(log):
            if plain:
                offset = connection.now() - time if offset is None else offset
                connection.pause(time + offset - connection.now())
                connection.send(plain)
                sent += 1
    text = f"Sent {sent} telegrams, and left out {total - sent} that are damaged or hidden."
    report(as_json, {"sent": sent, "left_out": total - sent}, text)
