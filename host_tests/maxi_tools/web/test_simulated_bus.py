"""A backend that simulates its bus, and so can reach the nodes' pins."""

import asyncio
import json

import pytest

from maxi_tools import sources
from maxi_tools.files import busfiles
from maxi_tools.sim import server
from maxi_tools.web.backend import SimulatedBackend
from maxi_tools.web.requests import Requests

HOUSE = sources.EXAMPLES / "house" / "house.toml"


async def ask(requests, node, do, **rest):
    await requests.handle(json.dumps({"do": do, "node": node.key, **rest}))


async def settle(backend):
    await backend.line.do(lambda connection: connection.pause(0.05))
    await backend.controls.read_outputs()


def test_the_houses_door_and_stair_lamp_do_as_the_manual_says():
    bus, nodes = server.build(busfiles.load(HOUSE))
    lock, seen = nodes["door-lock"], []
    for key in (1, 2, 3, 5, 1, 2, 3, 4, 0):
        lock.press_key(*divmod(key, 4))
        seen.append((lock.output(0), lock.output(1)))
    assert seen == [(0, 0)] * 7 + [(1, 0), (0, 1)]

    nodes["stair-switch"].press()
    for seconds, level in ((13, 255), (2, 73), (29, 73), (2, 0)):
        bus.run(seconds)
        assert nodes["stair-lamp"].level == level


def test_the_end_of_a_staircase_timer_is_no_error():
    async def scenario():
        known = SimulatedBackend("house", busfiles.load(HOUSE)).roster.nodes.values()
        for node in known:
            node.take_error_word(1 << 35 - 23)  # Fig. 6a.8
        return {node.name: node.errors for node in known}

    errors = asyncio.run(scenario())
    assert (errors["stair-lamp"], errors["heater"]) == ([], ["timeout"])


def test_switches_are_told_from_lamps_by_their_use():
    async def scenario():
        return SimulatedBackend("house", busfiles.load(HOUSE)).cards()

    cards = asyncio.run(scenario())
    names = lambda section: [each["name"] for each in cards if each["section"] == section]  # noqa: E731
    assert names("switches") == [
        "hall-switch",
        "lounge-knob",
        "stair-switch",
        "all-off",
        "kitchen.switch",
    ]
    assert names("lamps") == [
        "hall-lamp",
        "table-lamp",
        "lounge-lamp",
        "stair-lamp",
        "kitchen.ceiling",
        "kitchen.worktop",
    ]


@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ("", 146 / 255),
        ('dimming = "linear"', 146 / 256),
        ('dimming = "none"', 1),
        ("pull_up = [0]\ninvert_inputs = [0]\ninvert_outputs = [3]", 146 / 255),
    ],
)
def test_a_lamp_shows_its_true_output_however_it_is_wired(described, keys, level):
    lamp = '[nodes.lamp]\nobject = "lamp"\nid = "Q0001"\nbuttons = 2\nsmoothing = "2.7 ms"'

    async def scenario():
        async with SimulatedBackend("bus", described(f"{lamp}\non_level = 57\n{keys}")) as backend:
            [node], requests = backend.roster.nodes.values(), Requests(backend)
            await settle(backend)
            assert node.outputs[3] == 0
            await ask(requests, node, "press", input=0)
            await requests.let_go()  # as when the page is closed
            await settle(backend)
            return node.outputs[3]

    assert asyncio.run(scenario()) == pytest.approx(level, abs=0.002)


def test_a_scripts_error_ends_the_run(described, tmp_path):
    (tmp_path / "bad.py").write_text("def setup(node):\n    node.every(0.3, lambda: 1 / 0)\n")

    async def scenario():
        sections = '[nodes.relay]\nobject = "boolean"\nid = "Q0001"\nscript = "bad.py"'
        async with SimulatedBackend("bus", described(sections)) as backend:
            await asyncio.wait_for(backend.run(), 60)

    with pytest.raises(ZeroDivisionError):
        asyncio.run(scenario())
