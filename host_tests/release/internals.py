"""The only place where these tests use an internal name. When one moves, change it here."""

import json
from pathlib import Path
from types import SimpleNamespace

import typer

from host_tests.maxi_tools.bridges import mqtt_site
from host_tests.rig import BOARD
from maxi_emulator.chip import Chip
from maxi_tools import cli, connections
from maxi_tools.bridges.mqtt import discovery
from maxi_tools.build import flash, image, selftest
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.files import boards, devices
from maxi_tools.sim.board import Flash


def command_tree():
    return typer.main.get_command(cli.app)


def lead_commands_to(bus, monkeypatch):
    """Each command then reaches this simulated bus, through an adapter of its own."""
    monkeypatch.setattr(connections, "_open", lambda *_: Adapter(SimulatedStream(bus)))


def pass_the_selftest(monkeypatch):
    monkeypatch.setattr(selftest, "run", lambda *_: [selftest.Result("wiring", None)])


def intercept_mpremote(monkeypatch):
    """Gives the `steps` that `maxi flash --port` has for mpremote, and the `files` to copy."""
    update = SimpleNamespace(steps=[], files={})

    def mpremote(port, steps, cwd):
        update.steps += steps
        for path in filter(Path.is_file, Path(cwd).rglob("*")):
            update.files[path.relative_to(cwd).as_posix()] = path.read_bytes()
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(flash, "mpremote", mpremote)
    return update


def image_files(device_file, board="pico"):
    """What `maxi image` and `maxi flash` put in a Pico's file system, by name."""
    return image.node_files(devices.load(device_file), boards.load(str(board)))


def add_node_with_files(bus, files):
    """A simulated node that starts from a Pico's device.json and attributes.bin."""
    document = json.loads(files["device.json"])
    device = SimpleNamespace(
        document=lambda: document, objects=[SimpleNamespace(name="")], script=None, sensors=[]
    )
    stored = Flash()
    stored["attributes.bin"].write(files["attributes.bin"])
    return bus.power_up(device, flash=stored)


def add_pico_with_files(bus, files, stock_uf2):
    """An emulated Pico that has just these files, and a host at its USB port."""
    return Chip(bus._cable, BOARD, image.build(files, BOARD, stock_uf2), usb=True)


def exchange_over_usb(bus, node, text):
    """Give a simulated adapter some text, and return what it writes in the next 20 ms."""
    node.write_usb(text.encode())
    bus.run(0.02)
    return node.read_usb().decode()


def mqtt_messages(bus_file, commands):
    """The bridge's announcements, states and events, for a bus named `b` that gets `commands`."""
    site, topics = mqtt_site.Site(bus_file, interval_s=30, password=0), mqtt_site.TOPICS
    site.run(2)
    site.nodes["switch"].press()
    site.run(1)
    for entity, payload in commands.items():
        site.set(entity, payload)
    return {
        "announced": discovery.announcements(mqtt_site.listed(bus_file), topics),
        "retained": {
            topic: json.loads(text) if text.startswith("{") else text
            for topic, text in site.retained.items()
        },
        "events": site.events,
        "roll call": topics.roll_call,
    }
