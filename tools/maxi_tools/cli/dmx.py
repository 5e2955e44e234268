"""`maxi bridge dmx`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from ipaddress import IPv4Address
from typing import Annotated

import typer

from maxi.objects.modem.universe import SLOTS, Universe
from maxi_tools.bridges.dmx.bridge import Bridge
from maxi_tools.bridges.dmx.receiver import Receiver
from maxi_tools.cli.options import BusName, BusSpeed, extra, opener, remark, until_stopped
from maxi_tools.connections.live import LiveBus
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.dmx import LOSS_NAMES, check_channels, lamps_identifier
from maxi_tools.files.devices.values import either, integer, pick
from maxi_tools.notation import identifiers

app = typer.Typer()

_PROTOCOLS = {"sacn": "sacn", "artnet": "artnet", "art-net": "artnet"}
_MOST_UNIVERSES = 16  # Linux lets a socket join 20 groups


@app.command()
def dmx(
    ids: Annotated[
        list[str],
        typer.Argument(metavar="ID...", help="What the lamps obey; one for each universe."),
    ],
    protocol: Annotated[str, typer.Option(help="sacn or artnet.")] = "sacn",
    universe: Annotated[
        int | None, typer.Option(help="The first. By default 1 for sACN and 0 for Art-Net.")
    ] = None,
    address: Annotated[int, typer.Option(min=1, max=SLOTS, help="The first slot to send.")] = 1,
    channels: Annotated[
        int | None, typer.Option(min=1, max=SLOTS, help="How many; by default, all the rest.")
    ] = None,
    loss: Annotated[
        str, typer.Option(help=f"When the desk is lost: {either(LOSS_NAMES)}.")
    ] = "hold",
    listen: Annotated[
        str, typer.Option(help="This computer's address on the desk's network, or 0.0.0.0.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default, the protocol's.")
    ] = None,
    bus: BusName = "usb",
    speed: BusSpeed = None,
) -> None:
    """Let a lighting desk control lamps by sACN or Art-Net, until Ctrl-C."""
    with _blaming("--protocol"):
        name = pick(protocol, _PROTOCOLS)
    with _blaming("--loss"):
        on_loss = pick(loss, LOSS_NAMES)
    check_channels(address, channels)
    kind = _receiver_for(name)
    targets = _targets(ids)
    with _blaming("--universe"):
        lowest, highest = kind.UNIVERSES[0], kind.UNIVERSES[-len(targets)]
        first = lowest if universe is None else integer(universe, lowest, highest)
    universes = {
        number: Universe(target, identifiers.id_check(target), address, channels or SLOTS, on_loss)
        for number, target in enumerate(targets, first)
    }
    receiver = kind(_interface(listen), kind.PORT if port is None else port, list(universes))
    with (
        until_stopped(),
        closing(receiver),
        LiveBus(opener(bus, speed), lambda _: None) as live,
    ):
        for number, target in zip(universes, targets, strict=True):
            remark(f"Universe {number} goes to {identifiers.spell(target)}.")
        remark(f"Listening for {kind.NAME} on {receiver.address}:{receiver.port}.")
        if listen == "127.0.0.1":
            remark("For a desk on the network, add --listen and this computer's address there.")
        bridge = Bridge(receiver, universes, live.send, remark)
        while not live.ended.done():
            bridge.step()
        live.ended.result()


@contextmanager
def _blaming(option: str) -> Iterator[None]:
    try:
        yield
    except MaxiError as error:
        raise MaxiError(f"{option}: {error}") from None


def _receiver_for(protocol: str) -> type[Receiver]:
    with extra("dmx"):
        from maxi_tools.bridges.dmx.artnet import ArtNetReceiver
        from maxi_tools.bridges.dmx.e131 import SacnReceiver
    return SacnReceiver if protocol == "sacn" else ArtNetReceiver


def _targets(ids: list[str]) -> list[bytes]:
    targets = [lamps_identifier(each) for each in ids]
    if len(set(targets)) < len(targets):
        raise MaxiError("an identifier is given twice; give each universe its own")
    if len(targets) > _MOST_UNIVERSES:
        raise MaxiError(f"{len(targets)} universes are too many; use up to {_MOST_UNIVERSES}")
    return targets


def _interface(listen: str) -> str:
    with suppress(ValueError):
        if not (parsed := IPv4Address(listen.strip())).is_multicast:
            return str(parsed)
    raise MaxiError(
        f"--listen: {listen!r} will not do; use this computer's IPv4 address, like 192.168.1.20"
    )
