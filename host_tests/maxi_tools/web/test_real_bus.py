"""A backend that knows its bus only through an adapter. The nodes behind that are simulated."""

import asyncio
import json
import time
from contextlib import asynccontextmanager, closing
from itertools import groupby, pairwise
from types import SimpleNamespace

import pytest

from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.errors import PasswordError
from maxi_tools.files import busfiles
from maxi_tools.installation.address import Address
from maxi_tools.installation.live import poller, remote
from maxi_tools.installation.live.roster import Roster
from maxi_tools.installation.master import Master
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.notation import speeds, telegrams
from maxi_tools.sim import server
from maxi_tools.web.backend import RealBackend
from maxi_tools.web.cards import state_of
from maxi_tools.web.requests import Requests

FASTEST = speeds.parse("4M")
CONTACT_AND_RELAY = """
[nodes.contact]
object = "boolean"
id = "DR12Z1"
password_1 = 77
[nodes.relay]
object = "boolean"
id = "Q0201"
subscribe = "DR12Z1"
"""


class Rig:
    def __init__(self, described, file, password):
        self.bus, self.nodes = server.build(described)
        opener = lambda: closing(Adapter(SimulatedStream(self.bus)))  # noqa: E731
        self.backend = RealBackend("bus", opener, file, password)
        self.requests = Requests(self.backend)

    def known(self, name):
        return self.backend.roster.nodes.get(self.nodes[name].serial)

    def is_surveyed(self):
        return all(self.known(name) and self.known(name).outputs for name in self.nodes)

    async def ask(self, do, name, **rest):
        return await self.requests.handle(
            json.dumps({"do": do, "node": self.known(name).key, **rest})
        )

    async def touch(self, action):
        await self.backend.line.do(lambda _: action())


@pytest.fixture
def rig(described, running, until, monkeypatch):
    monkeypatch.setattr(poller, "_ROUND_STEP_S", 0.05)

    @asynccontextmanager
    async def rig(sections, file=None, password=0):
        made = Rig(described(sections), file, password)
        async with running(made.backend):
            await until(made.is_surveyed)
            yield made

    return rig


def commands(bus):
    """A ramp counts once, since its length depends on the PC."""
    return [
        plain
        for plain, _ in groupby(
            t.hex for t in bus.telegrams if t.type == "LAMPCTRL" and t.attribute is None
        )
    ]


@pytest.mark.parametrize(
    ("keys", "gestures"),
    [
        ("", "tap 0, hold 0, hold 0, tap 0, hold 0, hold 0, tap 0"),
        ("buttons = 2\nlocal = true", "tap 1, tap 0, hold 1, hold 0, tap 1, hold 0"),
        ('all_off_buttons = "main"', "tap 0, tap 0, hold 0, tap 0"),
        ('encoder = true\nsubscribe = "Q0001"', "turn -1, turn 1, turn -1, tap 4, turn -1, tap 4"),
    ],
    ids=["one button", "two buttons", "all off", "knob"],
)
def test_controls_send_what_the_firmware_would(rig, described, until, monkeypatch, keys, gestures):
    monkeypatch.setattr(remote, "LONG_PRESS_S", 0.01)
    sections = f'[nodes.switch]\nobject = "lamp"\nid = "Q0001"\n{keys}'
    steps = [(each.split()[0], int(each.split()[1])) for each in gestures.split(",")]
    bus, nodes = server.build(described(sections))
    counts = []
    for verb, number in steps:
        if verb == "turn":
            first = int(number < 0)
            for pin, high in ((first, 1), (1 - first, 1), (first, 0), (1 - first, 0)):
                nodes["switch"].set_input(pin, high)
                bus.run(0.01)
        else:
            nodes["switch"].press(number, 0.1 if verb == "tap" else 0.7)
        counts.append(len(commands(bus)))

    async def scenario():
        async with rig(sections) as real:
            controls, node = real.backend.controls, real.known("switch")
            for (verb, number), count in zip(steps, counts, strict=True):
                if verb == "turn":
                    await controls.turn(node, number > 0)
                    continue
                released = asyncio.Event()
                holding = asyncio.create_task(controls.hold(node, number, released))
                if verb == "hold":
                    await until(lambda count=count: len(commands(real.bus)) >= count)
                released.set()
                await holding
            await real.touch(lambda: real.bus.run(0.01))
            return commands(real.bus)

    assert len(commands(bus)) >= 4
    assert asyncio.run(scenario()) == commands(bus)


