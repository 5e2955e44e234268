"""`maxi bridge mqtt`."""

import getpass
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from maxi_tools.cli.options import BusName, BusSpeed, extra, opener, remark, secret, until_stopped
from maxi_tools.files import busfiles
from maxi_tools.installation.live.listing import shared_nodes

app = typer.Typer()


@app.command()
def mqtt(
    file: Annotated[Path, typer.Argument(help="A bus file.")],
    broker: Annotated[
        str,
        typer.Option(envvar="MAXI_BROKER", help="mqtt://USER@HOST:PORT, or mqtts:// for TLS."),
    ] = "mqtt://127.0.0.1",
    name: Annotated[
        str | None, typer.Option(help="This bus's name in topics. By default, the file's.")
    ] = None,
    ca: Annotated[Path | None, typer.Option(help="The authority to trust, if private.")] = None,
    cert: Annotated[Path | None, typer.Option(help="A certificate to log in with.")] = None,
    key: Annotated[Path | None, typer.Option(help="Its key, if in another file.")] = None,
    discovery_prefix: Annotated[str, typer.Option(help="Home Assistant's.")] = "homeassistant",
    interval: Annotated[
        int, typer.Option(min=1, help="Seconds between routine checks of a node.")
    ] = 30,
    bus: BusName = "usb",
    speed: BusSpeed = None,
) -> None:
    """Show the nodes to Home Assistant, or to any MQTT client, until Ctrl-C.

    The broker's password comes from MAXI_MQTT_PASSWORD, or from a prompt.
    """
    with extra("mqtt"):
        from maxi_tools.bridges.mqtt import discovery
        from maxi_tools.bridges.mqtt.bridge import Bridge
        from maxi_tools.bridges.mqtt.broker import Address, Broker, tls_context
        from maxi_tools.bridges.mqtt.presenter import Presenter

    address = Address.parse(broker)
    tls = tls_context(address, ca, cert, key)
    topics = discovery.Topics(name or file.stem, discovery_prefix)
    open_bus = opener(bus, speed)
    found, unreachable = shared_nodes(busfiles.load(file).entries, str(file))
    devices = discovery.by_slug(found, str(file))
    for node, device in devices.items():
        keys = ", ".join(each.key for each in device.entities)
        is_written = device.node.offer.is_written and device.name == device.node.name
        note = " (written with password 1)" if is_written else ""
        print(f"{topics.root}/{node}: {keys}{note}", flush=True)
    for each in unreachable:
        remark(f"{each} is left out: it needs an id or a serial.")

    login = _password(address.user) if address.user else None
    password_1 = 0
    if any(each.offer.is_written for each in found):
        password_1 = secret("MAXI_PASSWORD_1", "Password 1 (Enter if none is set): ") or 0
    client = Broker(address, login, tls, topics, discovery.announcements(devices, topics), remark)
    presenter = Presenter(devices, topics, client, interval, lambda _: password_1)
    with until_stopped():
        Bridge(open_bus, presenter, client).run()


def _password(user: str) -> str | None:
    text = os.environ.get("MAXI_MQTT_PASSWORD")
    if text is None and sys.stdin.isatty():
        text = getpass.getpass(f"{user}'s password at the broker: ")
    return text or None
