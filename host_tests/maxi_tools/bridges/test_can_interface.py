"""python-can and canopen, unchanged, on a `maxi sim` that runs as its own process."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import can
import canopen
import pytest
from canopen import objectdictionary as od

from host_tests.reference import message, quick
from maxi_tools import connections
from maxi_tools.bridges.can import inbox

PATIENCE_S = 30

# The switch and the lamp have the identifiers of CANopen node 1's first PDO and SDO request.
NODES = """format = 1
speed = "250k"
[nodes.switch]
object = "lamp"
id = "Q1409"
[nodes.lamp]
object = "lamp"
id = "Q2561"
subscribe = "Q1409"
[nodes.contact]
object = "boolean"
id = "Q1500"
"""
CONTACT = 1500 - 1024


def frame(can_id, data=b"", **keys):
    return can.Message(arbitration_id=can_id, data=data, **{"is_extended_id": False} | keys)


def content(each):
    return each.arbitration_id, each.is_extended_id, each.is_remote_frame, each.dlc, each.data


FRAMES = [
    *(frame(0x181, range(0xF0, 0xF0 + size)) for size in range(9)),
    *(frame(0x181, is_remote_frame=True, dlc=dlc) for dlc in (0, 3, 8)),
    frame(0x000, b"\0"),
    frame(0x7FF, b"\xff" * 8),
    frame(0x181, b"\x01\x02\x03", is_extended_id=True),
    frame(0x1FFFFFFF, b"\xff" * 8, is_extended_id=True),
    frame(0x1FFFFFFF, is_extended_id=True, is_remote_frame=True, dlc=5),
]
LAST = frame(0x123, b"last")


def until_last(bus):
    """Frames keep their order, so all that was sent before `LAST` has come by then."""
    received = []
    while content(each := bus.recv(PATIENCE_S)) != content(LAST):
        received.append(each)
    return received


@contextmanager
def running(*arguments):
    command = [sys.executable, "-u", "-m", *map(str, arguments)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    ) as process:
        deadline = threading.Timer(10 * PATIENCE_S, process.kill)
        deadline.start()
        try:
            yield process
        finally:
            deadline.cancel()
            process.kill()


@contextmanager
def simulator(path, port=0):
    with running("maxi_tools", "sim", path, "--port", port) as process:
        process.channel = re.search(r"sim:\d+", process.stdout.readline())[0]
        yield process


@pytest.fixture(scope="module")
def bus_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("can") / "bus.toml"
    path.write_text(NODES)
    return path


@pytest.fixture(scope="module")
def sim(bus_file):
    with simulator(bus_file) as process:
        yield process


@pytest.fixture
def join(sim, monkeypatch):
    monkeypatch.delenv("MAXI_SPEED", raising=False)
    with ExitStack() as stack:
        yield lambda channel=sim.channel, **keys: stack.enter_context(
            can.Bus(channel, "maxi", ignore_config=True, **keys)
        )


@pytest.fixture
def tools(sim):
    with connections.connect(sim.channel) as connection:
        yield connection


def send_all(bus, frames):
    for each in [*frames, LAST]:
        bus.send(each)


def test_two_clients_exchange_every_kind_of_frame_and_do_not_hear_themselves(join):
    one, other = join(), join()
    for sender, receiver in [(one, other), (other, one)]:
        send_all(sender, FRAMES)
        received = until_last(receiver)
        assert [*map(content, received)] == [*map(content, FRAMES)]
        assert all(each.is_rx for each in received)
        assert sender.recv(0) is None


def test_own_frames_are_received_if_asked_for_and_told_from_equal_ones(join):
    one, other = join(receive_own_messages=True), join()
    one.send(FRAMES[2])
    send_all(other, [FRAMES[2]])
    assert [each.is_rx for each in until_last(one)] == [False, True]


def test_timestamps_are_the_adapters_on_the_scale_of_the_pcs_clock(join):
    began = time.time()
    one, other = join(), join()
    send_all(one, [FRAMES[8]] * 3)
    first, second, third = (each.timestamp for each in until_last(other))
    shortest_s = 13 * 8 * 3 * 2e-6  # 13 bytes of 0-bits at 250k
    assert began < first < second - shortest_s < third - 2 * shortest_s < time.time() + 1


def test_filters_choose_by_identifier_and_its_length(join):
    wanted = [{"can_id": 0x100, "can_mask": 0x700, "extended": False}]
    one, other = join(), join(can_filters=wanted)
    send_all(one, FRAMES)
    assert [*map(content, until_last(other))] == [*map(content, FRAMES[:12])]
    other.set_filters(None)
    send_all(one, FRAMES[-1:])
    assert len(until_last(other)) == 1


def test_a_periodic_frame_repeats_takes_new_data_and_ends_with_its_bus(join):
    one, other = join(), join()
    task = one.send_periodic(frame(0x181, b"\1"), 0.01)
    assert [other.recv(PATIENCE_S).data for _ in range(3)] == [b"\1"] * 3
    task.modify_data(frame(0x181, b"\2"))
    assert any(other.recv(PATIENCE_S).data == b"\2" for _ in range(1000))
    one.shutdown()
    task.thread.join(PATIENCE_S)
    assert not task.thread.is_alive()


def test_max_i_traffic_goes_on_beside_frames_and_is_never_one(sim, join, tools):
    one, other = join(), join()
    send_all(one, FRAMES)
    until_last(other)
    for text in [message(quick(1409), "11222", 0x0FF), quick(1409), quick(1500)]:
        tools.send(bytes.fromhex(text))
    print("press switch", file=sim.stdin)
    # A frame that had moved the lamp would have been reported first, or made this turn it off.
    assert next(line for line in sim.stdout if line.startswith("lamp")) == "lamp: level 255\n"
    send_all(one, [])
    assert until_last(other) == []


def test_a_publishers_identifier_is_refused_before_the_node_can_answer(join, tools):
    bus = join()
    with pytest.raises(can.CanOperationError, match="1DC is Q1500 on the bus"):
        bus.send(frame(CONTACT, b"\xff\xff"))
    bus.send(LAST)
    heard = []
    for each in tools.listen(PATIENCE_S):
        if each.type == "CAN":
            break
        heard.append((each.id, each.kind))
    assert {kind for name, kind in heard if name == "Q1500"} == {"read"}


@pytest.mark.parametrize(("checks", "questions"), [(True, 2), (False, 0)])
def test_an_identifier_is_asked_about_once_and_again_after_a_value_under_it(
    join, tools, checks, questions
):
    one, other = join(check_identifiers=checks), join(check_identifiers=False)
    send_all(one, [frame(0x200)] * 3)
    tools.send(bytes.fromhex(message(quick(1024 + 0x200), "8", 0x00C)))
    send_all(other, [])
    until_last(one)
    one.send(frame(0x200, b"\1"))
    asked = 0
    for each in tools.listen(PATIENCE_S):
        asked += each.poll and each.id == "Q1536"
        if each.type == "CAN" and each.value["data"] == "01":
            break
    assert asked == questions


def test_what_cannot_be_carried_is_refused_and_nothing_goes_out(join):
    one, other = join(), join()
    for wrong, complaint in [
        (frame(0x181, bytes(8), is_fd=True), "no CAN FD"),
        (frame(0x181, is_error_frame=True), "no error frames"),
        (frame(0x800), "0x800 is not an identifier of 11 bits; use 0 to 0x7ff"),
        (frame(1 << 29, is_extended_id=True), "29 bits"),
        (frame(-1), "11 bits"),
        (frame(0x181, bytes(9)), "DLC of 9"),
        (frame(0x181, is_remote_frame=True, dlc=15), "DLC of 15"),
        (frame(0x181, bytes(2), dlc=3), "3 data bytes, not 2"),
    ]:
        with pytest.raises(can.CanOperationError, match=complaint):
            one.send(wrong)
    one.state = can.BusState.PASSIVE
    with pytest.raises(can.CanOperationError, match="PASSIVE"):
        one.send(LAST)
    one.state = can.BusState.ACTIVE
    send_all(one, [])
    assert until_last(other) == []


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"fd": True}, "no CAN FD"),
        ({"speed": "100k"}, "not a Max-i speed"),
        ({"channel": "can0"}, "use usb, usb:PORT"),
        ({"channel": 0}, "use usb, usb:PORT"),
        ({"channel": "sim:absent.toml"}, "absent.toml"),
    ],
)
def test_a_wrong_setting_is_explained(join, keys, complaint):
    with pytest.raises(can.CanInitializationError, match=complaint):
        join(**keys)


def test_the_channel_may_come_from_the_environment_and_a_bitrate_is_no_speed(
    join, bus_file, monkeypatch
):
    monkeypatch.setenv("MAXI_BUS", f"sim:{bus_file}")
    assert str(join(None, bitrate=125_000)) == f"Max-i at 250k on sim:{bus_file}"


def test_a_frame_that_times_out_in_the_queue_is_never_sent(sim, join):
    one, other = join(), join()
    one.send(LAST)
    until_last(other)
    sim.send_signal(signal.SIGSTOP)
    os.waitpid(sim.pid, os.WUNTRACED)
    try:
        with pytest.raises(can.CanTimeoutError, match="may still go out"):
            one.send(LAST, timeout=0.5)
        with pytest.raises(can.CanTimeoutError, match="withdrawn"):
            one.send(FRAMES[0], timeout=0.01)
    finally:
        sim.send_signal(signal.SIGCONT)
    send_all(one, [])
    assert until_last(other) == until_last(other) == []


def test_a_lost_bus_is_reported_and_found_again(bus_file, join):
    with simulator(bus_file) as first:
        bus = join(first.channel, receive_own_messages=True)
        bus.send(LAST)
    assert until_last(bus) == []
    for attempt in (lambda: bus.recv(PATIENCE_S), lambda: bus.send(LAST)):
        with pytest.raises(can.CanOperationError, match="simulator"):
            attempt()
    assert bus.state == can.BusState.ERROR
    with simulator(bus_file, first.channel[4:]):
        deadline = time.monotonic() + PATIENCE_S
        while bus.state != can.BusState.ACTIVE and time.monotonic() < deadline:
            time.sleep(0.01)
        send_all(bus, [])
        assert until_last(bus) == []
        bus.shutdown()
    for attempt in (bus.recv, lambda: bus.send(LAST)):
        with pytest.raises(can.CanOperationError, match="has been closed"):
            attempt()


def test_of_frames_that_nobody_reads_the_newest_are_kept(join, monkeypatch, caplog):
    monkeypatch.setattr(inbox, "MOST_WAITING", 3)
    bus = join(receive_own_messages=True)
    send_all(bus, FRAMES[:5])
    assert [each.dlc for each in until_last(bus)] == [3, 4]
    assert "3 CAN frames were dropped" in caplog.text


def test_the_logger_records_what_the_player_plays(sim, join, tmp_path):
    with can.Logger(tmp_path / "played.asc") as write:
        for each in FRAMES:
            write(each)
    options = ["-i", "maxi", "-c", sim.channel]
    with running("can.logger", *options) as logger:
        assert "Connected to MaxiBus: Max-i at 250k" in logger.stdout.readline()
        logger.stdout.readline()
        with running("can.player", *options, tmp_path / "played.asc") as player:
            assert player.wait(PATIENCE_S) == 0
        printed = [logger.stdout.readline().partition("ID:")[2].strip() for _ in FRAMES]
    assert printed == [str(each).partition("ID:")[2].strip() for each in FRAMES]


def dictionary():
    """A name, a heartbeat time, a number, and a PDO each way (CiA 301)."""

    def variable(index, subindex, data_type, default):
        made = od.ODVariable(f"{index:X}.{subindex}", index, subindex)
        made.data_type, made.default = data_type, default
        return made

    made = od.ObjectDictionary()
    made.add_object(variable(0x1008, 0, od.VISIBLE_STRING, "A name of several segments"))
    made.add_object(variable(0x1017, 0, od.UNSIGNED16, 0))
    made.add_object(variable(0x2000, 0, od.INTEGER24, 0))
    for index, cob_id in [(0x1400, 0x201), (0x1800, 0x181)]:
        for place, values in [(index, [cob_id, 255]), (index + 0x200, [0x20000018])]:
            record = od.ODRecord(f"{place:X}", place)
            record.add_member(variable(place, 0, od.UNSIGNED8, len(values)))
            for subindex, value in enumerate(values, 1):
                record.add_member(variable(place, subindex, od.UNSIGNED32, value))
            made.add_object(record)
    return made


def test_canopen_runs_nmt_sdo_and_pdo_between_a_remote_and_a_local_node(sim):
    with canopen.Network() as near, canopen.Network() as far:
        for network in (near, far):
            network.NOTIFIER_CYCLE = 0.05
            network.connect(interface="maxi", channel=sim.channel, ignore_config=True)
        remote, local = near.add_node(1, dictionary()), far.create_node(1, dictionary())
        remote.sdo.RESPONSE_TIMEOUT = PATIENCE_S

        assert remote.sdo[0x1008].raw == "A name of several segments"
        remote.sdo[0x2000].raw = -123456
        assert local.sdo[0x2000].raw == -123456
        with pytest.raises(canopen.SdoAbortedError, match="does not exist"):
            remote.sdo.upload(0x2001, 0)

        remote.nmt.state = "OPERATIONAL"
        remote.sdo[0x1017].raw = 50
        assert local.nmt.state == remote.nmt.wait_for_heartbeat(PATIENCE_S) == "OPERATIONAL"
        local.nmt.stop_heartbeat()

        for node in (remote, local):
            node.tpdo.read()
            node.rpdo.read()
        for sent, received in [(local.tpdo[1], remote.tpdo[1]), (remote.rpdo[1], local.rpdo[1])]:
            sent[0].raw = sent.cob_id * 1000
            sent.start(0.02)
            assert received.wait_for_reception(PATIENCE_S)
            assert received[0].raw == sent.cob_id * 1000
            sent.stop()
