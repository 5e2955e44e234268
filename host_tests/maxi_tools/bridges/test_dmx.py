"""`maxi bridge dmx`, with third-party desks. Every packet stays on 127.0.0.1."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from random import Random
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
import sacn
from aioartnet.client import ArtNetClient, ArtNetClientProtocol
from stupidArtnet import StupidArtnet

from host_tests.dmx512 import GROUP_1, common
from host_tests.reference import id_check, message
from maxi.objects.modem.universe import Universe
from maxi_tools.bridges.dmx import receiver as receiving
from maxi_tools.bridges.dmx.artnet import ArtNetReceiver
from maxi_tools.bridges.dmx.bridge import Bridge
from maxi_tools.bridges.dmx.e131 import SacnReceiver
from maxi_tools.errors import BusError
from maxi_tools.sim import Bus
from maxi_tools.sim.server import Server

HOST = "127.0.0.1"
OFF = message(GROUP_1, "0")
RGBW = {"object": "lamp", "colours": "rgbw", "group": 1, "smoothing": "0.54 ms"}


@contextmanager
def sacn_desk(port, universe, levels):
    """Without discovery, which is broadcast. The library has no setting for the port."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", port)
        desk = sacn.sACNsender(bind_address=HOST, bind_port=0, universeDiscovery=False)
        desk.activate_output(universe)
        desk[universe].multicast, desk[universe].destination = False, HOST
        desk[universe].dmx_data = tuple(levels)
        desk.start()
        try:
            yield
            desk.deactivate_output(universe)
        finally:
            desk.stop()


@contextmanager
def artnet_desk(port, universe, levels):
    with closing(
        StupidArtnet(HOST, universe, len(levels), source_address=(HOST, 0), port=port)
    ) as desk:
        desk.set(bytearray(levels))
        desk.show()
        yield


def sacn_packet(levels, universe=1, desk=1, **fields):
    """The library always sends 512 slots, so the frame is cut to size here."""
    whole = sacn.DataPacket((desk,) * 16, "desk", universe, tuple(levels), **fields).getBytes()
    return (
        bytes(whole[:123]) + (1 + len(levels)).to_bytes(2) + bytes(whole[125:][: 1 + len(levels)])
    )


def artnet_packet(levels, universe=1, sequence=0):
    address, length = universe.to_bytes(2, "little"), len(levels).to_bytes(2)
    return b"Art-Net\0\0\x50\0\x0e" + bytes([sequence, 0]) + address + length + bytes(levels)


def until(condition, step):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        step()


class Stage:
    """A bridge of universe n to group n, with a clock and a bus that move when the test says."""

    def __init__(self, stack, kind, numbers):
        self.receiver = stack.enter_context(closing(kind(HOST, 0, numbers)))
        self.desk = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self.desk.bind((HOST, 0))
        self.now_s, self.said, self.sent, self._futures = 0, [], [], []
        groups = {number: f"7D{number & 0xFF:02X}" for number in numbers}
        universes = {
            number: Universe(bytes.fromhex(group), id_check(group), 1, 512, loss="off")
            for number, group in groups.items()
        }
        self.bridge = Bridge(
            self.receiver, universes, self._send, self.said.append, lambda: self.now_s
        )

    def _send(self, plain):
        self.sent.append(plain.hex().upper())
        self._futures.append(Future())
        return self._futures[-1]

    def give(self, *packets):
        """Loopback has delivered a packet by the time that `sendto` returns."""
        for packet in packets:
            self.desk.sendto(packet, (HOST, self.receiver.port))
        self.bridge.step()

    def finish(self, error=None):
        last = self._futures[-1]
        last.set_exception(error) if error else last.set_result(None)
        self.bridge.step()

    def makes_of(self, *packets, after_s=0):
        """The telegrams that follow, on a bus that takes no time."""
        self.now_s += after_s
        self.sent.clear()
        self.give(*packets)
        while self._futures and not self._futures[-1].done():
            self.finish()
        return self.sent


@pytest.fixture
def stage_for(monkeypatch):
    monkeypatch.setattr("maxi_tools.bridges.dmx.bridge._IDLE_S", 0.005)
    with ExitStack() as stack:
        yield lambda kind, numbers=(1,): Stage(stack, kind, numbers)


@pytest.fixture
def stage(stage_for):
    return stage_for(SacnReceiver)