def test_outputs_follow_wall_switches_other_masters_and_watchdogs(rig, until):
    sections = """
    [nodes.lamp]
    object = "lamp"
    id = "Q0101"
    colours = "rgbw"
    delay = 2
    [nodes.pulse]
    object = "boolean"
    subscribe = "Q0200"
    timeout = "1 s"
    [nodes.valve]
    object = "adda"
    subscribe = "Q0400"
    output = "analog-16"
    """

    async def scenario():
        async with rig(sections) as real:
            await real.touch(real.nodes["lamp"].press)
            await until(lambda: real.known("lamp").outputs == [1, 1, 1, 1])
            await real.ask("light", "lamp", levels=[255, 51, 0, 102])
            await until(lambda: real.known("lamp").outputs == [1, 0.2, 0, 0.4])
            await real.touch(lambda: real.bus.publish("Q0400", "URAW", 0.75))
            await until(lambda: real.known("valve").outputs == [0.75])
            await real.touch(lambda: real.bus.publish("Q0200", "TIME", 0b1010))
            await until(lambda: real.known("pulse").outputs == [1, 0, 1, 0])
            await until(lambda: real.known("pulse").outputs == [0, 0, 0, 0])
            await until(lambda: real.known("pulse").errors == ["timeout"])
            await real.touch(lambda: real.bus.publish("Q0200", "TIME", 0))
            await until(lambda: real.known("pulse").past_errors == ["timeout"])

    asyncio.run(scenario())


def test_left_alone_it_sends_only_reads_that_move_nothing(rig):
    async def scenario():
        async with rig(CONTACT_AND_RELAY) as real:
            return real.bus.telegrams

    sent = {(each.kind, each.attribute) for each in asyncio.run(scenario())}
    assert sent == {("group", None), *(("read", number) for number in range(2, 14))}


def test_a_stream_of_messages_causes_at_most_ten_reads_a_second(until):
    asked = []

    async def scenario():
        roster, node = Roster([]), KnownNode(Address(bytes.fromhex("03200CCB")))

        async def send(header):
            asked.append(time.monotonic())
            reader.hear(telegrams.describe(0, 0, header + bytes.fromhex("00000000000C80")))
            roster.stale[node] = None

        roster.stale[node] = None
        reader = poller.Poller(SimpleNamespace(send=send, speed=FASTEST, hold_up_s=0), roster)
        watching = asyncio.create_task(reader.watch_all())
        await until(lambda: len(asked) >= 3)
        watching.cancel()
        return node.answers

    assert asyncio.run(scenario())
    assert asked[2] - asked[0] >= 0.2


def test_another_programs_adapter_gets_no_card(rig, bus_file, until):
    sections = '[nodes.relay]\nobject = "boolean"\nid = "Q0201"\n'
    listed = '[nodes.pc]\nobject = "modem"\nhost = "usb"\nid = "Q3999"'
    file = busfiles.load(bus_file(sections + listed, "listed.toml"))

    async def scenario():
        async with rig(sections, file) as real:
            other = await real.backend.line.do(lambda _: server.plug_in_adapter(real.bus))
            await real.ask("scan", "relay")
            await until(
                lambda: (other.serial, 3) in {(t.id, t.attribute) for t in real.bus.telegrams}
            )
            await until(lambda: [card["name"] for card in real.backend.cards()] == ["relay"])

    asyncio.run(scenario())


def test_a_contact_is_forced_until_it_is_released_or_the_command_ends(rig, until):
    async def scenario():
        async with rig(CONTACT_AND_RELAY, password=77) as real:
            await real.touch(lambda: real.nodes["contact"].set_input(3, True))
            await until(lambda: real.known("contact").inputs == 0b0001)
            await real.ask("contact", "contact", input=0, closed=True)
            await until(lambda: real.known("relay").outputs == [1, 0, 0, 1])
            assert state_of(real.known("contact"))["forced"]
            await real.ask("unforce", "contact")
            await until(lambda: real.known("relay").outputs == [0, 0, 0, 1])
            assert not state_of(real.known("contact"))["forced"]
            await real.ask("contact", "contact", input=1, closed=True)
            await until(lambda: real.known("relay").outputs == [0, 1, 0, 1])
        real.bus.run(0.1)
        return [real.nodes["relay"].output(number) for number in range(4)]

    assert asyncio.run(scenario()) == [0, 0, 0, 1]


