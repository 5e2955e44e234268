"""One contract for every `--bus`. At the far end of each is the firmware's own MODEM object."""

import os
import select
import termios
import threading
import time
import tty
from contextlib import contextmanager

import pytest

from host_tests.reference import TIME, message, quick
from maxi_tools import connections
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.files import busfiles
from maxi_tools.installation import network, survey
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master
from maxi_tools.notation import speeds
from maxi_tools.sim import server
from maxi_tools.sim.hosts import STOP_BIT

NODES = """format = 1
speed = "250k"
[nodes.contact]
object = "boolean"
id = "Q0001"
serial = "00080001"
"""
SERIAL = bytes.fromhex("00080001")


class UsbEnd:
    def __init__(self, bus):
        self._node = server.plug_in_adapter(bus)

    def exchange(self, content, terminal):
        self._node.write_usb(content)
        return self._node.read_usb()


class ModemEnd:
    """A pty carries no break: the host's are lost, and this end marks its own as a UART would."""

    def __init__(self, bus):
        self._node = bus.add(object="modem", id="Q3999")
        self._held = b""

    def exchange(self, content, terminal):
        uart = self._node._pins.host_uart
        self._held += content
        if self._node.output(1):
            uart.arriving.extend(STOP_BIT | byte for byte in self._held[:200])
            self._held = self._held[200:]
            self._node._processor.wake()
        modes = termios.tcgetattr(terminal)
        if modes[0] & termios.PARMRK:
            modes[0] &= ~termios.PARMRK
            termios.tcsetattr(terminal, termios.TCSANOW, modes)
        passed, uart.telegrams = uart.telegrams, []
        return b"".join(each.replace(b"\xff", b"\xff\xff") + b"\xff\0\0" for each in passed)


@contextmanager
def in_background(run):
    stop = threading.Event()
    thread = threading.Thread(target=run, args=[lambda: not stop.is_set()], daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(5)


@contextmanager
def on_a_pty(bus, end):
    ours, theirs = os.openpty()
    tty.setraw(theirs)

    def run(goes_on):
        last = time.monotonic()
        while goes_on():
            content = os.read(ours, 4096) if select.select([ours], [], [], 0.002)[0] else b""
            os.write(ours, end.exchange(content, theirs))
            bus.run(min(time.monotonic() - last, 0.05))
            last = time.monotonic()

    with in_background(run):
        yield os.ttyname(theirs)
    os.close(ours)
    os.close(theirs)


@pytest.fixture(params=["usb", "modem", "sim", "sim file"])
def master(request, tmp_path):
    (tmp_path / "bus.toml").write_text(NODES)
    bus, _ = server.build(busfiles.load(tmp_path / "bus.toml"))

    @contextmanager
    def reachable():
        if request.param == "sim file":
            yield f"sim:{tmp_path / 'bus.toml'}"
        elif request.param == "sim":
            running = server.Server(bus, 0)
            with in_background(running.run):
                yield f"sim:{running.port}"
        else:
            with on_a_pty(bus, (UsbEnd if request.param == "usb" else ModemEnd)(bus)) as port:
                yield f"{request.param}:{port}"

    with reachable() as name, connections.connect(name, speeds.parse("250k")) as connection:
        connection.pause(0.1)
        yield Master(connection, lambda number: 0)


def test_telegrams_of_any_bytes_and_length_come_back_in_order(master):
    every_byte = "FF0000FFFF03" + bytes(range(256)).hex().upper() * 3
    texts = [message(quick(2), "F"), message(quick(2), every_byte + "0"), quick(3)]
    for text in texts:
        master.connection.send(bytes.fromhex(text))
    heard = list(master.connection.listen(0.3))
    assert [(each.hex, each.ok) for each in heard] == [(text, True) for text in texts]
    assert 0 < heard[0].time < heard[1].time < heard[2].time <= master.connection.now()


def test_a_poll_is_answered_and_an_attribute_is_saved(master):
    assert master.poll(bytes.fromhex(quick(1))).hex == message(quick(1), "0", TIME)
    master.save(Address(SERIAL), 14, 0x123456789)
    assert master.read(Address(SERIAL), 14) == 0x123456789


def test_a_scan_finds_the_node_also_after_a_change_of_speed(master):
    assert [node.serial for node in network.change_speed(master, speeds.parse("1M"))] == [SERIAL]
    assert master.connection.speed == speeds.parse("1M")
    assert survey.find(master, "Q0001") == Address(SERIAL)


def test_what_is_no_bus_is_explained(tmp_path):
    ours, theirs = os.openpty()
    for name, error, complaint in [
        (f"usb:{os.ttyname(theirs)}", BusError, "does not answer as a bus adapter"),
        (f"usb:{tmp_path / 'absent'}", BusError, "cannot use"),
        ("can0", MaxiError, "use usb, usb:PORT"),
    ]:
        with pytest.raises(error, match=complaint), connections.connect(name):
            pass
    os.close(ours)
    os.close(theirs)
