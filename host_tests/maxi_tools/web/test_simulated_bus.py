"""A station that simulates its bus, and so can reach the nodes' pins."""

import asyncio
import json

import pytest

from maxi_tools import busfiles, sources
from maxi_tools.web.requests import Requests
from maxi_tools.web.station import SimulatedStation


async def ask(requests, node, do, **rest):
    await requests.handle(json.dumps({"do": do, "node": node.key, **rest}))


async def settle(station):
    await station.line.do(lambda connection: connection.pause(0.05))
    await station.controls.read_outputs()


def test_switches_are_told_from_lamps_by_their_use():
    async def scenario():
        house = busfiles.load(sources.EXAMPLES / "house" / "house.toml")
        return SimulatedStation("house", house).cards()

    cards = asyncio.run(scenario())
    names = lambda section: [each["name"] for each in cards if each["section"] == section]  # noqa: E731
    assert names("switches") == ["hall-switch", "lounge-knob", "stair-switch", "all-off"]
    assert names("lamps") == ["hall-lamp", "table-lamp", "lounge-lamp", "stair-lamp"]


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
        async with SimulatedStation("bus", described(f"{lamp}\non_level = 57\n{keys}")) as station:
            [node], requests = station.installation.nodes.values(), Requests(station)
            await settle(station)
            assert node.outputs[3] == 0
            await ask(requests, node, "press", input=0)
            await requests.let_go()  # as when the page is closed
            await settle(station)
            return node.outputs[3]

    assert asyncio.run(scenario()) == pytest.approx(level, abs=0.002)


def test_a_scripts_error_ends_the_run(described, tmp_path):
    (tmp_path / "bad.py").write_text("def setup(node):\n    node.every(0.3, lambda: 1 / 0)\n")

    async def scenario():
        sections = '[nodes.relay]\nobject = "boolean"\nid = "Q0001"\nscript = "bad.py"'
        async with SimulatedStation("bus", described(sections)) as station:
            await asyncio.wait_for(station.run(), 60)

    with pytest.raises(ZeroDivisionError):
        asyncio.run(scenario())