def test_keys_come_from_the_keypad_itself_which_is_then_given_back(rig, until, monkeypatch):
    async def scenario():
        async with rig('[nodes.pad]\nobject = "keypad"\nid = "DR12K1"') as real:
            for code in (5, 5):
                await real.ask("key", "pad", code=code)
            monkeypatch.setattr(remote, "KEYPAD_FORCED_S", 0)
            await real.ask("key", "pad", code=15)
            await until(lambda: not real.known("pad").is_forced)
            await real.touch(lambda: real.nodes["pad"].press_key(0, 3))
            return [each.value for each in real.bus.telegrams if each.kind == "implicit"]

    # §6a.3.2: at the end of forcing a node publishes its true value, which for no key is 0.
    assert asyncio.run(scenario()) == [5, 5, 15, 0, 3]


def test_a_wrong_password_is_tried_only_once(rig):
    other = '[nodes.other]\nobject = "boolean"\nid = "DR13Z1"\npassword_1 = 77'

    async def scenario():
        async with rig(CONTACT_AND_RELAY + other, password=1) as real:
            for name in ("contact", "other"):
                with pytest.raises(PasswordError, match="password 1 is wrong"):
                    await real.ask("contact", name, input=0, closed=True)
            return [each for each in real.bus.telegrams if each.kind == "write"]

    assert len(asyncio.run(scenario())) == 1


def test_reads_of_a_silent_node_slow_down_tenfold_and_then_a_hundredfold(until, monkeypatch):
    wait_s, asked = 0.004, []
    monkeypatch.setattr(poller, "_ALLOWANCE_S", wait_s)
    monkeypatch.setattr(poller, "_ROUND_STEP_S", 0)

    async def send(_):
        asked.append(time.monotonic())

    async def scenario():
        roster, node = Roster([]), KnownNode(Address(bytes.fromhex("03200CCB")))
        roster.nodes[node.key] = node
        line = SimpleNamespace(send=send, speed=FASTEST, hold_up_s=0)
        watching = asyncio.create_task(poller.Poller(line, roster).watch_all())
        await until(lambda: len(asked) >= 4)
        watching.cancel()
        return state_of(node)["errors"]

    assert asyncio.run(scenario()) == ["no answer"]
    _, first, second = (later - earlier for earlier, later in pairwise(asked[:4]))
    assert (first > 10 * wait_s, second > 100 * wait_s) == (True, True)  # §4.2


def test_nodes_that_are_missing_changed_doubled_or_unplugged_show(
    rig, bus_file, until, monkeypatch
):
    monkeypatch.setattr(poller, "_ALLOWANCE_S", 0.1)
    absent = '[nodes.absent]\nobject = "lamp"\nid = "Q0999"'
    file = busfiles.load(bus_file(CONTACT_AND_RELAY + absent, "wanted.toml"))

    async def scenario():
        async with rig(CONTACT_AND_RELAY, file) as real:
            relay = real.known("relay")
            sections = {card["name"]: card["section"] for card in real.backend.cards()}
            assert sections == {"contact": "signals", "relay": "signals", "absent": "missing"}

            def rename(connection):
                for number in (5, 4):
                    word = file.entries[2].object.words[number]
                    Master(connection, lambda _: 0).write(relay.address, number, word)

            await real.backend.line.do(rename)
            await until(lambda: relay.name == "absent")
            assert ["id", "Q0999"] in (await real.ask("settings", "relay"))["settings"]["rows"]

            await real.touch(lambda: real.bus.add(object="boolean", id="DR12Z1"))
            await real.ask("scan", "relay")
            await until(lambda: state_of(real.known("contact"))["errors"] == ["duplicate id"])

            await real.touch(real.nodes["relay"].unplug)
            await until(lambda: state_of(relay)["errors"] == ["no answer"])
            assert state_of(relay)["outputs"] is None
            await real.ask("scan", "relay")
            assert real.known("relay") is None

    asyncio.run(scenario())