@contextmanager
def command(bus, *options, ends_by):
    """The real program on a served bus. Gives its port, and an `until` that runs the bus."""
    server, said = Server(bus, 0), bytearray()
    arguments = ["bridge", "dmx", "group:1", *options, "--port", "0", "--bus", f"sim:{server.port}"]

    def serve():
        server._step()
        said.extend(process.stderr.read() or b"")
        assert process.poll() in (None, 0), said

    with subprocess.Popen(
        [sys.executable, "-m", "maxi_tools", *arguments],
        stderr=subprocess.PIPE,
        # A shell's background jobs begin with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            os.set_blocking(process.stderr.fileno(), False)
            until(lambda: b"--listen" in said, serve)
            yield int(re.search(rb"on 127.0.0.1:(\d+)", said)[1]), partial(until, step=serve)
            process.send_signal(ends_by)
            until(lambda: process.poll() == 0, serve)
        finally:
            process.kill()
            server.run(lambda: False)
    assert b"follows the desk at 127.0.0.1." in said


def test_a_sacn_desk_colours_128_lamps_which_go_off_when_it_stops():
    bus, levels = Bus("250k"), Random(1).randbytes(512)
    lamps = [bus.add(**RGBW, id=f"Q{1 + n:04}", group_delay=4 * n) for n in range(128)]
    with command(bus, "--loss", "off", ends_by=signal.SIGTERM) as (port, run_until):
        with sacn_desk(port, 1, levels):
            run_until(lambda: b"".join(bytes(each.colour) for each in lamps) == levels)
        run_until(lambda: {each.colour for each in lamps} == {(0, 0, 0, 0)})


def test_the_command_gives_address_6_the_slots_16_to_19():
    bus = Bus("250k")
    lamp = bus.add(**RGBW, id="Q0001")
    options = ["--protocol", "Art-Net", "--universe", "300", "--address", "6", "--channels", "4"]
    with (
        command(bus, *options, ends_by=signal.SIGINT) as (port, run_until),
        artnet_desk(port, 300, range(11, 21)),
    ):
        run_until(lambda: lamp.colour == (16, 17, 18, 19))


def test_an_art_net_desks_whole_universe_is_one_telegram(stage_for):
    stage, levels = stage_for(ArtNetReceiver), Random(2).randbytes(512)
    with artnet_desk(stage.receiver.port, 1, levels):
        until(lambda: stage.sent, stage.bridge.step)
    assert stage.sent == [common(levels)]


def test_while_the_bus_is_busy_the_newest_frame_wins(stage):
    for number in range(50):
        stage.give(sacn_packet([number, 0], sequence=number))
    stage.finish()
    stage.finish()
    assert stage.sent == [common([0, 0]), common([49, 0])]


def test_universes_take_turns(stage_for):
    stage = stage_for(SacnReceiver, (1, 2))
    stage.give(sacn_packet([0]))
    for level in (1, 2, 3):
        stage.give(*(sacn_packet([level], universe) for universe in (1, 2, 3)))
        stage.finish()
    assert stage.sent == [common([n], f"7D0{1 + n % 2}") for n in range(4)]


def test_unchanged_levels_go_once_a_second(stage):
    sent = [len(stage.makes_of(sacn_packet([1, 2]), after_s=0.25)) for _ in range(9)]
    assert sent == [1, 0, 0, 0, 1, 0, 0, 0, 1]


def test_slots_that_a_frame_lacks_keep_their_levels(stage):
    assert stage.makes_of(sacn_packet([1, 2, 3]), sacn_packet([4])) == [common([4, 2, 3])]


@pytest.mark.parametrize(
    ("kind", "packet", "timeout_s"),
    [(SacnReceiver, sacn_packet([1, 2]), 2.5), (ArtNetReceiver, artnet_packet([1, 2]), 10)],
    ids=["sACN", "Art-Net"],
)
def test_a_silent_desk_is_lost_once_and_takes_over_when_it_is_back(
    stage_for, kind, packet, timeout_s
):
    stage = stage_for(kind)
    assert stage.makes_of(after_s=60) == []
    stage.makes_of(packet)
    assert stage.makes_of(after_s=timeout_s - 0.1) == [common([1, 2])]
    assert stage.makes_of(after_s=0.2) == [OFF]
    assert stage.makes_of(after_s=60) == []
    assert stage.makes_of(packet) == [common([1, 2])]
    assert [each.split()[2] for each in stage.said] == ["follows", "has", "follows"]


def test_the_highest_priority_leads_then_the_first_desk_and_a_spare_takes_over(stage):
    assert stage.makes_of(sacn_packet([1], desk=1), sacn_packet([2], desk=2)) == [common([1])]
    assert stage.makes_of(sacn_packet([3], desk=3, priority=101)) == [common([3])]
    assert stage.makes_of(sacn_packet([9], desk=3, streamTerminated=True)) == [common([1])]
    stage.makes_of(sacn_packet([2], desk=2), after_s=2)
    assert stage.makes_of(after_s=0.6) == [common([2])]


@pytest.mark.parametrize(
    ("kind", "packet"), [(SacnReceiver, sacn_packet), (ArtNetReceiver, artnet_packet)]
)
def test_a_late_packet_is_dropped_but_a_wrap_or_a_restart_is_not(stage_for, kind, packet):
    stage = stage_for(kind)
    numbers = (255, 254, 1, 250, 100, 81, 80)
    sent = [len(stage.makes_of(packet([number, 0], sequence=number))) for number in numbers]
    assert sent == [1, 0, 1, 0, 1, 0, 1]


def test_art_nets_sequence_0_is_never_late(stage_for):
    packets = artnet_packet([1, 1], sequence=5), artnet_packet([2, 2])
    assert stage_for(ArtNetReceiver).makes_of(*packets) == [common([2, 2])]


def test_previews_other_start_codes_and_other_universes_are_ignored(stage):
    others = [{"previewData": True}, {"dmxStartCode": 0xDD}, {"universe": 2}]
    assert stage.makes_of(*(sacn_packet([1], **fields) for fields in others)) == []


def test_a_desks_name_need_not_be_utf_8(stage):
    assert stage.makes_of(sacn_packet([1]).replace(b"desk", b"K\xf6ln")) == [common([1])]


@pytest.mark.parametrize(
    ("kind", "packet"), [(SacnReceiver, sacn_packet), (ArtNetReceiver, artnet_packet)]
)
def test_damaged_packets_do_not_stop_it(stage_for, kind, packet):
    stage, sound = stage_for(kind), packet([1, 2])
    assert stage.makes_of(*(sound[:size] for size in range(len(sound))), bytes(3000)) == []
    stage.makes_of(*(sound[:at] + b"\xff" + sound[at + 1 :] for at in range(len(sound))))
    stage.makes_of(after_s=60)
    assert stage.makes_of(sound) == [common([1, 2])]


def test_after_trouble_on_the_bus_the_newest_levels_are_tried_again(stage):
    stage.give(sacn_packet([1]))
    for _ in range(2):
        stage.finish(BusError("unplugged"))
        stage.give(sacn_packet([2]))
        stage.now_s += 0.5
        stage.give()
    stage.finish()
    assert stage.sent == [common([1]), common([2]), common([2])]
    assert stage.said[1:] == [
        "Cannot send, and will keep trying: unplugged",
        "The bus carries telegrams again.",
    ]


def test_an_art_net_desk_that_polls_finds_the_universes(stage_for):
    stage = stage_for(ArtNetReceiver, (0x12F, 0x130))
    desk = ArtNetClientProtocol(ArtNetClient())  # it only decodes here, and has no socket
    stage.give(b"Art-Net\0\0\x20\0\x0e\0\0")
    stage.desk.settimeout(10)
    for _ in range(2):
        desk.datagram_received(*stage.desk.recvfrom(1024))
    [node] = desk.client.get_nodes()
    assert (node.ip, node.udpport, node.longName) == (HOST, stage.receiver.port, "maxi bridge dmx")
    assert [(each.portaddr, each.is_input) for each in node.ports] == [(0x12F, 0), (0x130, 0)]


@pytest.mark.parametrize(
    ("address", "platform", "bound", "joins"),
    [
        (HOST, "linux", [HOST], False),
        ("192.0.2.1", "linux", ["192.0.2.1", "239.255.1.2"], True),
        ("192.0.2.1", "win32", ["192.0.2.1"], True),
        ("0.0.0.0", "linux", ["0.0.0.0"], True),
    ],
)
def test_beyond_loopback_sacn_joins_its_universes_group(
    monkeypatch, address, platform, bound, joins
):
    mock = MagicMock()  # no real socket is made
    made = mock.socket.return_value
    made.getsockname.return_value = address, 5568
    monkeypatch.setattr(receiving, "socket", mock)
    monkeypatch.setattr("maxi_tools.bridges.dmx.e131.sys", SimpleNamespace(platform=platform))
    SacnReceiver(address, 5568, [258])
    assert [call.args[0] for call in made.bind.call_args_list] == [(each, 5568) for each in bound]
    request = bytes([239, 255, 1, 2]) + socket.inet_aton(address)
    options = [call.args for call in made.setsockopt.call_args_list]
    assert ((socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request) in options) == joins


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["network:0"], "no lamp obeys"),
        (["group:1", "GROUP:1"], "given twice"),
        ([f"group:{n}" for n in range(17)], "use up to 16"),
        (["group:1", "--protocol", "dali"], "--protocol: 'dali'"),
        (["group:1", "--loss", "fade"], "--loss: .* hold, off, on or emergency"),
        (["group:1", "--universe", "0"], "--universe: 0 .* 1 to 63999"),
        (["group:1", "group:2", "--protocol", "artnet", "--universe", "32767"], "0 to 32766"),
        (["group:1", "--address", "510", "--channels", "4"], "use up to 3"),
        (["group:1", "--listen", "the desk"], "--listen: 'the desk'"),
    ],
)
def test_a_mistake_is_named_before_anything_is_opened(maxi, monkeypatch, arguments, complaint):
    monkeypatch.setattr(receiving, "socket", None)
    assert re.search(complaint, maxi("bridge", "dmx", *arguments, status=2))


def test_a_port_that_is_taken_is_named(maxi):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind((HOST, 0))
        port = other.getsockname()[1]
        assert f"sACN on {HOST}:{port}" in maxi("bridge", "dmx", "Q0001", "--port", port, status=2)


def test_without_its_libraries_it_says_what_to_install(maxi, monkeypatch):
    monkeypatch.delitem(sys.modules, "maxi_tools.bridges.dmx.e131")
    monkeypatch.setitem(sys.modules, "sacn", None)
    assert "sacn>=" in maxi("bridge", "dmx", "Q0001", status=2)
